/// Creating output files without losing what is already there.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include "bosekin/core/check.hpp"
#include "bosekin/io/files/file.hpp"

namespace bosekin {

/// What check_writable is to allow for.
struct WritableSettings {
  bool overwrite = false;   ///< whether an existing file may be replaced
  std::uint64_t bytes = 0;  ///< the room that is needed
  bool checkpoint = false;  ///< for write_checkpoint, which builds the new file beside the old, in no device
};

namespace detail {

/// Standard output or error, if one of them is this file; /dev/stdout leads to a plain file after `>`.
[[nodiscard]] inline std::optional<int> standard_stream(const FileStatus& file) {
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    const auto stream = status_of(descriptor);
    if (stream && stream->st_dev == file.st_dev && stream->st_ino == file.st_ino) return descriptor;
  }
  return std::nullopt;
}

/// Whether writing to it destroys nothing.
[[nodiscard]] inline bool is_stream(const FileStatus& file) {
  return S_ISCHR(file.st_mode) || S_ISFIFO(file.st_mode);
}

inline void require_overwrite(bool overwrite, std::string_view name) {
  require(overwrite, name, " already exists; choose another name, or allow overwriting");
}

inline void require_plain_file(const FileStatus& file, std::string_view name) {
  require(S_ISREG(file.st_mode), "cannot write ", name, ": a checkpoint must be a plain file, not a ",
          S_ISDIR(file.st_mode) ? "folder" : "device or a pipe");
}

/// The end of a chain of symbolic links, which need not exist.
[[nodiscard]] inline std::filesystem::path link_target(std::filesystem::path path) {
  constexpr int max_links = 40;
  std::error_code error;
  for (int k = 0; k < max_links && std::filesystem::is_symlink(path, error); ++k) {
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
  }
  return path;
}

inline void require_access(const std::filesystem::path& path, int rights, std::string_view name) {
  if (::faccessat(AT_FDCWD, path.c_str(), rights, AT_EACCESS) != 0) throw_bad_path("write", name);
}

inline void require_writable_folder(const std::filesystem::path& folder, std::string_view name) {
  require(status_of(folder).has_value(), "cannot write ", name, ": the folder ", path_text(folder),
          " does not exist");
  require_access(folder, W_OK | X_OK, name);
}

/// `freed` bytes come back before the writing starts. A file system that gives no size passes.
inline void require_room(const std::filesystem::path& folder, std::uint64_t bytes, std::uint64_t freed,
                         std::string_view name) {
  std::error_code error;
  const auto space = std::filesystem::space(folder, error);
  if (error || space.capacity == 0) return;
  require(bytes <= space.available + freed, "cannot write ", name, ": it needs ", bytes,
          " bytes, but its disk has room for ", space.available + freed);
}

/// Opens a file to write. One that exists is kept unless `overwrite`, even if it appears at the last moment.
[[nodiscard]] inline File create_file(const std::filesystem::path& path, bool overwrite) {
  require_file_name(path);
  const std::string name = path_text(path);
  constexpr int flags = O_WRONLY | O_CLOEXEC | O_NOCTTY;
  int descriptor = ::open(path.c_str(), flags | O_CREAT | O_EXCL, 0666);
  if (descriptor >= 0) return adopt(descriptor, "wb", name);
  if (errno != EEXIST) throw_bad_path("write", name);

  const auto found = status_of(path);
  require(!found || !S_ISDIR(found->st_mode), "cannot write ", name, ": it is a folder, not a file");
  if (const auto stream = found ? standard_stream(*found) : std::nullopt) {
    descriptor = ::fcntl(*stream, F_DUPFD_CLOEXEC, 0);
  } else {
    require_overwrite(overwrite || (found && is_stream(*found)), name);
    descriptor = ::open(path.c_str(), overwrite ? flags | O_CREAT | O_TRUNC : flags, 0666);
  }
  if (descriptor < 0) throw_bad_path("write", name);
  File file = adopt(descriptor, "wb", name);
  // The path may have changed since it was looked at, so what counts is what was opened.
  const auto opened = status_of(descriptor);
  require_overwrite(overwrite || (opened && (is_stream(*opened) || standard_stream(*opened))), name);
  return file;
}

}  // namespace detail

/// Throws std::invalid_argument, with the cause, unless a file could be written at `path` now.
/// Changes nothing. Devices such as /dev/null and pipes need no `overwrite`, and their room is not known.
inline void check_writable(const std::filesystem::path& path, const WritableSettings& settings = {}) {
  detail::require_file_name(path);
  const std::string name = detail::path_text(path);
  const auto found = detail::status_of(path);
  if (!found && errno != ENOENT) detail::throw_bad_path("write", name);
  const bool in_place = found && !settings.checkpoint;
  if (found) {
    detail::require(!S_ISDIR(found->st_mode), "cannot write ", name, ": it is a folder, not a file");
    if (settings.checkpoint) detail::require_plain_file(*found, name);
    if (in_place && detail::standard_stream(*found)) return;
    detail::require_access(path, W_OK, name);
    if (detail::is_stream(*found)) return;
  }
  const std::filesystem::path target = detail::link_target(path);
  if (found || target != path) detail::require_overwrite(settings.overwrite, name);
  const std::filesystem::path folder = detail::folder_of(target);
  if (!in_place) detail::require_writable_folder(folder, name);
  detail::require_room(folder, settings.bytes, in_place ? found->st_size : 0, name);
}

}  // namespace bosekin

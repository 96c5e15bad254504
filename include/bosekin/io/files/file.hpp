/// POSIX files whose failures are exceptions that name the path.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

#include "bosekin/core/check.hpp"
#include "bosekin/io/text/escape.hpp"

namespace bosekin::detail {

using FileStatus = struct ::stat;

/// Reports the failure in errno as one on the way.
[[noreturn]] inline void throw_io_failure(std::string_view action, std::string_view name) {
  const int error = errno == 0 ? EIO : errno;
  throw std::system_error(error, std::generic_category(), join("cannot ", action, " ", name));
}

/// Reports the failure in errno as bad input, unless the machine is at fault and not the path.
[[noreturn]] inline void throw_bad_path(std::string_view action, std::string_view name) {
  const int error = errno;
  for (const int fault : {ENOSPC, EDQUOT, EIO, EMFILE, ENFILE, ENOMEM}) {
    if (error == fault) throw_io_failure(action, name);
  }
  throw std::invalid_argument(
      join("cannot ", action, " ", name, ": ", std::generic_category().message(error)));
}

/// The system would cut a name at a zero byte, and so reach another file.
inline void require_file_name(const std::filesystem::path& path) {
  require(!path.empty() && path.native().find('\0') == std::string::npos, "the path ", path_text(path),
          " is no file name: it must not be empty or hold a zero byte");
}

/// What a path leads to, through symbolic links; nothing if it cannot be reached, with the cause in errno.
[[nodiscard]] inline std::optional<FileStatus> status_of(const std::filesystem::path& path) {
  FileStatus status{};
  if (::stat(path.c_str(), &status) != 0) return std::nullopt;
  return status;
}

[[nodiscard]] inline std::optional<FileStatus> status_of(int descriptor) {
  FileStatus status{};
  if (::fstat(descriptor, &status) != 0) return std::nullopt;
  return status;
}

[[nodiscard]] inline std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

struct CloseFile {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, CloseFile>;

/// Takes over an open descriptor.
[[nodiscard]] inline File adopt(int descriptor, const char* mode, std::string_view name) {
  File file(::fdopen(descriptor, mode));
  if (!file) {
    ::close(descriptor);
    throw_io_failure("open", name);
  }
  return file;
}

[[nodiscard]] inline File open_to_read(const std::filesystem::path& path) {
  require_file_name(path);
  const std::string name = path_text(path);
  const auto status = status_of(path);
  require(!status || !S_ISDIR(status->st_mode), "cannot read ", name, ": it is a folder, not a file");
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY);
  if (descriptor < 0) throw_bad_path("read", name);
  return adopt(descriptor, "rb", name);
}

/// Fills `bytes`, or as much of it as the file still holds, and returns the count.
[[nodiscard]] inline std::size_t read_bytes(std::FILE* file, std::span<char> bytes, std::string_view name) {
  if (bytes.empty()) return 0;
  const std::size_t count = std::fread(bytes.data(), 1, bytes.size(), file);
  if (std::ferror(file) != 0) throw_io_failure("read", name);
  return count;
}

inline void write_bytes(std::FILE* file, std::string_view bytes, std::string_view name) {
  if (bytes.empty()) return;
  errno = 0;
  const std::size_t count = std::fwrite(bytes.data(), 1, bytes.size(), file);
  if (count != bytes.size() || std::ferror(file) != 0) throw_io_failure("write", name);
}

/// Also reports an earlier failure, after which the stream has dropped what it held.
inline void flush_file(std::FILE* file, std::string_view name) {
  errno = 0;
  if (std::fflush(file) != 0 || std::ferror(file) != 0) throw_io_failure("write", name);
}

/// Network file systems may report a failed write only here.
inline void close_file(File file, std::string_view name) {
  flush_file(file.get(), name);
  if (std::fclose(file.release()) != 0) throw_io_failure("write", name);
}

}  // namespace bosekin::detail

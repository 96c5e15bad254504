/// Replacing a file in one step.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "bosekin/core/check.hpp"
#include "bosekin/io/files/file.hpp"
#include "bosekin/io/output_file.hpp"

namespace bosekin::detail {

/// A temporary file beside `path`, which takes its place at commit() and is removed otherwise.
/// A symbolic link is followed, and the old file's permissions are kept.
class ReplacementFile {
 public:
  explicit ReplacementFile(const std::filesystem::path& path)
      : target_(link_target(path)), name_(path_text(path)) {
    require_file_name(path);
    const auto old = status_of(path);
    if (old) require_plain_file(*old, name_);
    int descriptor = -1;
    for (int attempt = 0; descriptor < 0; ++attempt) {
      temporary_.path = folder_of(target_) / join(".bosekin-", ::getpid(), "-", attempt, ".tmp");
      descriptor = ::open(temporary_.path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
      if (descriptor < 0 && errno != EEXIST) throw_io_failure("write", name_);
    }
    temporary_.exists = true;
    file_ = adopt(descriptor, "wb", name_);
    if (old) ::fchmod(descriptor, old->st_mode & 0777);
  }

  void write(std::string_view bytes) { write_bytes(file_.get(), bytes, name_); }

  void commit() {
    flush_file(file_.get(), name_);
    if (::fsync(::fileno(file_.get())) != 0 && errno != EINVAL) throw_io_failure("write", name_);
    close_file(std::move(file_), name_);
    if (std::rename(temporary_.path.c_str(), target_.c_str()) != 0) throw_io_failure("replace", name_);
    temporary_.exists = false;
    sync_folder();
  }

 private:
  struct Temporary {
    Temporary() = default;
    Temporary(const Temporary&) = delete;
    Temporary& operator=(const Temporary&) = delete;
    ~Temporary() {
      if (exists) ::unlink(path.c_str());
    }

    std::filesystem::path path;
    bool exists = false;
  };

  /// Makes the new name outlast a power cut. Where a folder cannot be synced, one whole file still does.
  void sync_folder() const {
    const int folder = ::open(folder_of(target_).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) return;
    ::fsync(folder);
    ::close(folder);
  }

  std::filesystem::path target_;
  std::string name_;
  Temporary temporary_;
  File file_;
};

}  // namespace bosekin::detail

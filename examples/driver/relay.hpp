/// Under mpirun a rank's standard output goes to mpirun, which writes it on and ignores its own failures.
#pragma once

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <thread>

#include "common.hpp"

namespace driver {

/// Watches the standard output of Open MPI's launcher, where that is this process's parent on Linux. It
/// writes nothing there. Anywhere else its checks pass.
class Relay {
 public:
  /// Call it before the table's first line. `output` is the table's file, if it has one.
  explicit Relay(const std::string& output) {
    const std::filesystem::path parent = join("/proc/", getppid());
    std::error_code ignored;
    const std::string launcher = std::filesystem::read_symlink(parent / "exe", ignored).filename();
    if (launcher != "orterun" && launcher != "prterun" && launcher != "prte") return;
    struct stat ours {
    }, table{};
    if (fstat(STDOUT_FILENO, &ours) != 0 || S_ISREG(ours.st_mode) || is_device(ours, "/dev/null")) return;
    if (!output.empty() &&
        (stat(output.c_str(), &table) != 0 || table.st_dev != ours.st_dev || table.st_ino != ours.st_ino))
      return;
    if (stat((parent / "fd/1").c_str(), &theirs_) == 0) path_ = parent / "fd/1";
    // Told to keep the ranks' output in files of their own, the launcher need not write it on.
    std::ifstream words(parent / "cmdline");
    for (std::string word; std::getline(words, word, '\0');) {
      if (word.find("nocopy") != std::string::npos || word.find("xml-file") != std::string::npos)
        path_.clear();
    }
  }

  /// Throws if nothing more can arrive.
  void check_open() const {
    if (path_.empty()) return;
    if (is_device(theirs_, "/dev/full")) fail("its device is full");
    if (!S_ISFIFO(theirs_.st_mode)) return;
    pollfd end{.fd = open(path_.c_str(), O_WRONLY | O_NONBLOCK), .events = POLLOUT, .revents = 0};
    if (end.fd < 0) return;
    poll(&end, 1, 0);
    close(end.fd);
    if ((end.revents & POLLERR) != 0) fail("nothing reads its pipe");
  }

  /// Throws unless a file receives at least so many lines, with `last` among them.
  void check_arrival(std::size_t lines, const std::string& last) const {
    if (path_.empty() || !S_ISREG(theirs_.st_mode)) return;
    using std::chrono::milliseconds;
    for (milliseconds pause(1); !has_arrived(lines, last); pause *= 2) {
      if (pause > milliseconds(5000)) fail("its file lacks lines, so the disk or a quota may be full");
      std::this_thread::sleep_for(pause);
    }
  }

 private:
  [[nodiscard]] static bool is_device(const struct stat& file, const char* name) {
    struct stat device {};
    return S_ISCHR(file.st_mode) && stat(name, &device) == 0 && device.st_rdev == file.st_rdev;
  }

  [[nodiscard]] bool has_arrived(std::size_t lines, const std::string& last) const {
    std::ifstream file(path_);
    if (!file.seekg(theirs_.st_size)) return true;  // it may be written, but not read
    std::size_t count = 0;
    for (std::string line; std::getline(file, line) && !file.eof();) {
      if (++count >= lines && line.find(last) != std::string::npos) return true;
    }
    return false;
  }

  [[noreturn]] static void fail(std::string_view cause) {
    throw std::runtime_error(
        join("mpirun cannot write the table to its standard output: ", cause, "; give --output FILE"));
  }

  std::filesystem::path path_;  ///< empty if there is nothing to watch
  struct stat theirs_ {};       ///< before the table
};

}  // namespace driver

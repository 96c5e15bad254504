/// The memory that a node can give.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

namespace driver {

/// The least limit of this process's control groups and of all those above them, or infinity. A batch job's
/// limit is part of the way down. `root` is that of the file system.
[[nodiscard]] inline double control_group_limit(const std::filesystem::path& root) {
  double least = std::numeric_limits<double>::infinity();
  const auto descend = [&](std::filesystem::path folder, const std::filesystem::path& group,
                           const char* file) {
    for (const std::filesystem::path& part : "." / group.relative_path()) {
      folder /= part;
      if (double limit = 0; std::ifstream(folder / file) >> limit) least = std::min(least, limit);
    }
  };
  // Lines read NUMBER:CONTROLLERS:GROUP, with no controllers in version 2.
  std::string unified, legacy;
  std::ifstream lines(root / "proc/self/cgroup");
  for (std::string number, controllers, group; std::getline(lines, number, ':') &&
                                               std::getline(lines, controllers, ':') &&
                                               std::getline(lines, group);) {
    if (controllers.empty()) unified = group;
    if (("," + controllers + ",").find(",memory,") != std::string::npos) legacy = group;
  }
  descend(root / "sys/fs/cgroup", unified, "memory.max");
  descend(root / "sys/fs/cgroup/memory", legacy, "memory.limit_in_bytes");
  return least;
}

/// The bytes that the node can still give, within the limit of a container or a batch job.
[[nodiscard]] inline double memory_of_node(const std::filesystem::path& root = "/") {
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  std::ifstream info(root / "proc/meminfo");
  for (std::string word; info >> word;) {
    if (double kilobytes = 0; word == "MemAvailable:" && info >> kilobytes) bytes = 1024 * kilobytes;
  }
  return std::min(bytes, control_group_limit(root));
}

}  // namespace driver

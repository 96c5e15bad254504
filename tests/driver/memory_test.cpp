#include "../../examples/driver/memory.hpp"

#include <doctest/doctest.h>

#include "io/scratch.hpp"

TEST_CASE("the memory of a node is within every limit on the way down to the process's control group") {
  const io_test::Scratch scratch;
  const std::filesystem::path root = scratch / "root";
  const auto write = [&](const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  };
  write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable: 8000 kB");
  CHECK(driver::memory_of_node(root) == 8000 * 1024);

  SUBCASE("version 2") {
    write("proc/self/cgroup", "0::/batch/job:7/step");
    write("sys/fs/cgroup/batch/memory.max", "5000");
    write("sys/fs/cgroup/batch/job:7/memory.max", "3000");
    write("sys/fs/cgroup/batch/job:7/step/memory.max", "max");
    write("sys/fs/cgroup/batch/job:8/memory.max", "1000");
  }
  SUBCASE("version 1") {
    write("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:blkio,memory:/batch/job\n0::/");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712");
    write("sys/fs/cgroup/memory/batch/job/memory.limit_in_bytes", "3000");
    write("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000");
  }
  SUBCASE("a container, which sees its own group at the top") {
    write("proc/self/cgroup", "0::/not/mounted");
    write("sys/fs/cgroup/memory.max", "3000");
  }
  CHECK(driver::memory_of_node(root) == 3000);
}

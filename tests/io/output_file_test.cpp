#include "bosekin/io/output_file.hpp"

#include <doctest/doctest.h>

#include <array>

#include "bosekin/io/table_writer.hpp"
#include "io/scratch.hpp"

namespace io_test {

using bosekin::check_writable;
using bosekin::TableWriter;

TEST_CASE("A file is overwritten only when that is allowed") {
  const Scratch scratch;
  const fs::path path = scratch.file("out", "last night's results");
  fs::create_symlink(path, scratch / "link");
  fs::create_symlink(scratch / "nothing", scratch / "dangling");
  for (const char* name : {"out", "link", "dangling"}) {
    CHECK(error_of([&] { check_writable(scratch / name); }) == Mentions{"already exists"});
    CHECK(error_of([&] { return TableWriter(scratch / name); }) == Mentions{"already exists"});
    CHECK_NOTHROW(check_writable(scratch / name, {.overwrite = true}));
  }
  CHECK(contents(path) == "last night's results");
  CHECK(scratch.entries() == 3);
  TableWriter(path, {.overwrite = true}).comment("new");
  CHECK(contents(path) == "# new\n");
}

TEST_CASE("Writing to a device or a pipe is not overwriting") {
  CHECK_NOTHROW(check_writable("/dev/null", {.bytes = 1ULL << 62}));
  CHECK_NOTHROW(TableWriter("/dev/null").close());

  const Scratch scratch;
  const fs::path pipe = scratch / "pipe";
  REQUIRE(::mkfifo(pipe.c_str(), 0600) == 0);
  CHECK_NOTHROW(check_writable(pipe));
  const int reader = ::open(pipe.c_str(), O_RDONLY | O_NONBLOCK);
  TableWriter(pipe).comment("x");
  std::array<char, 8> received{};
  CHECK(::read(reader, received.data(), 7) == 4);
  CHECK(std::string(received.data()) == "# x\n");
  ::close(reader);
  CHECK(error_of([&] { check_writable(pipe, {.checkpoint = true}); }) == Mentions{"must be a plain file"});
}

TEST_CASE("/dev/stdout appends to the file that standard output appends to") {
  const Scratch scratch;
  const fs::path log = scratch.file("log", "before\n");
  std::fflush(stdout);
  const int saved = ::dup(STDOUT_FILENO);
  const int file = ::open(log.c_str(), O_WRONLY | O_APPEND);
  ::dup2(file, STDOUT_FILENO);
  const std::string error = error_of([] {
    check_writable("/dev/stdout");
    TableWriter("/dev/stdout").comment("one");
    TableWriter("/dev/stdout", {.overwrite = true}).comment("two");
  });
  ::dup2(saved, STDOUT_FILENO);
  ::close(saved);
  ::close(file);
  CHECK(error == "(no error)");
  CHECK(contents(log) == "before\n# one\n# two\n");
}

TEST_CASE("A path that cannot be written is found beforehand, and nothing is created") {
  const Scratch scratch;
  const fs::path file = scratch.file("file", "");
  const auto refusal = [](const fs::path& path, std::uint64_t bytes = 0) {
    return error_of([&] { check_writable(path, {.overwrite = true, .bytes = bytes}); });
  };
  CHECK(refusal(scratch / "new", 1000) == "(no error)");
  CHECK(refusal(scratch / "new", 1ULL << 62) == Mentions{"needs 4611686018427387904 bytes"});
  CHECK(refusal(scratch / "missing/new") == Mentions{"missing\" does not exist"});
  CHECK(refusal(scratch / "missing/") == Mentions{"does not exist"});
  CHECK(refusal(file / "new") == Mentions{"Not a directory"});
  CHECK(refusal(scratch.folder()) == Mentions{"is a folder"});
  CHECK(refusal(scratch / std::string(300, 'x')) == Mentions{"too long"});
  CHECK(refusal("") == Mentions{"no file name"});
  CHECK(refusal(std::string("a\0b", 3)) == Mentions{"no file name"});
  CHECK(error_of([&] { return TableWriter(scratch / "missing/a\nb"); }) == Mentions{"a\\x0ab\": No such"});
  CHECK(scratch.entries() == 1);
}

TEST_CASE("A folder without the right to write is refused") {
  const Scratch scratch;
  fs::permissions(scratch.folder(), static_cast<fs::perms>(0555));
  // Permissions do not bind the superuser.
  constexpr uid_t nobody = 65534;
  const bool was_root = ::geteuid() == 0 && ::seteuid(nobody) == 0;
  const bool bound = ::geteuid() != 0;
  const std::string error = error_of([&] { check_writable(scratch / "new"); });
  if (was_root) REQUIRE(::seteuid(0) == 0);
  CHECK(error == Mentions{bound ? "Permission denied" : "(no error)"});
}

}  // namespace io_test

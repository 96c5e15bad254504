#include "bosekin/io/checkpoint.hpp"

#include <doctest/doctest.h>

#include <bit>
#include <cstring>
#include <random>

#include "io/checkpoints.hpp"
#include "io/scratch.hpp"

namespace io_test {

using bosekin::Checkpoint;
using bosekin::read_checkpoint;
using bosekin::write_checkpoint;

Checkpoint version1_contents() {
  const auto signalling_nan = std::bit_cast<double>(std::uint64_t{0x7ff0000000000123});
  return {.settings = {{"statistics", "bose"}, {"initial", std::string("a\n\0\xff", 4)}},
          .arrays = {{"f", {1.5, -0.0, 5e-324, signalling_nan}}, {"empty", {}}}};
}

bool same_bits(const std::vector<double>& a, const std::vector<double>& b) {
  return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(double)) == 0;
}

std::string checkpoint_refusal(const Scratch& scratch, std::string_view bytes) {
  return error_of([&] { return read_checkpoint(scratch.file("saved", bytes)); });
}

TEST_CASE("Checkpoints are read and written in format version 1") {
  const Checkpoint read = read_checkpoint(version1_file);
  CHECK(read.settings == version1_contents().settings);
  CHECK(same_bits(read.array("f"), version1_contents().array("f")));
  CHECK(read.array("empty").empty());
  CHECK(read.setting("statistics") == "bose");
  CHECK(error_of([&] { return read.setting("mass"); }) == Mentions{"no setting \"mass\""});
  CHECK(error_of([&] { return read.array("g"); }) == Mentions{"no array \"g\""});

  const Scratch scratch;
  write_checkpoint(scratch / "saved", version1_contents());
  CHECK(contents(scratch / "saved") == contents(version1_file));
}

TEST_CASE("A long array of any bits comes back from a checkpoint") {
  const Scratch scratch;
  std::mt19937_64 random(2);
  std::vector<double> values(70'001);
  for (double& value : values) value = std::bit_cast<double>(random());
  write_checkpoint(scratch / "saved", {.settings = {}, .arrays = {{"f", values}}});
  CHECK(same_bits(read_checkpoint(scratch / "saved").array("f"), values));
}

TEST_CASE("A checkpoint cut at any byte is called truncated") {
  const Scratch scratch;
  const std::string bytes = contents(version1_file);
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    CHECK(checkpoint_refusal(scratch, bytes.substr(0, size)) == Mentions{"is truncated"});
  }
}

TEST_CASE("A checkpoint with any bit changed, or a byte added, is called altered") {
  const Scratch scratch;
  const std::string bytes = contents(version1_file);
  for (std::size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
    std::string changed = bytes;
    changed[bit / 8] = static_cast<char>(changed[bit / 8] ^ (1 << bit % 8));
    CHECK(checkpoint_refusal(scratch, changed) == Mentions{"has been altered"});
  }
  CHECK(checkpoint_refusal(scratch, bytes + '\n') == Mentions{"has been altered"});
}

TEST_CASE("A newer checkpoint and other kinds of file are called what they are") {
  const Scratch scratch;
  std::string newer = contents(version1_file);
  newer[8] = 2;
  seal(newer, 0, 20);
  CHECK(checkpoint_refusal(scratch, newer) == Mentions{"newer than this program: it has format version 2"});
  CHECK(checkpoint_refusal(scratch, "# tau n energy n_c P_L P_T\n1 2 3 4 5 6\n") ==
        Mentions{"not a checkpoint"});
  CHECK(checkpoint_refusal(scratch, "x") == Mentions{"not a checkpoint"});
  CHECK(error_of([&] { return read_checkpoint(scratch.folder()); }) == Mentions{"not a checkpoint"});
  CHECK(error_of([&] { return read_checkpoint("/dev/zero"); }) == Mentions{"not a checkpoint"});
  CHECK(error_of([&] { return read_checkpoint(scratch / "none"); }) == Mentions{"none\": No such file"});
}

TEST_CASE("A failed write keeps the old checkpoint and leaves nothing behind") {
  const Scratch scratch;
  const fs::path path = scratch.file("saved", contents(version1_file));
  for (const std::size_t count : {200, 100'000}) {
    const std::string error = error_of<std::system_error>([&] {
      const FileSizeLimit limit(1000);
      write_checkpoint(path, {.settings = {}, .arrays = {{"f", std::vector<double>(count)}}});
    });
    CHECK(error == Mentions{"cannot write \"" + path.string()});
  }
  const Checkpoint twice{.settings = {{"a", "1"}, {"a", "2"}}, .arrays = {}};
  CHECK(error_of([&] { write_checkpoint(path, twice); }) == Mentions{"\"a\" twice"});
  CHECK(contents(path) == contents(version1_file));
  CHECK(scratch.entries() == 1);
}

TEST_CASE("Replacing a checkpoint keeps links and permissions, and never replaces a pipe") {
  const Scratch scratch;
  const fs::path path = scratch.file("saved", "old");
  fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("saved", scratch / "link");
  write_checkpoint(scratch / "link", version1_contents());
  CHECK(fs::is_symlink(scratch / "link"));
  CHECK(contents(path) == contents(version1_file));
  CHECK(fs::status(path).permissions() == (fs::perms::owner_read | fs::perms::owner_write));

  REQUIRE(::mkfifo((scratch / "pipe").c_str(), 0600) == 0);
  CHECK(error_of([&] { write_checkpoint(scratch / "pipe", {}); }) == Mentions{"must be a plain file"});
  CHECK(fs::is_fifo(scratch / "pipe"));
  CHECK(scratch.entries() == 3);
}

}  // namespace io_test

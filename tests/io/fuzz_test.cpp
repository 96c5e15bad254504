#include <doctest/doctest.h>

#include <array>
#include <random>

#include "bosekin/io/io.hpp"
#include "io/checkpoints.hpp"
#include "io/soundness.hpp"
#include "io/tables.hpp"

namespace io_test {

/// Up to four random edits: a changed bit, a cut, a repeated stretch, or a fragment that a reader cares
/// about.
std::string mutated(std::string bytes, std::mt19937& random) {
  constexpr std::array<std::string_view, 24> fragments{
      "\n",   "\r",    " ",    "\t", ",",   ";",        "\"",          "#",
      "(",    "-",     "0",    ".",  "e",   "D",        "9",           "f",
      " pz ", "e-320", "e+29", "=",  "nan", "\xff\xfe", "# n_c = 1\n", "\xff\xff\xff\xff\xff\xff\xff\x7f"};
  for (auto edits = 1 + random() % 4; edits > 0 && !bytes.empty(); --edits) {
    const std::size_t at = random() % bytes.size();
    const std::size_t length = 1 + random() % 12;
    const auto kind = random() % 8;
    if (kind == 0) bytes[at] = static_cast<char>(bytes[at] ^ (1 << random() % 8));
    if (kind == 1) bytes.erase(at, length);
    if (kind == 2) bytes.insert(random() % bytes.size(), bytes.substr(at, 3 * length));
    if (kind == 3) bytes.resize(at);
    if (kind > 3) bytes.replace(at, kind % 2, fragments[random() % fragments.size()]);
  }
  return bytes;
}

void fuzz_tables(int trials, unsigned seed) {
  const std::array<std::string, 5> samples{
      LatticeBase{5, 3}.snapshot(bosekin::Gaussian{}),
      "Title\r\n\"p\";\"f\";note\r\n0,5;1,5D0;a\r\n1;2;\r\n2;0,25;b\r\n3;0;c\r\n",
      "pperp,pz,f\n0,-1,2\n1,-1,1\n0,0,4\n1,0,3\n0,1,2\n1,1,1\n", "p f\n0 5\n1 4\n2 2\n3 1\n4 0.5\n5 0\n",
      utf16(u"# p\tf\n0\t1\n1\t0.5\n", false)};
  std::mt19937 random(seed);
  int accepted = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const std::string text = mutated(samples[trial % samples.size()], random);
    CAPTURE(text);
    try {
      const TabulatedDistribution f = parse(text);
      REQUIRE(is_sound(f));
      ++accepted;
    } catch (const std::invalid_argument& error) {
      const std::string_view message = error.what();
      REQUIRE((message.starts_with("the table") && message.find('\n') == message.npos));
    }
  }
  CHECK(accepted > trials / 50);
}

/// Half of the files get true checksums, so that the reader must rely on its other checks.
void fuzz_checkpoints(int trials, unsigned seed) {
  const Scratch scratch;
  const std::string original = contents(version1_file);
  std::mt19937 random(seed);
  int accepted = 0;
  for (int trial = 0; trial < trials; ++trial) {
    std::string bytes = mutated(original, random);
    const bool forged = trial % 2 == 0;
    if (forged) bytes = resealed(bytes);
    try {
      const bosekin::Checkpoint read = bosekin::read_checkpoint(scratch.file("saved", bytes));
      REQUIRE((forged || bytes == original));
      REQUIRE(bosekin::detail::checkpoint_size(read) == bytes.size());
      ++accepted;
    } catch (const std::invalid_argument& error) {
      REQUIRE(std::string(error.what()) == Mentions{"checkpoint"});
    }
  }
  CHECK(accepted > 0);
}

TEST_CASE("A damaged table is refused in one line, or gives a sound distribution") { fuzz_tables(5000, 6); }

TEST_CASE("A damaged checkpoint is refused") { fuzz_checkpoints(2000, 7); }

}  // namespace io_test

#include "bosekin/io/table_writer.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <random>
#include <system_error>

#include "io/scratch.hpp"

namespace io_test {

using bosekin::TableWriter;

TEST_CASE("A table is settings, column names, rows and closing settings") {
  const Scratch scratch;
  TableWriter table(scratch / "out");
  table.comment("a title");
  table.setting("mass", 0.1);
  table.setting("nf", 64);
  table.setting("refine", false);
  table.setting("initial", fs::path("a b.txt"));
  table.columns({"tau", "n"});
  table.row({1, 0.25});
  table.row(std::vector{1.5, -1e-30});
  table.setting("statistics", "bose");
  table.close();
  CHECK(contents(scratch / "out") ==
        "# a title\n# mass = 0.1\n# nf = 64\n# refine = false\n# initial = a b.txt\n"
        "# tau n\n1 0.25\n1.5 -1e-30\n# statistics = bose\n");
  CHECK(error_of([&] { table.row({2, 3}); }) == Mentions{"has been closed"});
}

TEST_CASE("Numbers in a table read back bit for bit") {
  const Scratch scratch;
  std::mt19937_64 random(1);
  std::vector<double> values{5e-324, std::numeric_limits<double>::max(), -0.0};
  while (values.size() < 1000) {
    if (const auto x = std::bit_cast<double>(random()); std::isfinite(x)) values.push_back(x);
  }
  TableWriter table(scratch / "out");
  table.columns({"x"});
  for (const double x : values) table.row({x});
  table.flush();
  std::ifstream in(scratch / "out");
  std::string line;
  std::getline(in, line);
  for (const double x : values) {
    std::getline(in, line);
    CHECK(std::bit_cast<std::uint64_t>(std::strtod(line.c_str(), nullptr)) ==
          std::bit_cast<std::uint64_t>(x));
  }
}

TEST_CASE("No text breaks out of a header line") {
  const Scratch scratch;
  std::string every_byte;
  for (int byte = 0; byte < 256; ++byte) every_byte += static_cast<char>(byte);
  TableWriter table(scratch / "out");
  table.setting("initial", "a\n1 2\r\\\xe2\x80\xa8");
  table.comment(every_byte);
  CHECK(error_of([&] { table.setting("a\nb", 1); }) == Mentions{"one word"});
  CHECK(error_of([&] { table.columns({"P L"}); }) == Mentions{"one word"});
  table.close();
  const std::string text = contents(scratch / "out");
  CHECK(text.starts_with("# initial = a\\x0a1 2\\x0d\\\\\\xe2\\x80\\xa8\n# "));
  CHECK(std::count_if(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }) == 2);
}

TEST_CASE("A row that is not finite or has the wrong length leaves no trace") {
  const Scratch scratch;
  TableWriter table(scratch / "out");
  CHECK(error_of([&] { table.row({1}); }) == Mentions{"must be named before"});
  table.columns({"tau", "n"});
  CHECK(error_of([&] { table.row({1}); }) == Mentions{"has 1 numbers, but it must have 2"});
  CHECK(error_of<std::runtime_error>([&] { table.row({1, NAN}); }) == Mentions{"n = nan"});
  CHECK(error_of<std::runtime_error>([&] { table.row({INFINITY, 1}); }) == Mentions{"tau = inf"});
  CHECK(error_of<std::runtime_error>([&] { table.setting("drift", NAN); }) == Mentions{"drift = nan"});
  table.close();
  CHECK(contents(scratch / "out") == "# tau n\n");
}

TEST_CASE("A full disk is an error that names the file, and stays one" *
          doctest::skip(!fs::exists("/dev/full"))) {
  TableWriter table("/dev/full");
  table.columns({"x"});
  CHECK(error_of<std::system_error>([&] { table.flush(); }) == Mentions{"\"/dev/full\": No space left"});
  CHECK(error_of<std::system_error>([&] { table.close(); }) == Mentions{"\"/dev/full\""});

  TableWriter long_table("/dev/full");
  CHECK(error_of<std::system_error>([&] { long_table.comment(std::string(100'000, 'x')); }) ==
        Mentions{"No space left"});
}

TEST_CASE("A borrowed stream stays open") {
  const Scratch scratch;
  std::FILE* const stream = std::fopen((scratch / "out").c_str(), "w");
  TableWriter table(stream);
  table.comment("inside");
  table.close();
  std::fputs("after\n", stream);
  CHECK(std::fclose(stream) == 0);
  CHECK(contents(scratch / "out") == "# inside\nafter\n");
}

}  // namespace io_test

#include <doctest/doctest.h>

#include "bosekin/io/read_distribution.hpp"
#include "io/tables.hpp"

namespace io_test {

TEST_CASE("A field that is not a finite number is refused with its line") {
  for (const std::string bad :
       {"nan", "inf", "1e999", "abc", "", "1.5x", "0x10", "1e", "--1", "+-1", "1-2", "1.2.3", "*****"}) {
    CHECK(table_refusal("p,f\n0,1\n1," + bad + "\n2,1\n") == Mentions{"line 3: f = \"" + bad + "\""});
    CHECK(table_refusal("p,f\n0," + bad + "\n1,1\n2,1\n") == Mentions{"line 2: "});
  }
  CHECK(table_refusal("p,f\n0,1\n#N/A,1\n2,1\n") == Mentions{"line 3: p = \"#N/A\""});
  CHECK(table_refusal("p f\r\n0 1\r\n\r\n-1 1\r\n") == Mentions{"line 4: p = -1, but it must be from 0 to"});
  CHECK(table_refusal("p f\n0 1\n1 1e200\n") == Mentions{"line 3: f = 1e+200, but it must be from"});
}

TEST_CASE("Short and long rows are refused") {
  CHECK(table_refusal("p f g\n0 1 1\n1 1\n2 1 1\n") ==
        Mentions{"line 3: \"1 1\" has 2 fields, but line 1 names 3"});
  CHECK(table_refusal("p f\n0 1 1\n1 1 1\n") == Mentions{"line 2: \"0 1 1\" has 3 fields"});
  CHECK(table_refusal("p,f\n0,1\n0,5,1,5\n") == Mentions{"line 3: \"0,5,1,5\" has 4 fields"});
  CHECK(table_refusal("p f\n0,5 1,5\n1,5\n") == Mentions{"line 3: \"1,5\" has 1 field,"});
}

TEST_CASE("A comma that could separate thousands is refused") {
  CHECK(table_refusal("p;f\n0;1,234\n1;500\n") == Mentions{"line 2: the comma in \"1,234\" may mark"});
  CHECK(table_refusal("p;f\n0;1.234\n0,5;1\n") == Mentions{"line 2: the point in \"1.234\" may mark"});
  CHECK(table_refusal("p;f\n0.5;1,234\n1;0,5\n") == Mentions{"line 2: the comma in \"1,234\" may mark"});
  CHECK(table_refusal("p;f\n0;1\n1;1,234.5\n") == Mentions{"line 3: f = \"1,234.5\""});
  CHECK(table_refusal("# n_c = 1,234\np f\n0 1\n1 1\n") == Mentions{"line 1: n_c = \"1,234\""});
}

TEST_CASE("Columns that are unnamed or named ambiguously are refused") {
  CHECK(table_refusal("") == Mentions{"holds no table"});
  CHECK(table_refusal("p f\n") == Mentions{"line 1: no rows"});
  CHECK(table_refusal("0 1\n1 1\n") == Mentions{"line 1: the columns have no names"});
  for (const std::string names : {"x f g", "p pz f", "k kz f", "p pT f", "# f vs p"}) {
    CHECK(table_refusal(names + "\n0 0 1\n1 0 1\n") == Mentions{"line 1: \"" + names + "\" lacks the names"});
  }
  CHECK(table_refusal("p f F\n0 1 2\n1 1 2\n") == Mentions{"line 1: more than one column is named f"});
  CHECK(table_refusal("# p f\n# f p\n# note\n0 1\n1 2\n") == Mentions{"line 1: this and line 2 name"});
  CHECK(table_refusal("p f\n0 1\n# f p\n2 3\n") == Mentions{"line 3: this names the columns differently"});
  CHECK(table_refusal("0 1\np f\n1 1\n2 1\n") == Mentions{"line 1: this row stands above"});
  CHECK(table_refusal("p f\nfirst 1\n0 1\n1 1\n") ==
        Mentions{"line 2: \"first 1\" follows the column names"});
}

TEST_CASE("Points that contradict each other or leave a hole are refused") {
  const std::string square = "pperp pz f\n0 0 4\n1 0 3\n0 1 2\n1 1 1\n";
  CHECK(table_refusal(square + "1 0 3.000001\n") ==
        Mentions{"line 6: f = 3.000001 at pperp = 1, pz = 0, but line 3 has f = 3"});
  CHECK(table_refusal(square + "0 -1 4\n1 -1 1\n") ==
        Mentions{"line 6: f and its mirror image in pz differ by"});
  CHECK(table_refusal(square + "0 -0.7 2\n1 -0.7 1\n") ==
        Mentions{"line 6: there is pz = -0.7 but no pz = 0.7"});
  CHECK(table_refusal(replaced(square, "0 1 2\n", "")) == Mentions{"hole, at pperp = 0, pz = 1"});
  CHECK(table_refusal(square + "0.5 0 1\n") == Mentions{"hole, at pperp = 0.5, pz = 1"});
  CHECK(table_refusal("pperp pz f\n0 0 4\n1 0 3\n") == Mentions{"every row has pz = 0"});
  CHECK(table_refusal("p f\n1 4\n") == Mentions{"every row has p = 1"});
}

TEST_CASE("A snapshot that lacks a site above the mass shell is refused") {
  const std::string text = LatticeBase{.nf = 8, .nz = 4}.snapshot(bosekin::Gaussian{});
  // The first site alone has the lowest omega, and the last alone the highest pz: the rest is still a grid.
  std::size_t start = text.find('\n', text.find("collision\n") + 10) + 1;
  for (std::size_t end = text.find('\n', start) + 1; end < text.size(); end = text.find('\n', start) + 1) {
    const std::string without = text.substr(0, start) + text.substr(end);
    const bool alone_in_its_omega = std::stod(text.substr(start)) < 1.25;
    if (!alone_in_its_omega) CHECK(table_refusal(without) == Mentions{"has a hole"});
    start = end;
  }
}

TEST_CASE("A truncated table is refused where that can be seen") {
  CHECK(table_refusal("p f\n0 1\n1 1\n2") == Mentions{"may be truncated"});
  CHECK(table_refusal("pperp pz f\n0 0 4\n1 0 3\n0 1 2\n") == Mentions{"may be truncated"});
  CHECK(table_refusal("# rows = 3\np f\n0 1\n1 1\n") == Mentions{"line 1: rows = 3, but the table has 2"});
  CHECK(table_refusal("# rows = 2\np f\n0 1\n1 1\n") == "(no error)");
  for (const std::string text :
       {"p f\n0 1.000e+00\n1 2.500e-01\n2 3.125e-12", "p f\n0 1\n1 2.5e-07\n2 3.125e-12"}) {
    CHECK(parse(text).min_f() == 3.125e-12);
    for (std::size_t cut = 1; cut <= 9; ++cut) {
      CHECK(table_refusal(text.substr(0, text.size() - cut)) == Mentions{"line 4: "});
    }
  }
}

TEST_CASE("Settings that are unclear, or do not suit the mass, are refused") {
  const std::string table = "omega pz f\n1 0 4\n2 0 3\n1 0.5 2\n2 0.5 1\n";
  CHECK(table_refusal("# mass = 0.2\n" + table) ==
        Mentions{"line 1: its omega is for mass = 0.2, but the mass asked for is 0.1"});
  CHECK(table_refusal("# mass = 0.2\np f\n0 1\n1 1\n") == "(no error)");
  CHECK(table_refusal(table, 3) == Mentions{"no point has omega^2 >= mass^2 + pz^2 with mass = 3"});
  CHECK(table_refusal(table, -1) == Mentions{"mass = -1, but it must be from 0"});
  CHECK(table_refusal(table, NAN) == Mentions{"mass = nan"});
  CHECK(table_refusal("# n_c = -1\n" + table) == Mentions{"line 1: n_c = \"-1\""});
  CHECK(table_refusal("# n_c = lots\n" + table) == Mentions{"line 1: n_c = \"lots\""});
  CHECK(table_refusal("# n_c = 1\n# n_c = 2\n" + table) == Mentions{"line 2: n_c = 2, but line 1"});
}

TEST_CASE("What is not text is refused") {
  const std::string wide = utf16(u"p f\n0 1\n1 1\n", false);
  CHECK(table_refusal(wide.substr(2)) == Mentions{"line 1: it holds a zero byte"});
  CHECK(table_refusal(wide.substr(0, wide.size() - 1)) == Mentions{"ends inside a character"});
  CHECK(table_refusal(wide + "\x01\xd8") == Mentions{"half a character"});
}

TEST_CASE("Input past a limit is refused, endless input too") {
  const Scratch scratch;
  const auto refusal = [](const fs::path& path) {
    return error_of([&] { return bosekin::read_distribution(path, {}); });
  };
  const fs::path sparse = scratch.file("sparse", "");
  fs::resize_file(sparse, 268'435'457);
  CHECK(refusal(sparse) == Mentions{"it has 268435457 bytes, but a table may have at most 268435456"});
  CHECK(refusal("/dev/zero") == Mentions{"line 1: it has more than 1048576 bytes"});
  CHECK(table_refusal("p f\r\n" + std::string(1'048'577, '1')) ==
        Mentions{"line 2: it has more than 1048576"});
  CHECK(table_refusal(std::string(5'000'001, '\n')) == Mentions{"more than 5000000 lines"});

  std::FILE* const endless = ::popen("yes '0.123456789 0.123456789' 2>/dev/null", "r");
  REQUIRE(endless != nullptr);
  CHECK(refusal(join("/dev/fd/", ::fileno(endless))) ==
        Mentions{"more than 33554432 bytes, the most a pipe"});
  ::pclose(endless);
}

}  // namespace io_test

#include <doctest/doctest.h>

#include <locale>
#include <random>

#include "bosekin/io/read_distribution.hpp"
#include "io/tables.hpp"

namespace io_test {

const std::string clean_names = "pperp pz f\n";
const std::string clean_rows = "0 0 8\n0.5 0 4.5\n2 0 0.001\n0 1.5 3\n0.5 1.5 2.25\n2 1.5 0.125\n";
const std::string clean_table = clean_names + clean_rows;

/// Checks that a text holds the numbers of the clean table.
void check_reads_as_clean(const std::string& text) {
  CAPTURE(text);
  REQUIRE(table_refusal(text) == "(no error)");
  const TabulatedDistribution f = parse(text);
  std::vector<double> found;
  for (const double pz : {0.0, 1.5}) {
    for (const double pperp : {0.0, 0.5, 2.0}) found.push_back(f(std::hypot(table_mass, pperp, pz), pz));
  }
  CHECK(found == std::vector{8.0, 4.5, 0.001, 3.0, 2.25, 0.125});
  CHECK(f(1.2, 0.7) == parse(clean_table)(1.2, 0.7));
}

TEST_CASE("Spaces, tabs, commas and semicolons separate fields") {
  for (const char* separator :
       {" ", "   ", "\t", "\t\t", " \t", ",", ", ", " , ", ",\t", ";", "; ", "\xc2\xa0"}) {
    check_reads_as_clean(replaced(clean_table, " ", separator));
    check_reads_as_clean("# " + clean_names + replaced(clean_rows, " ", separator));
    check_reads_as_clean(
        join("#", replaced(replaced(clean_table, " ", separator), "\n", join(separator, "\n"))));
  }
  check_reads_as_clean(replaced(clean_table, "\n", "\n\t "));
  check_reads_as_clean('"' + replaced(clean_table, "\n", "\"\n\""));
  check_reads_as_clean(replaced(clean_table, "0 0 8", "0\t0\t8"));
  check_reads_as_clean('"' + replaced(replaced(clean_table, " ", "\",\""), "\n", "\"\n\""));
}

TEST_CASE("Line ends and encodings do not change a table") {
  const std::string windows = replaced(clean_table, "\n", "\r\n");
  check_reads_as_clean(windows);
  check_reads_as_clean(windows + '\x1a');
  check_reads_as_clean(replaced(clean_table, "\n", "\r"));
  check_reads_as_clean(clean_table.substr(0, clean_table.size() - 1));
  check_reads_as_clean("\xef\xbb\xbf" + clean_table);
  check_reads_as_clean("donn\xe9\x65s en Latin-1\n" + clean_table);
  const std::u16string wide =
      u"\U0001d453 \u010a\np\u22a5 pz f\r\n" + std::u16string(clean_rows.begin(), clean_rows.end());
  check_reads_as_clean(utf16(wide, false));
  check_reads_as_clean(utf16(wide, true));
}

TEST_CASE("Columns are found by name, in any order and usual spelling") {
  for (const char* names :
       {"P_PERP P_Z F", "# p_T p_z f", "% pperp pz f", "## $p_{\\perp}$ $p_z$ f(p_perp, p_z)",
        "\"p perp\" \"p z\" \"f\"", "'pperp' 'pz' 'f'", "pperp/Q pz/Q f", "pperp [Q] pz [Q] f",
        "# columns: pperp pz f", "#,pperp,pz,f", "\"# pperp\",\"pz\",\"f\"", "\"# pperp pz f\",,",
        "p perp;p z;f"}) {
    check_reads_as_clean(names + ('\n' + clean_rows));
  }
  check_reads_as_clean(
      ",f,my note,pz,p,pperp\n0,8,\"a, b\",0,nan,0\n1,4.5,,0,,0.5\n2,0.001,x y,0,,2\n"
      "3,3,,1.5,,0\n4,2.25,,1.5,,0.5\n5,0.125,,1.5,,2\n");
}

TEST_CASE("Of omega and pperp, the one that forms a grid is used") {
  std::string in_pperp = "omega pperp pz f\n";
  std::string in_omega = in_pperp;
  for (const double pz : {0.0, 0.5}) {
    for (const double x : {1.0, 2.0}) {
      in_pperp += join(std::hypot(x, pz), " ", x, " ", pz, " ", x + pz, "\n");
      in_omega += join(x, " ", std::sqrt(x * x - pz * pz), " ", pz, " ", x + pz, "\n");
    }
  }
  CHECK(parse(in_pperp, 0)(std::hypot(2, 0.5), 0.5) == 2.5);
  CHECK(parse(in_omega, 0)(2, 0.5) == 2.5);
}

TEST_CASE("Titles, remarks, blank lines and repeated names are passed over") {
  for (const char* title :
       {"My start\n\n", "f vs p\n", "# p f table\n", "sep=,\n", "3 2\n", "Run 7, 12 May 2025\n", ",,\n"}) {
    check_reads_as_clean(title + clean_table);
  }
  check_reads_as_clean(clean_names + "----- -- -\n# f of p\n\n" + clean_rows + "\n;;\n# evaluations = 7\n");
  check_reads_as_clean(replaced(clean_table, "\n0 1.5", "\n\n" + clean_names + "0 1.5"));
  check_reads_as_clean(replaced(clean_table, "4.5", "4.5 # checked"));
  check_reads_as_clean(replaced(replaced(clean_table, " ", ","), "4.5", "4.5 # checked, twice"));
  check_reads_as_clean(clean_table + clean_table);
}

TEST_CASE("Numbers are read as C, Fortran and spreadsheets write them") {
  for (const char* number :
       {"1e-3", "1.0E-03", "1.0D-3", "0.1d-2", "+.001", "1.0-003", "1e\xe2\x88\x92\x33"}) {
    check_reads_as_clean(replaced(clean_table, "0.001", number));
  }
  check_reads_as_clean(replaced(clean_table, "0 0 8", "1e-999 -0.0 8."));
  for (const char* separator : {";", "\t", " "}) {
    check_reads_as_clean(replaced(replaced(clean_table, " ", separator), ".", ","));
  }
  CHECK(parse("p,f\n0,\"1,5\"\n1,1\n").max_f() == 1.5);
  CHECK(parse("p;f\n0;1.5e1\n0,5;1\n").max_f() == 15);
  CHECK(parse("p;f\n0;1,234\n0,5;1\n").max_f() == 1.234);
}

TEST_CASE("The host's locale does not change a table") {
  struct DecimalComma : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  check_reads_as_clean(clean_table);
  std::locale::global(before);
}

TEST_CASE("The order of the rows does not matter") {
  std::vector<std::string> rows{"0 0 8\n",   "0.5 0 4.5\n",    "2 0 0.001\n",
                                "0 1.5 3\n", "0.5 1.5 2.25\n", "2 1.5 0.125\n"};
  std::mt19937 random(3);
  for (int trial = 0; trial < 10; ++trial) {
    std::shuffle(rows.begin(), rows.end(), random);
    std::string text = clean_names;
    for (const std::string& row : rows) text += row;
    check_reads_as_clean(text);
  }
}

TEST_CASE("Negative pz is the mirror image of positive pz") {
  check_reads_as_clean(replaced(clean_table, " 1.5 ", " -1.5 "));
  check_reads_as_clean(clean_table + "0 -1.5 3\n0.5 -1.5 2.25\n2 -1.5 0.125\n");
  check_reads_as_clean(replaced(clean_table, " 0 ", " 4e-16 ") +
                       "0 -1.5000001 3.000001\n0.5 -1.5000001 2.25\n2 -1.5000001 0.125\n");
}

TEST_CASE("The line n_c sets the condensate, wherever and however it was saved") {
  CHECK_FALSE(parse(clean_table).condensate());
  CHECK_FALSE(parse("# initial = n_c = 5\n" + clean_table).condensate());
  for (const char* line : {"# n_c = 0.25\n", "#N_C=2.5D-1\n", "n_c: 0.25\n", "\"# n_c = 0,25\";;\n",
                           "#,n_c,=,0.25\n", "# n_c = 0.25 # guess\n"}) {
    CAPTURE(line);
    CHECK(parse(line + clean_table).condensate() == 0.25);
  }
  CHECK(parse(clean_table + "# n_c = 0\n").condensate() == 0.0);
}

TEST_CASE("A file reads as its contents do, and errors name it") {
  const Scratch scratch;
  CHECK(bosekin::read_distribution(scratch.file("start", clean_table), {.mass = 0})(0.5, 0) == 4.5);
  const auto refusal = [](const fs::path& path) {
    return error_of([&] { return bosekin::read_distribution(path, {}); });
  };
  CHECK(refusal(scratch.file("start", clean_table + "1\n")) == Mentions{"start\", line 8: "});
  CHECK(refusal(scratch / "none") == Mentions{"none\": No such file"});
  CHECK(refusal(scratch.folder()) == Mentions{"is a folder"});
}

}  // namespace io_test

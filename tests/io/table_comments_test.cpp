#include <doctest/doctest.h>

#include "bosekin/io/read_distribution.hpp"
#include "io/tables.hpp"

namespace io_test {

const std::string bare_rows = "0 4\n1 3\n2 0\n";
const std::string bare_table = "p f\n" + bare_rows;

TEST_CASE("Every setting in a list is read") {
  for (const char* line :
       {"# tau = 2, n_c = 0.25", "# n_c=0.25,tau=2", "# tau = 2 n_c = 0.25", "# n_c = 0,25; time = 2",
        "# parameters: tau = 2, g4 = 50, n_c = 0.25", "# A start (tau = 2, n_c = 0.25)",
        "# Nc = 3, tau: 2, $n_{c}$ = 0.25, my guess", "# tau = 2 and n_c = 0.25"}) {
    CAPTURE(line);
    const auto f = parse(join(line, "\n", bare_table));
    CHECK(f.condensate() == 0.25);
    CHECK(f.time() == 2.0);
    CHECK(doubts_of(f).empty());
  }
}

TEST_CASE("The number of colours, the date and the like are no settings") {
  for (const char* line : {"# Nc = 3", "# N_c = 3", "# N_C = 3", "# SU(N), NC=2", "# time: 12:30:05",
                           "# wall time = 3", "# tau: proper time", "# cols = 2, rows = 7", "# m = 0.5"}) {
    CAPTURE(line);
    const auto f = parse(join(line, "\n", bare_table));
    CHECK_FALSE(f.condensate());
    CHECK_FALSE(f.time());
    CHECK(doubts_of(f).empty());
  }
}

TEST_CASE("What only looks like a setting is not read, and is doubted") {
  for (const char* line : {"# nc = 3", "# Nc = 0.2", "# final n_c = 0.2", "# condensate = 0.2",
                           "# g = 1, n_c = 0.2 or so", "# tau = 0.2 fm/c", "# tau = 1, time = 2"}) {
    CAPTURE(line);
    const auto f = parse(join(line, "\n", bare_table));
    CHECK_FALSE(f.condensate());
    CHECK_FALSE(f.time());
    CHECK(doubts_of(f) == Mentions{"line 1: "});
  }
}

TEST_CASE("m is the mass of a table in omega") {
  const std::string table = "\nomega f\n0.5 4\n1 3\n2 0\n";
  for (const char* line : {"# m = 0.5", "# Mass: 0.5", "# g4 = 50, m = 0.5"}) {
    CHECK(table_refusal(line + table) ==
          Mentions{"its omega is for mass = 0.5, but the mass asked for is 0.1"});
    CHECK(doubts_of(parse(line + table, 0.5)).empty());
  }
  for (const char* line : {"# M = 0.5", "# m^2 = 0.25", "# made for m = 0.5", "# m = 500 MeV"})
    CHECK(doubts_of(parse(line + table)) == Mentions{"is not read; if it is meant as mass"});
}

TEST_CASE("A unit other than Q is refused wherever it is given, with the way to work in GeV") {
  for (const char* head : {"p [GeV] f", "p/MeV f", "p(GeV),f", "p f\n# [GeV] [1]", "p,f\nGeV,-",
                           "p f\n# (GeV/c) (1)", "f p\n# [1] [1/fm]", "p f\n# [Q] [GeV^-3]",
                           "# units: GeV\np f", "p f\n# momenta are in MeV", "p f # p in GeV"}) {
    CAPTURE(head);
    CHECK(table_refusal(join(head, "\n", bare_rows)) == Mentions{"To work in GeV, let Q be 1 GeV"});
  }
  for (const char* head : {"p [Q] f [1]", "p f\n# [Q] [-]", "p f\n[Q] [1]", "p f\n# (1) (2)",
                           "# Q = 2 GeV\np f", "# Pb-Pb at 5.02 TeV, p in units of Q (GeV)\np f"}) {
    CAPTURE(head);
    CHECK(doubts_of(parse(join(head, "\n", bare_rows))).empty());
  }
  CHECK(doubts_of(parse("p f T[GeV]\n# [Q] [1] [GeV]\n0 4 1\n1 0 1\n")).empty());
  CHECK(doubts_of(parse("# everything in GeV\n" + bare_table)) == Mentions{"names a unit"});
}

}  // namespace io_test

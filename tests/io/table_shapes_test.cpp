#include <doctest/doctest.h>

#include <numbers>

#include "bosekin/io/io.hpp"
#include "io/tables.hpp"

namespace io_test {

using Names = std::vector<std::string>;

/// The n of f = 10 exp(-a pperp^2 - b pz^2).
double gaussian_n(double a, double b) {
  return 10 / (8 * a * std::sqrt(b) * std::pow(std::numbers::pi, 1.5));
}

double oblate(double pperp, double pz) { return 10 * std::exp(-2 * pperp * pperp - 3 * pz * pz); }

TabulatedDistribution sample_file(const std::string& name, const bosekin::ReadSettings& settings = {}) {
  return bosekin::read_distribution(BOSEKIN_TEST_DIR "/io/data/" + name, settings);
}

bool has_n(const TabulatedDistribution& f, double n, double tolerance = 0.005) {
  return std::abs(f.densities().n / n - 1) < tolerance;
}

/// Rows `x y f(x, y)` for the places at which `keep` holds.
template <class F, class Keep>
std::string rows_where(const std::vector<double>& xs, const std::vector<double>& ys, const F& f,
                       const Keep& keep) {
  std::string text;
  for (const double y : ys) {
    for (const double x : xs) text += keep(x, y) ? join(x, " ", y, " ", f(x, y), "\n") : "";
  }
  return text;
}

constexpr auto everywhere = [](double, double) { return true; };

TEST_CASE("Ordinary files give the n of their formulas, and no needless doubt") {
  for (const char* name : {"polar.txt", "nan-below-shell.txt", "disc.txt", "matrix.csv", "other-names.txt"}) {
    CAPTURE(name);
    CHECK(has_n(sample_file(name), gaussian_n(2, 3)));
    CHECK(doubts_of(sample_file(name)).empty());
  }
  for (const char* name : {"row-names.txt", "mathematica.txt", "colours.txt", "two-settings.txt"}) {
    CAPTURE(name);
    CHECK(has_n(sample_file(name), gaussian_n(2, 2)));
    CHECK(doubts_of(sample_file(name)).empty());
  }
  const double line = 2 * 0.008 * std::sqrt(2 * std::numbers::pi) / (2 * std::numbers::pi * std::numbers::pi);
  CHECK(has_n(sample_file("narrow-line.txt"), line));
  CHECK(doubts_of(sample_file("narrow-line.txt")).empty());
}

TEST_CASE("A massless Gaussian has the energy of its formula") {
  const bosekin::Densities found = sample_file("row-names.txt", {.mass = 0}).densities();
  CHECK(found.energy == doctest::Approx(10 / (16 * std::numbers::pi * std::numbers::pi)).epsilon(1e-4));
}

TEST_CASE("The caller may name the columns") {
  CHECK(error_of([] { return sample_file("no-names.txt"); }) == Mentions{"--initial-columns"});
  CHECK(has_n(sample_file("no-names.txt", {.columns = {"p", "f"}}), gaussian_n(2, 2)));
  const auto read = [](const char* text, const Names& names) {
    return bosekin::parse_distribution(text, {.mass = 0, .columns = names});
  };
  for (const char* text : {"7 4 0\n7 3 1\n", "My start\nx y z\n7,4,0\n7,3,1\n", "# i f p\n7 4 0\n7 3 1\n",
                           "{{7, 4, 0}, {7, 3, 1}}"}) {
    CHECK(read(text, {"i", "f", "p"})(1, 0) == 3);
  }
  const auto refusal = [&](const char* text, const Names& names) {
    return error_of([&] { return read(text, names); });
  };
  CHECK(refusal("0 4\n1 3\n", {"p", "g"}) == Mentions{"--initial-columns is \"p,g\", but it must include"});
  CHECK(refusal("0 4 1\n1 3 1\n", {"p", "f"}) == Mentions{"has 3 fields, but --initial-columns names 2"});
  CHECK(refusal("0 x\n1 3\n2 1\n", {"p", "f"}) == Mentions{"line 1: f = \"x\""});
  CHECK(refusal("f p\n0 4\n1 3\n", {"p", "f"}) == Mentions{"differently from --initial-columns"});
  CHECK(refusal("0 0 4 1\n1 0 3 1\n0 1 2 1\n1 1 1 1\n", {"pperp", "pz", "f"}) == Mentions{"has 4 fields"});
  CHECK(refusal(",0,1,2\n0,0,0,4\n1,1,0,3\n2,0,1,2\n3,1,1,1\n", {"pperp", "pz", "f"}) ==
        Mentions{"has 4 fields"});
}

TEST_CASE("A doubtful name yields to a sure one, and to the rows") {
  for (const char* names :
       {"p f f0", "p f E", "p f k", "k f0 g", "q f E", "p f kT", "p f mu", "p f p[GeV]", "E f g"}) {
    CAPTURE(names);
    const auto f = parse(join(names, "\n0 4 0.5\n1 3 0.25\n2 1 0.75\n"), 0);
    CHECK(f(1, 0.5) == 3);
    CHECK(f.isotropic());
  }
  CHECK(parse("# p f\n# f k\n0 4\n1 3\n# f w\n", 0)(1, 0) == 3);
  CHECK(parse("# f p\nk f0\n0 4\n1 3\n", 0)(1, 0) == 3);
  CHECK(parse("E f\n0.5 4\n1 3\n", 0.5)(1, 0) == 3);
}

TEST_CASE("Polar grids give the n of their formula, in cosines or angles, on nodes or cell centres") {
  const auto in_cosine = [](double p, double c) { return oblate(p * std::sqrt(std::abs(1 - c * c)), p * c); };
  const auto in_angle = [&](double p, double theta) { return in_cosine(p, std::cos(theta)); };
  const auto in_rounded_angle = [&](double p, double theta) {
    return in_angle(p, std::round(theta * 8 / std::numbers::pi) * std::numbers::pi / 8);
  };
  const auto in_degrees = [&](double p, double theta) { return in_angle(p, theta * std::numbers::pi / 180); };
  const auto in_energy = [&](double omega, double c) {
    return in_cosine(std::sqrt(omega * omega - 0.01), c);
  };
  const auto once_at_zero = [](double p, double c) { return p > 0 || c == 0; };
  const auto ps = evenly(0, 0.125, 25);
  for (const std::string& text :
       {"p cos(theta) f\n" + rows_where(ps, evenly(0, 0.25, 5), in_cosine, once_at_zero),
        "p cos theta f\n" + rows_where(ps, evenly(0, 0.25, 5), in_cosine, everywhere),
        "k mu f\n" + rows_where(ps, evenly(-0.875, 0.25, 8), in_cosine, everywhere),
        "p theta f\n" + rows_where(ps, {0, 0.393, 0.785, 1.178, 1.571, 1.963, 2.356, 2.749, 3.142},
                                   in_rounded_angle, everywhere),
        "p theta[deg] f\n" + rows_where(ps, evenly(7.5, 15, 6), in_degrees, everywhere),
        "E cos_theta f\n" + rows_where(evenly(0.15, 0.1, 30), evenly(-1, 0.25, 9), in_energy, everywhere)}) {
    CAPTURE(text.substr(0, 20));
    const auto f = parse(text);
    CHECK(has_n(f, gaussian_n(2, 3), 0.002));
    CHECK(largest_difference(
              f, [](double omega, double pz) { return 10 * std::exp(0.02 - 2 * omega * omega - pz * pz); },
              2.9) < 0.05);
    CHECK(doubts_of(f).empty());
  }
  CHECK(table_refusal("p cos f\n0 0 1\n1 1.5 1\n") ==
        Mentions{"costheta = 1.5, but it must be from -1 to 1"});
}

TEST_CASE("A matrix is read with its side and top as its corner names them") {
  for (const char* text : {"pperp\\pz,0,2\n0,4,2\n1,3,1\n", "pz/pperp 0 1\n0 4 3\n2 2 1\n",
                           "# p_T \\ p_z\t0\t2\n0\t4\t2\n1\t3\t1\n", "pperp 0 2\n# remark\n0 4 2\n1 3 1\n",
                           "Title\nkT\\kz;-2;0;2\n0;2,0;4;2\n1;1;3;1\n"}) {
    CAPTURE(text);
    const auto f = parse(text, 0);
    CHECK(std::vector{f(1, 0), f(2, 2)} == std::vector{3.0, 2.0});
  }
  const char* const bare = ",0,2\n0,4,2\n1,3,1\n";
  CHECK(table_refusal(bare) == Mentions{"--initial-columns"});
  CHECK(bosekin::parse_distribution(bare, {.mass = 0, .columns = {"pz", "pperp", "f"}})(2, 0) == 2);
  CHECK(table_refusal("pperp\\pz,0,2\n0,4\n1,3,1\n") == Mentions{"line 2: \"0,4\" has 2 fields"});
  CHECK(parse("pperp 2 2\npperp pz f\n0 0 4\n1 0 3\n0 1 2\n1 1 1\n", 0)(1, 0) == 3);
}

TEST_CASE("Row names and nested lists are read as R, pandas, Mathematica and Python write them") {
  for (const char* text :
       {"\"p\" \"f\"\n\"a\" 0 4\n\"b\" 0.5 3\n", "p f\n2 0 4\n5 0.5 3\n", "     p  f\n0  0.0  4\n1  0.5  3\n",
        ",p,f\n0,0,4\n1,0.5,3\n", "\"\",\"p\",\"f\"\n\"1\",0,4\n\"2\",0.5,3\n",
        "{{\"p\", \"f\"}, {0, 4.}, {1/2, 30*^-1}}",
        "(* made by Put *)\n{{p, f}, {0, \n 4.`}, {0.5`16., 0.3`20.*^1}};\n", "{p, f}\n{0, 4}\n{0.5, 3}\n",
        "# p f\n[[0.  4. ]\n [0.5 3. ]]\n", "[['p', 'f'], [0, 4], [0.5, 3]]\n"}) {
    CAPTURE(text);
    REQUIRE(table_refusal(text) == "(no error)");
    CHECK(parse(text, 0)(0.5, 0) == 3);
  }
  CHECK(table_refusal("p f\n0 4 0.1\n1 3 0.1\n2 1 0.1\n") == Mentions{"has 3 fields"});
  CHECK(table_refusal("{{p, f},\n {0, 4},\n {1, 3}") == Mentions{"never closed"});
  CHECK(table_refusal("{{p, f},\n {0, 4}, 7,\n {1, 3}}") == Mentions{"stands outside the rows"});
  CHECK(table_refusal("{{p, f}, {0,\n 4},\n {1, x}}") == Mentions{"line 3: f = \"x\""});
}

TEST_CASE("A grid may stop at one |p|, or where f is negligible, but nowhere else") {
  const auto axis = evenly(0, 0.1, 21);
  const auto one = [](double, double) { return 1.0; };
  const auto in_disc = [](double x, double y) { return std::hypot(x, y) < 2 + 1e-9; };
  const auto nan_outside = [&](double x, double y) { return in_disc(x, y) ? 1.0 : NAN; };
  const std::string names = "pperp pz f\n", disc = names + rows_where(axis, axis, one, in_disc);
  for (const std::string& text :
       {disc, rectangle("pperp", evenly(0, 0.1, 25), evenly(0, 0.1, 25), nan_outside)}) {
    CHECK(has_n(parse(text), 8 / (6 * std::numbers::pi * std::numbers::pi), 1e-6));
    CHECK(doubts_of(parse(text)) == Mentions{"ends at p = 2, where f is still 100% of its peak"});
  }
  const auto wide = evenly(0, 0.125, 25);
  const auto above = [](double floor) { return [=](double x, double y) { return oblate(x, y) > floor; }; };
  CHECK(has_n(parse(names + rows_where(wide, wide, oblate, above(1e-6))), gaussian_n(2, 3)));
  CHECK(table_refusal(names + rows_where(wide, wide, oblate, above(0.1))) == Mentions{"has a hole"});
  CHECK(table_refusal(disc.substr(0, disc.find("\n0.5 1 ") + 1)) == Mentions{"may be truncated"});
  CHECK(table_refusal(replaced(disc, "\n0.5 1 1\n", "\n0.5 1 nan\n")) ==
        Mentions{"f is NaN or empty at pperp = 0.5, pz = 1"});
  CHECK(table_refusal(names + "0 0 4\n1 0 3\n0 1 2\n1 1 nan\n") == Mentions{"line 5: f is NaN"});
  CHECK(table_refusal(names + "0.1 0.7 4\n0.4 0.2 3\n0.9 0.5 2\n") == Mentions{"scattered"});
  const char* const heavy = "omega pz f\n1.2 0 4\n2 0 3\n1.2 1 nan\n2 1 1\n";
  CHECK(table_refusal(heavy, 1) == "(no error)");
  CHECK(table_refusal(heavy, 0.1) == Mentions{"line 4: f is NaN or empty at omega = 1.2, pz = 1"});
}

TEST_CASE("Noisy mirror images are averaged, and their difference is told") {
  const auto f = sample_file("noisy-mirror.txt");
  CHECK(f(std::hypot(table_mass, 0.25), 0.25) == (8.2867 + 8.29388) / 2);
  CHECK(has_n(f, gaussian_n(2, 3)));
  const auto tilted = [](double x, double y) { return oblate(x, y) * (y < 0 ? 0.99 : 1.01); };
  CHECK(doubts_of(parse(rectangle("pperp", evenly(0, 0.25, 11), evenly(-2.375, 0.25, 20), tilted))) ==
        Mentions{"differ by 2% on average"});
}

TEST_CASE("A table that stops where f is large is doubted, at either end of either axis") {
  CHECK(doubts_of(sample_file("cut-short.txt")) ==
        Mentions{"ends at p = 1, where f is still 14% of its peak"});
  CHECK(has_n(sample_file("log-grid.txt"), gaussian_n(2, 2)));
  CHECK(doubts_of(sample_file("log-grid.txt")) == Mentions{"no points below p = 0.3; f is continued"});
  const auto whole = evenly(0, 0.1, 30), low = evenly(0, 0.1, 11), high = evenly(0.4, 0.1, 26);
  CHECK(doubts_of(parse(rectangle("pperp", low, whole, oblate))) ==
        Mentions{"ends at pperp = 1, where f is still 14%"});
  CHECK(doubts_of(parse(rectangle("pperp", whole, low, oblate))) ==
        Mentions{"ends at pz = 1, where f is still 5%"});
  CHECK(doubts_of(parse(rectangle("pperp", high, whole, oblate))) ==
        Mentions{"below pperp = 0.4, so f is 0 there"});
  CHECK(doubts_of(parse(rectangle("pperp", whole, high, oblate))) ==
        Mentions{"below pz = 0.4, so f is 0 there"});
  CHECK(doubts_of(parse(rectangle("omega", high, whole, oblate))) == Mentions{"is for this mass"});
  std::vector<double> logarithmic = evenly(std::log(0.01), 0.2, 30);
  for (double& p : logarithmic) p = std::exp(p);
  CHECK(doubts_of(parse(rectangle("pperp", logarithmic, logarithmic, oblate))).empty());
  const auto steep = [](double x, double y) { return oblate(x, y) / std::sqrt(y); };
  CHECK(doubts_of(parse(rectangle("pperp", whole, logarithmic, steep))) == Mentions{"below pz = 0.01"});
  // The edge is at a millionth of the peak, and yet holds most of the energy.
  CHECK(doubts_of(parse(isotropic_table(evenly(0.01, 0.01, 1000), [](double p) { return 1 / (p * p); }))) ==
        Mentions{"ends at p = 10"});
}

TEST_CASE("Neither n nor the doubts depend on the scale of p or of f") {
  for (const double s : {1e-28, 1e-6, 1e6, 1e28}) {
    for (const double height : {1e-60, 1e60}) {
      const auto scaled = [&](double x, double y) { return height * oblate(x / s, y / s); };
      const auto axis = evenly(s / 16, s / 8, 24);
      const auto in_disc = [&](double x, double y) { return std::hypot(x, y) < 3 * s; };
      const auto f = parse("pperp pz f\n" + rows_where(axis, axis, scaled, in_disc), 0.1 * s);
      CHECK(has_n(f, height * s * s * s * gaussian_n(2, 3), 1e-3));
      CHECK(doubts_of(f).empty());
      CHECK(parse(rectangle("pperp", evenly(0, s / 8, 9), axis, scaled), 0).doubts().size() == 1);
    }
  }
}

TEST_CASE("A snapshot with further columns gives back its own values, time and condensate") {
  for (const LatticeBase sites : {LatticeBase{37, 23, 1.7, 3.3}, LatticeBase{8, 8, 0}, LatticeBase{2, 1}}) {
    std::string text = join("# bosekin = 1.0.0\n# mass = ", sites.mass,
                            "\n# initial = p in GeV, n_c = 5\n# condensate = 1\n# time = 10\n# n_c = 0.2\n"
                            "# omega pz f collision volume pperp\n");
    sites.for_each([&](double omega, double pz) {
      const double pperp = std::sqrt(std::max(omega * omega - sites.mass * sites.mass - pz * pz, 0.0));
      text += join(omega, " ", pz, " ", omega + 3 * pz, " -1 0.5 ", pperp, "\n");
    });
    const auto f = parse(text, sites.mass);
    sites.for_each([&](double omega, double pz) { CHECK(f(omega, pz) == omega + 3 * pz); });
    CHECK(f.is_snapshot());
    CHECK(f.time() == 10.0);
    CHECK(f.condensate() == 0.2);
    CHECK(doubts_of(f).empty());
  }
  CHECK_FALSE(sample_file("two-settings.txt").is_snapshot());
}

}  // namespace io_test

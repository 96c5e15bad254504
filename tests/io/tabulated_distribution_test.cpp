#include "bosekin/io/tabulated_distribution.hpp"

#include <doctest/doctest.h>

#include <numbers>
#include <random>

#include "bosekin/io/table_writer.hpp"
#include "io/tables.hpp"

namespace io_test {

constexpr bosekin::Gaussian smooth_start{.f0 = 1.5, .alpha = 2, .beta = 4};

double gaussian_in_pperp(double pperp, double pz) {
  return smooth_start(std::hypot(table_mass, pperp, pz), pz);
}

TEST_CASE("A snapshot gives back exactly its own values, even where the sites carry round-off") {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> uniform(-1e-3, 5);
  for (const LatticeBase sites : {LatticeBase{64, 32}, LatticeBase{37, 23, 1.7, 3.3}, LatticeBase{30, 30, 0},
                                  LatticeBase{7, 40}, LatticeBase{20, 9, 100, 1}, LatticeBase{2, 1}}) {
    std::vector<double> stored;
    const auto f = parse(sites.snapshot([&](double, double) { return stored.emplace_back(uniform(random)); }),
                         sites.mass);
    for (const double error : {1.0, 1 + 5e-16, 1 - 5e-16}) {
      std::vector<double> found;
      sites.for_each([&](double omega, double pz) { found.push_back(f(omega * error, pz / error)); });
      CHECK(found == stored);
    }
    CHECK(f.min_f() == *std::min_element(stored.begin(), stored.end()));
    CHECK(f.max_f() == *std::max_element(stored.begin(), stored.end()));
    CHECK(f.condensate() == 0.2);
    CHECK_FALSE(f.isotropic());
  }
}

TEST_CASE("An isotropic snapshot from TableWriter gives back exactly its own values") {
  const Scratch scratch;
  const std::vector<double> omegas = evenly(table_mass + 1e-3, 1e-3, 500);
  bosekin::TableWriter table(scratch / "snapshot");
  table.setting("initial", "x\n# n_c = 3\nf p\n1 2");
  table.columns({"p", "f", "collision"});
  for (const double omega : omegas)
    table.row({std::sqrt((omega - table_mass) * (omega + table_mass)), 1 / omega, 0});
  table.close();
  const auto f = bosekin::read_distribution(scratch / "snapshot", {.mass = table_mass});
  for (const double omega : omegas) CHECK(f(omega, 0.01) == 1 / omega);
  CHECK(f.isotropic());
  CHECK_FALSE(f.condensate());
}

TEST_CASE("A snapshot converges faster than bilinearly, right down to the mass shell") {
  for (const double mass : {0.0, 0.1, 1.0}) {
    const bosekin::Gaussian exact{.f0 = 1.5 * std::exp(2 * mass * mass)};
    const auto error = [&](int nf, int nz) {
      return largest_difference(parse(LatticeBase{nf, nz, mass}.snapshot(exact), mass), exact, 5, mass) / 1.5;
    };
    const double coarse = error(64, 64);
    CHECK(coarse < 2e-3);
    CHECK(error(256, 256) < coarse / 50);  // second order would give 16
  }
}

TEST_CASE("A peak in pz that is one cell wide keeps its area") {
  const auto axis = evenly(0, 1, 6);
  const auto f = parse(rectangle("pperp", axis, axis, [](double, double pz) { return pz == 0 ? 1.0 : 0.0; }));
  double area = 0;
  for (const double pz : evenly(0.05, 0.1, 30)) area += 0.1 * f(4, pz);
  CHECK(area == doctest::Approx(0.5));
}

TEST_CASE("A grid reaches the axes from zero, from half a cell and from one cell away") {
  for (const double offset : {0.0, 0.5, 1.0}) {
    CAPTURE(offset);
    const auto axis = evenly(offset * 0.05, 0.05, 50);
    CHECK(largest_difference(parse(rectangle("pperp", axis, axis, gaussian_in_pperp)), smooth_start, 2.4) <
          1e-3);
    const auto omegas = evenly(table_mass + axis[0], 0.05, 50);
    CHECK(largest_difference(parse(rectangle("omega", omegas, axis, smooth_start)), smooth_start, 2.4) <
          1e-3);
    const auto thermal = [](double omega, double) { return 2 * std::exp(-omega); };
    const auto f = parse(isotropic_table(axis, [](double p) { return 2 * std::exp(-p); }), 0);
    CHECK(largest_difference(f, thermal, 2.4, 0) < 2e-5);
  }
}

TEST_CASE("A logarithmic grid reaches the axes") {
  std::vector<double> axis = evenly(std::log(0.005), 0.1, 66);
  for (double& p : axis) p = std::exp(p);
  CHECK(largest_difference(parse(rectangle("pperp", axis, axis, gaussian_in_pperp)), smooth_start, 3) < 5e-4);
}

TEST_CASE("Values below the mass shell have no effect") {
  for (const double mass : {0.0, 0.1}) {
    for (const double filling : {0.0, 99.0}) {
      const auto level = [&](double omega, double pz) {
        const bool below = filling == 0 ? omega <= std::hypot(mass, pz) : omega < std::hypot(mass, pz) - 1e-3;
        return below ? filling : 2.0;
      };
      const auto f = parse(rectangle("omega", evenly(0, 0.1, 21), evenly(0, 0.3, 9), level), mass);
      CHECK(largest_difference(
                f, [](double, double) { return 2.0; }, 1.99, mass) == 0);
      CHECK(f.min_f() == 2);
      CHECK(f.max_f() == 2);
    }
  }
}

TEST_CASE("f is even in pz, and zero beyond the grid on every side") {
  const auto one = [](auto...) { return 1.0; };
  const auto band = evenly(1, 0.25, 5);
  const auto shell = parse(isotropic_table(band, one), 0);
  CHECK(std::vector{shell(0.99, 0), shell(1, 0), shell(2, 1), shell(2.01, 0)} ==
        std::vector{0.0, 1.0, 1.0, 0.0});
  const auto ring = parse(rectangle("pperp", band, band, one), 0);
  CHECK(ring(std::hypot(1.1, 1.1), -1.1) == 1);
  for (const double outside : {0.99, 2.01}) {
    CHECK(ring(std::hypot(outside, 1.5), 1.5) == 0);
    CHECK(ring(std::hypot(1.5, outside), outside) == 0);
  }
  const auto slab = parse(rectangle("omega", band, evenly(0, 0.25, 3), one));
  CHECK(std::vector{slab(0.99, 0), slab(1.5, 0.5), slab(1.5, 0.51), slab(2.01, 0)} ==
        std::vector{0.0, 1.0, 0.0, 0.0});
  CHECK(error_of([&] { return slab(NAN, 0); }) == Mentions{"omega = nan"});
}

TEST_CASE("Steps and noise do not overshoot") {
  const auto half = [](double, double) { return 2.5; };
  for (const double edge : {0.3, 1.0, 2.2}) {
    const auto step = [&](double omega, double pz) {
      return omega * omega + 3 * pz * pz < edge * edge ? 5.0 : 0.0;
    };
    CHECK(largest_difference(parse(LatticeBase{64, 64}.snapshot(step)), half, 3) == 2.5);
  }
  std::mt19937 random(5);
  const auto noise = [&](double, double) { return std::generate_canonical<double, 32>(random); };
  CHECK(largest_difference(
            parse(LatticeBase{30, 20}.snapshot(noise)), [](double, double) { return 0.5; }, 5) <= 0.5);
  const auto ramp = parse("p f\n0 0\n0.999999 0\n1 4\n2 2\n2.000001 0\n3 0\n", 0);
  CHECK(ramp(1.5, 0) == 3);
  CHECK(ramp(0.5, 0) == 0);
}

TEST_CASE("The shares beyond a cutoff are those of the incomplete gamma function") {
  // For massless f = exp(-p^2), n goes with Gamma(3/2, L^2) and the energy with Gamma(2, L^2).
  const auto axis = evenly(0, 0.125, 37);
  const auto in_p = [](double p) { return std::exp(-p * p); };
  for (const std::string& text :
       {isotropic_table(axis, in_p),
        rectangle("pperp", axis, axis, [&](double x, double pz) { return in_p(std::hypot(x, pz)); }),
        LatticeBase{40, 37, 0}.snapshot([&](double omega, double) { return in_p(omega); })}) {
    const TabulatedDistribution f = parse(text, 0);
    const double cutoff = 1.3;
    const bosekin::TableShares shares = f.shares_beyond(cutoff);
    CHECK(std::abs(shares.n - std::erfc(cutoff) - 2 * std::numbers::inv_sqrtpi * cutoff * in_p(cutoff)) <
          2e-4);
    CHECK(std::abs(shares.energy - (1 + cutoff * cutoff) * in_p(cutoff)) < 2e-4);
    CHECK(f.shares_beyond(7).n == 0);
  }
}

TEST_CASE("The shares of a filled sphere go with its volume") {
  const auto f = parse(LatticeBase{12, 7, 2}.snapshot([](double, double) { return 1.0; }), 2);
  CHECK(f.shares_beyond(4).n == doctest::Approx(1 - 0.8 * 0.8 * 0.8));
  CHECK(f.shares_beyond(5).n == 0);
  CHECK(f.shares_beyond(0).energy == 1);
  CHECK(parse("p f\n0 0\n1 0\n").shares_beyond(0.5).n == 0);
  CHECK(error_of([&] { return f.shares_beyond(-1); }) == Mentions{"cutoff = -1"});
}

}  // namespace io_test

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

#include "bosekin/background/expansion.hpp"
#include "bosekin/background/mass.hpp"
#include "support/checks.hpp"

TEST_CASE("the rates of a given expansion are the slopes of its logarithm, in any unit of time") {
  for (const double unit : {1e-20, 1.0, 1e20}) {
    const bk::AnyExpansion expansion =
        bk::GivenExpansion{.transverse = [=](double t) { return std::exp(0.3 * t / unit); },
                           .longitudinal = [=](double t) { return 1 + t / unit; }};
    for (const double t : {0.0, 2.0}) {
      CHECK(expansion.rates(t * unit).transverse == near(0.3 / unit, 1e-6));
      CHECK(expansion.rates(t * unit).longitudinal == near(1 / (1 + t) / unit, 1e-6));
    }
  }
  CHECK(bk::expansion_rates(bk::GivenExpansion{}, 0).longitudinal == 0);
  CHECK(bk::expansion_rates(bk::PowerLaw{}, 0).transverse == 0);
  CHECK(bk::scale_factors(bk::PowerLaw{.transverse = 0.5, .longitudinal = 1}, 4).volume() == 16);
}

TEST_CASE("a scale factor that is not positive, and a negative m^2, stop a run") {
  const bk::GivenExpansion crunch{.transverse = [](double t) { return 1 - t; }, .longitudinal = {}};
  CHECK_THROWS_WITH_AS(static_cast<void>(bk::scale_factors(crunch, 2)), doctest::Contains("a_perp = -1"),
                       bk::RunError);
  const bk::AnyMass tachyon = bk::GivenMass{[](double t) { return std::sqrt(1 - t); }};
  CHECK_THROWS_WITH_AS(static_cast<void>(tachyon.at(2, {})), doctest::Contains("negative m^2"), bk::RunError);
  CHECK_REFUSED((bk::ThermalMass{.bare = 1, .lambda = -1}.at(0, {})), "lambda = -1");
}

TEST_CASE("a bare condensate has m^3 = lambda n_c / 2, from any guess and at any scale") {
  for (const double scale : {1e-12, 1.0, 1e12}) {
    for (const double guess : {1e-9, 2 * scale, 1e9}) {
      const double density = 4 * scale * scale * scale;
      const bk::ThermalMass thermal{.bare = 0, .lambda = 4};
      const double m = thermal.at(0, {.at = [=](double mass) { return density / mass; }, .guess = guess});
      CHECK(m == near(2 * scale, 1e-12));
      // The energy of a classical field in a quartic well, in this approximation.
      CHECK(m * density - thermal.mean_field(m) == near(0.75 * m * density, 1e-12));
    }
  }
  CHECK(bk::ThermalMass{.bare = 0, .lambda = 4}.at(0, {.at = [](double) { return 0.0; }}) == 0);
}

TEST_CASE("a hot gas at weak coupling has m^2 = lambda T^2 / 24") {
  const auto fluctuations = [](double m) {
    const auto integrand = [m](double p) { return p * p / std::hypot(p, m) / std::expm1(p); };
    return boost::math::quadrature::gauss<double, 30>::integrate(integrand, 0.0, 30.0) /
           (2 * std::numbers::pi * std::numbers::pi);
  };
  const double m = bk::ThermalMass{.bare = 0, .lambda = 1e-8}.at(0, {.at = fluctuations});
  CHECK(m * m == near(1e-8 / 24, 1e-4));
}

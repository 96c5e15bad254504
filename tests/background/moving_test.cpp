#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/background/thermal_equilibrium.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/solve/moving_evolution.hpp"
#include "support/checks.hpp"
#include "support/free_gas.hpp"

namespace moving_tests {

struct Bosons {
  double g4;
  bool soft_modes = true;

  auto operator()(const bk::Lattice<>& lattice) const {
    return bk::Collision(bk::SpectralSum(lattice, {.radial_nodes = g4 > 0 ? 24 : 1}), bk::Bose{},
                         {.g4 = g4, .soft_modes = soft_modes});
  }
};

using Run = bk::MovingEvolution<Bosons>;

bk::State sampled(const bk::Lattice<>& lattice, const FreeGas& gas) {
  const auto f = [&](double pperp, double pz) {
    return gas.f0 * std::exp(-gas.across * pperp * pperp - gas.along * pz * pz);
  };
  return bk::sample(lattice, bk::InMomenta(f, lattice.mass()));
}

Run run_of(Bosons bosons, const bk::Background& background, const bk::LatticeSettings& settings,
           const FreeGas& gas, double time = 1, double tolerance = 3e-4) {
  const bk::Lattice<> lattice(settings);
  return {bosons, background, lattice, sampled(lattice, gas), time, {.tolerance = tolerance}};
}

/// The share of the particles that are not where they are in `gas`.
double misplaced(const bk::State& state, const FreeGas& gas) {
  const bk::LatticeBase& lattice = state.lattice();
  double wrong = 0;
  for (bk::Index k = 0; k < lattice.size(); ++k) {
    const double pz2 = std::pow(lattice.pz(k), 2),
                 perp2 = std::pow(lattice.omega(k), 2) - std::pow(lattice.mass(), 2) - pz2;
    wrong +=
        lattice.volume(k) * std::abs(state.f()[k] - gas.f0 * std::exp(-gas.across * perp2 - gas.along * pz2));
  }
  return wrong / absolute_number(state);
}

TEST_CASE("without collisions, f and its thermal mass tend to the closed form at second order") {
  const FreeGas start{10, 2, 3};
  for (const bk::PowerLaw law :
       {bk::PowerLaw{0.2, 0.6}, bk::PowerLaw{0.6, 0.2}, bk::PowerLaw{0.5, 0.5}, bk::PowerLaw{0, -0.3}}) {
    const FreeGas end = start.streamed(law.at(4).transverse, law.at(4).longitudinal);
    const double mass = end.thermal_mass(0, 7);
    std::vector<Eigen::Array2d> errors;
    for (const int size : {80, 160}) {
      Run run = run_of({0}, {law, bk::ThermalMass{.bare = 0, .lambda = 7}},
                       {.nf = size, .nz = size, .cutoff = 3, .mass = start.thermal_mass(0, 7)}, start);
      const double n = run.moments().n;
      run.advance(4);
      CHECK(law.at(4).volume() * run.moments().n == near(n, 1e-13));
      CHECK(run.moments().pressure_ratio() == near(end.pressure_ratio(mass, 7), 5e-3));
      errors.emplace_back(misplaced(run.state(), end), std::abs(run.mass() / mass - 1));
    }
    INFO(law.transverse, ", ", law.longitudinal, ": ", errors[0].transpose(), " and ", errors[1].transpose());
    CHECK((errors[0] > std::exp2(1.7) * errors[1]).all());
    CHECK(errors[1].maxCoeff() < 1e-3);
  }
}

TEST_CASE("the lattice follows a gas through six decades of cooling, and back") {
  const FreeGas start{1, 2e-6, 6e-6};
  const auto a = [](double t) { return std::pow(1e3, 1 - std::cos(t)); };
  Run run = run_of({0}, {bk::GivenExpansion{a, a}, bk::FixedMass{0.01}},
                   {.nf = 160, .nz = 48, .cutoff = 3e3, .mass = 0.01}, start, 0);
  for (const double t : {std::numbers::pi, 2 * std::numbers::pi}) {
    run.advance(t);
    CHECK(misplaced(run.state(), start.streamed(a(t), a(t))) < 0.02);
    for (const bk::Doubt& doubt : run.doubts()) FAIL_CHECK(doubt.text);
  }
}

TEST_CASE("a given mass may rise from 0, and jump, and leaves the momenta alone") {
  const FreeGas start{1, 2, 3};
  const bk::GivenMass mass{[](double t) { return t < 1 ? t : 3; }};
  Run run = run_of({0}, {bk::PowerLaw{}, mass}, {.nf = 128, .nz = 48, .cutoff = 3, .mass = 0}, start, 0);
  for (const double t : {0.5, 2.0}) {
    run.advance(t);
    CHECK(run.state().lattice().mass() == mass.mass(t));
    CHECK(misplaced(run.state(), start) < 3e-3);
  }
}

TEST_CASE("a box keeps its total energy, and ends in the self-consistent equilibrium with a condensate") {
  constexpr double lambda = 1;
  Run run = run_of({500}, {bk::PowerLaw{}, bk::ThermalMass{.bare = 0, .lambda = lambda}},
                   {.nf = 64, .nz = 24, .cutoff = 4, .mass = 0}, {100, 2, 2}, 0);
  const bk::Moments start = run.moments();
  run.advance(1e4);
  CHECK(run.moments().energy == near(start.energy, 3e-4));
  CHECK(run.moments().n == near(start.n, 1e-12));

  // At mu = m, T follows from the energy, and m from T.
  double m = 1, temperature = 1, condensate = 0;
  const auto mean = [&](int power) {
    const auto integrand = [&](double v) {
      const double p = v * v, omega = std::hypot(p, m);
      return v * p * p * std::pow(omega, power) / std::expm1(p * p / (omega + m) / temperature);
    };
    return boost::math::quadrature::gauss<double, 30>::integrate(integrand, 0.0, 5.0) /
           std::pow(std::numbers::pi, 2);
  };
  for (int k = 0; k < 200; ++k) {
    condensate = start.n - mean(0);
    const double inverse = mean(-1) + condensate / m;
    temperature *= std::pow(start.energy / (mean(1) + m * condensate - lambda * inverse * inverse / 8), 0.3);
    m = std::sqrt(m * std::sqrt(lambda * inverse / 2));
  }
  REQUIRE(condensate > 0.3 * start.n);
  const auto found = bk::equilibrium(bk::Bose{}, start.n, start.energy, {.bare = 0, .lambda = lambda});
  CHECK(found.mass == near(m, 1e-6));
  CHECK(found.bath.temperature == near(temperature, 1e-6));
  CHECK(found.bath.condensate == near(condensate, 1e-6));
  CHECK(run.mass() == near(m, 2e-3));
  CHECK(run.condensate() == near(condensate, 0.01));
}

TEST_CASE("with expansion and the thermal mass, the energy falls by the work, and beta_eff is the slope") {
  const bk::PowerLaw law{0.2, 0.6};
  Run run = run_of({50}, {law, bk::ThermalMass{.bare = 0.1, .lambda = 2}},
                   {.nf = 48, .nz = 32, .cutoff = 4, .mass = 0.6}, {100, 2, 6});
  constexpr int intervals = 16;
  const double step = std::log(5.0) / intervals, first = run.moments().energy;
  double work = 0, turn = 0;
  const double first_ratio = run.moments().pressure_ratio();
  for (int k = 0; k <= intervals; ++k) {
    run.advance(std::exp(k * step));
    const bk::Moments now = run.moments();
    const double simpson = step / 3 * (k == 0 || k == intervals ? 1 : 2 + 2 * (k % 2));
    work += simpson * law.at(run.time()).volume() *
            (law.longitudinal * now.longitudinal_pressure + 2 * law.transverse * now.transverse_pressure);
    turn += simpson * run.beta_eff();
  }
  CHECK(first - law.at(5).volume() * run.moments().energy == near(work, 1e-3));
  CHECK(std::abs(std::log(first_ratio / run.moments().pressure_ratio()) - turn) < 0.005 * std::log(5.0));
}

TEST_CASE("a massless gas in isotropic expansion is a box in conformal time") {
  const bk::LatticeSettings settings{.nf = 32, .nz = 24, .cutoff = 5, .mass = 0};
  const FreeGas start{2, 2, 6};
  Run run = run_of({2000}, {bk::PowerLaw{0.5, 0.5}, bk::FixedMass{0}}, settings, start, 1, 1e-6);
  const bk::Lattice<> lattice(settings);
  bk::Evolution box(bk::Equation(Bosons{2000}(lattice)), bk::Implicit({.tolerance = 1e-6}),
                    sampled(lattice, start), 0);
  run.advance(9);
  box.advance(2 * (std::sqrt(9.0) - 1));
  CHECK(relative_difference(box.state().f(), sampled(lattice, start).f()) > 0.1);
  CHECK(run.state().lattice().cutoff() == near(5.0 / 3, 1e-13));
  CHECK(relative_difference(run.state().f(), box.state().f()) < 1e-4);
}

TEST_CASE("a saved run in a background goes on to the same numbers, on whichever lattice it had reached") {
  const auto make = [] {
    return run_of({50}, {bk::PowerLaw{0.5, 0.7}, bk::ThermalMass{.bare = 0.5, .lambda = 1}},
                  {.nf = 24, .nz = 16, .cutoff = 4, .mass = 0.5}, {20, 2, 6});
  };
  Run run = make(), resumed = make();
  run.advance(4);
  REQUIRE(run.state().lattice().cutoff() < 3);
  resumed.restore(run.save());
  for (Run* each : {&run, &resumed}) each->advance(9);
  CHECK(resumed.save() == run.save());
  std::vector<double> cut = run.save();
  cut.pop_back();
  CHECK_REFUSED(resumed.restore(cut), "the saved state");
  CHECK(resumed.save() == run.save());
}

TEST_CASE("a background with no value stops the run, which keeps its last state") {
  const auto stops = [](const bk::Background& background, const char* text) {
    Run run = run_of({1}, background, {.nf = 24, .nz = 16, .cutoff = 4, .mass = 1}, {1, 2, 2});
    run.advance(1.5);
    CHECK_THROWS_WITH_AS(run.advance(3), doctest::Contains(text), bk::RunError);
    CHECK(run.time() < 2);
    CHECK(run.moments().n > 0);
  };
  stops({bk::Bjorken{}, bk::GivenMass{[](double t) { return std::sqrt(2 - t); }}}, "negative m^2");
  stops({bk::GivenExpansion{{}, [](double t) { return t < 2 ? 1 : -1; }}, bk::FixedMass{1}}, "a_z = -1");
}

TEST_CASE("a contraction along one axis that leaves the gas too thin for the rows raises a doubt") {
  Run run =
      run_of({0}, {bk::PowerLaw{0, -1}, bk::FixedMass{0.1}}, {.nf = 64, .nz = 32, .cutoff = 3}, {1, 2, 2});
  run.advance(1.2);
  CHECK(run.doubts().empty());
  run.advance(20);
  REQUIRE(!run.doubts().empty());
  CHECK(run.doubts().back().kind == "thin");
}

}  // namespace moving_tests

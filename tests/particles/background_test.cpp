#include "particles/support.hpp"
#include "support/free_gas.hpp"

namespace particle_tests {

TEST_CASE("Free particles have the closed-form thermal mass, pressures and beta_eff in any expansion") {
  constexpr double lambda = 7;
  for (const bk::PowerLaw law : {bk::PowerLaw{0.2, 0.6}, bk::PowerLaw{0.5, -0.2}}) {
    bk::ParticleEnsemble ensemble(paper_model(0).in({law, bk::ThermalMass{.bare = 0, .lambda = lambda}}),
                                  {.particles = 4000, .runs = 10, .mass = 0}, bk::Gaussian{});
    const double n = ensemble.summary().n.mean;
    const auto gas = [&](double t) {
      return FreeGas{100, 2, 6}.streamed(std::pow(t, law.transverse), std::pow(t, law.longitudinal));
    };
    const auto ratio = [&](double t) {
      return gas(t).pressure_ratio(gas(t).thermal_mass(0, lambda), lambda);
    };
    ensemble.advance(8);
    const bk::ParticleSummary found = ensemble.summary();
    const double mass = gas(8).thermal_mass(0, lambda);
    CHECK(law.at(8).volume() * found.n.mean == within(n, 1e-13));
    CHECK(found.mass.mean == within(mass, 5e-4));
    check_agreement(found.kinetic_pressure_ratio, {gas(8).pressure_ratio(mass), 0}, 0.005);
    check_agreement(found.pressure_ratio, {ratio(8), 0}, 0.005);
    check_agreement(found.beta_eff,
                    {std::log(ratio(8 / 1.001) / ratio(8 * 1.001)) / (2 * std::log(1.001)), 0}, 0.005);
  }
}

TEST_CASE("Particles in a box keep their total energy while collisions change the thermal mass") {
  bk::ParticleRun run(paper_model(500).in({bk::PowerLaw{}, bk::ThermalMass{.bare = 0, .lambda = 1}}),
                      {.particles = 2000, .mass = 0, .start = 0}, bk::Gaussian{}, {.condensate = 0.01});
  const double energy = run.moments().energy, mass = run.mass();
  run.advance(1);
  CHECK(run.mass() > 1.02 * mass);
  CHECK(run.moments().energy == within(energy, 1e-7));
}

TEST_CASE("Massless particles in isotropic expansion collide as in a box in conformal time") {
  // |M|^2 = s gains 1 / a^2, so the box's clock is the integral of dt / a^3.
  struct Element {
    [[nodiscard]] double operator()(double s, double /*t*/) const { return 100 * s; }
    [[nodiscard]] static double bound(double s) { return 100 * s; }
  };
  const bk::ParticleModel model(bk::Boltzmann{}, Element{});
  bk::ParticleEnsemble box(model, {.particles = 4000, .runs = 8, .mass = 0, .expanding = false},
                           bk::Gaussian{});
  bk::ParticleEnsemble cosmos(model.in({bk::PowerLaw{0.5, 0.5}, bk::FixedMass{0}}),
                              {.particles = 4000, .runs = 8, .seed = 2, .mass = 0}, bk::Gaussian{});
  box.advance(1 + 2 * (1 - 1 / 3.0));
  cosmos.advance(9);
  CHECK(box.summary().pressure_ratio.mean > 0.5);
  check_agreement(cosmos.summary().pressure_ratio, box.summary().pressure_ratio, 0.02);
  CHECK(81 * cosmos.summary().energy.mean == within(box.summary().energy.mean, 1e-3));
}

TEST_CASE("Saved particles in a background go on to the same numbers, and need that background") {
  const auto model = paper_model().in({bk::PowerLaw{0.2, 0.6}, bk::ThermalMass{.bare = 0.1, .lambda = 3}});
  const bk::ParticleSettings settings{.particles = 500, .runs = 2};
  bk::ParticleEnsemble ensemble(model, settings, bk::Gaussian{});
  ensemble.advance(1.2);
  const std::vector<double> saved = ensemble.save();
  bk::ParticleEnsemble resumed(model, settings, saved);
  for (auto* each : {&ensemble, &resumed}) each->advance(1.5);
  CHECK(resumed.save() == ensemble.save());
  CHECK_REFUSED(bk::ParticleEnsemble(paper_model(), settings, saved), "with a background");
}

TEST_CASE("Particles stop where the mass or the expansion has no value") {
  const bk::GivenMass tachyon{[](double t) { return std::sqrt(1.2 - t); }};
  bk::ParticleRun run(paper_model().in({bk::Bjorken{}, tachyon}), {.particles = 100}, bk::Gaussian{});
  run.advance(1.1);
  CHECK(run.mass() == within(std::sqrt(0.1), 1e-12));
  CHECK_THROWS_WITH_AS(run.advance(2), doctest::Contains("negative m^2"), bk::RunError);
}

}  // namespace particle_tests

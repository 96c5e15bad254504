#include "particles/support.hpp"

namespace particle_tests {
namespace {

/// P_L / P_T of a massless gas that was isotropic at tau = 1 and has streamed freely since.
double streamed_ratio(double tau) {
  const auto omega = [tau](double c) { return std::sqrt(1 - c * c + c * c / (tau * tau)); };
  return integrate([&](double c) { return c * c / (tau * tau * omega(c)); }, 0, 1) /
         integrate([&](double c) { return (1 - c * c) / (2 * omega(c)); }, 0, 1);
}

}  // namespace

TEST_CASE("At zero coupling the gas streams freely, with the closed-form P_L/P_T and beta_eff") {
  bk::ParticleEnsemble ensemble(paper_model(0), {.particles = 5000, .runs = 10, .mass = 0, .time_step = 0.1},
                                bk::Gaussian{.beta = 0});
  const double n = ensemble.summary().n.mean;
  for (const double tau : {1.0, 2.0, 10.0}) {
    ensemble.advance(tau);
    const bk::ParticleSummary summary = ensemble.summary();
    const double beta =
        std::log(streamed_ratio(tau / 1.0001) / streamed_ratio(tau * 1.0001)) / (2 * std::log(1.0001));
    CHECK(tau * summary.n.mean == within(n, 1e-13));
    check_agreement(summary.pressure_ratio, {streamed_ratio(tau), 0}, 0.005);
    check_agreement(summary.beta_eff, {beta, 0}, 0.005);
  }
  CHECK(ensemble.counters().attempts == 0);
}

TEST_CASE("beta_eff is the slope of the run's own P_L/P_T") {
  bk::ParticleEnsemble ensemble(bk::ParticleModel(bk::Boltzmann{}, bk::Contact{.g4 = 200}),
                                {.particles = 10'000, .runs = 8}, bk::Gaussian{});
  const auto summary_at = [&](double tau) {
    ensemble.advance(tau);
    return ensemble.summary();
  };
  const bk::Estimate before = summary_at(1.5).pressure_ratio;
  const bk::Estimate beta = summary_at(1.5 * 1.3).beta_eff;
  const bk::Estimate after = summary_at(1.5 * 1.3 * 1.3).pressure_ratio;
  const double span = 2 * std::log(1.3);
  const double error = std::hypot(before.error / before.mean, after.error / after.mean) / span;
  check_agreement(beta, {std::log(before.mean / after.mean) / span, error}, 0.1);
}

TEST_CASE("A strongly coupled gas expands as an ideal fluid, with energy falling as tau^(-4/3)") {
  bk::ParticleRun run(bk::ParticleModel(bk::Boltzmann{}, bk::Contact{.g4 = 1e5}),
                      {.particles = 1000, .mass = 0}, bk::Gaussian{.beta = 0});
  const double energy = run.moments().energy;
  run.advance(2);
  CHECK(std::log2(energy / run.moments().energy) == within(4.0 / 3, 0.005));
}

}  // namespace particle_tests

#include <boost/math/special_functions/bessel.hpp>

#include "particles/support.hpp"

namespace particle_tests {
namespace {

// dP_L/dt by collisions alone for the paper's start. From quasi-Monte-Carlo integration over both incoming
// momenta and the scattering angle, with the exact f.
constexpr bk::Estimate bose_initial_rate{0.15544, 0.00003};
constexpr bk::Estimate classical_initial_rate{0.15067, 0.00003};

template <class S>
bk::Estimate trial_rate(int seeds, bk::Index particles, int probes) {
  return over_seeds(seeds, [&](std::uint64_t seed) {
    const bk::ParticleRun run(bk::ParticleModel(S{}, bk::Contact{}),
                              {.particles = particles, .seed = seed, .probes = probes}, bk::Gaussian{});
    return run.collision_rates().longitudinal_pressure;
  });
}

/// A box in which both channels matter, with a condensate so wide that the single bound is affordable.
template <class S, class B, class P>
auto dense_box(B bins, P pairs, std::uint64_t seed, bk::Index runs) {
  bk::ParticleEnsemble ensemble(
      bk::ParticleModel(S{}, bk::Contact{.g4 = 2000}, bins, pairs),
      {.particles = 1000, .runs = runs, .seed = seed, .mass = 1, .expanding = false, .start = 0, .probes = 1},
      bk::Gaussian{.f0 = 300, .alpha = 2, .beta = 4}, {.condensate = 0.02});
  ensemble.advance(0.1);
  return ensemble;
}

template <class S, class B>
void check_choices_agree(B bins, bk::Index runs, double precision) {
  const auto fast = dense_box<S>(bins, bk::ShellPairs{}, 1, runs);
  const auto paper = dense_box<S>(bins, bk::SingleBound{}, 2, runs);
  check_agreement(fast.summary().condensate, paper.summary().condensate, precision);
  check_agreement(fast.summary().pressure_ratio, paper.summary().pressure_ratio, precision);
  const auto collisions = static_cast<double>(paper.counters().collisions);
  CHECK(collisions > 500.0 * static_cast<double>(runs));
  CHECK(static_cast<double>(fast.counters().collisions) == within(collisions, 2 * precision));
  CHECK(fast.counters().attempts < paper.counters().attempts / 3);
}

}  // namespace

TEST_CASE("Trial collisions give the initial dP_L/dt of the continuum") {
  check_agreement(trial_rate<bk::Bose>(10, 20'000, 20), bose_initial_rate, 0.015);
  check_agreement(trial_rate<bk::Classical>(10, 20'000, 20), classical_initial_rate, 0.015);
}

TEST_CASE("Trial collisions give the initial dP_L/dt to 0.2%" * doctest::test_suite("slow")) {
  check_agreement(trial_rate<bk::Bose>(20, 200'000, 40), bose_initial_rate, 0.002);
  check_agreement(trial_rate<bk::Classical>(20, 200'000, 40), classical_initial_rate, 0.002);
}

TEST_CASE("Real collisions give the initial dP_L/dt of the continuum") {
  // The one-sided difference of second order, over a time in which P_L gains 6%.
  constexpr double dt = 0.01;
  const bk::Estimate rate = over_seeds(10, [](std::uint64_t seed) {
    bk::ParticleRun run(paper_model(), {.particles = 200'000, .seed = seed, .expanding = false, .start = 0},
                        bk::Gaussian{});
    const auto pressure_at = [&](double t) {
      run.advance(t);
      return run.moments().longitudinal_pressure;
    };
    const double first = pressure_at(0);
    const double second = pressure_at(dt);
    return (4 * second - 3 * first - pressure_at(2 * dt)) / (2 * dt);
  });
  check_agreement(rate, bose_initial_rate, 0.04);
}

TEST_CASE_TEMPLATE("A Boltzmann gas in equilibrium collides at its closed-form rate", P, bk::ShellPairs,
                   bk::SingleBound) {
  // Collisions per volume and time are g^4 <v / (omega1 omega2)> n^2 / (128 pi). For f = exp(-omega / T)
  // that is g^4 T / (1024 pi^5) times the integral of (s - 4m^2) K1(sqrt(s) / T) over sqrt(s).
  const double mass = 1;
  const auto per_energy = [&](double e) {
    return (e * e - 4 * mass * mass) * boost::math::cyl_bessel_k(1, e);
  };
  const double expected = 50 / (1024 * std::pow(pi, 5)) * integrate(per_energy, 2 * mass, 60);
  bk::ParticleRun run(bk::ParticleModel(bk::Boltzmann{}, bk::Contact{}, bk::FineBins(), P{}),
                      {.particles = 20'000, .mass = mass, .expanding = false, .start = 0},
                      [](double omega, double /*pz*/) { return std::exp(-omega); });
  run.advance(10'000);
  const double found = static_cast<double>(run.counters().collisions) * run.moments().n / 20'000 / run.time();
  CHECK(found == within(expected, 0.01));
}

TEST_CASE("The fast choice of pairs agrees with the paper's single bound, with all three bins") {
  check_choices_agree<bk::Bose>(bk::FineBins({.radius = 0.25}), 36, 0.03);
  check_choices_agree<bk::Bose>(bk::SphericalBins({.radius = 0.25}), 36, 0.03);
  check_choices_agree<bk::Classical>(bk::CylindricalBins({.radius = 0.2}), 36, 0.03);
}

TEST_CASE("The two choices of pairs agree to 0.5%" * doctest::test_suite("slow")) {
  check_choices_agree<bk::Bose>(bk::FineBins({.radius = 0.25}), 1400, 0.005);
  check_choices_agree<bk::Bose>(bk::SphericalBins({.radius = 0.25}), 1400, 0.005);
  check_choices_agree<bk::Classical>(bk::CylindricalBins({.radius = 0.2}), 1400, 0.005);
}

}  // namespace particle_tests

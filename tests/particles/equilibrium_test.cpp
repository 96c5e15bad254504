#include <boost/math/tools/roots.hpp>
#include <vector>

#include "particles/support.hpp"

namespace particle_tests {
namespace {

constexpr double box_mass = 0.5;

/// The integral of g(omega) f over d^3p / (2 pi)^3, for f = 1 / (exp((omega - mu) / T) - s).
template <class G>
double thermal_integral(G g, double s, double temperature, double mu) {
  const auto integrand = [&](double p) {
    const double omega = std::hypot(p, box_mass);
    return g(omega) / (std::expm1((omega - mu) / temperature) + 1 - s);
  };
  return isotropic_integral(integrand, 40 * temperature + 5);
}

/// The integral of omega^2 f from the particles' estimate of f, by the midpoint rule.
template <bk::Distribution F>
double second_moment(const F& f) {
  constexpr int radii = 800;
  constexpr int angles = 100;
  constexpr double dp = 8.0 / radii;
  double sum = 0;
  for (int i = 0; i < radii; ++i) {
    const double p = (i + 0.5) * dp;
    const double omega = std::hypot(p, box_mass);
    for (int j = 0; j < angles; ++j) sum += p * p * omega * omega * f(omega, p * (j + 0.5) / angles);
  }
  return sum * dp / (angles * 2 * pi * pi);
}

template <class G>
double root_between(G g, double low, double high) {
  const auto [a, b] = boost::math::tools::bisect(g, low, high, boost::math::tools::eps_tolerance<double>(30));
  return (a + b) / 2;
}

/// The equilibrium with a given density and energy.
struct BoxEquilibrium {
  double temperature;
  double mu;
  double condensate;
};

BoxEquilibrium box_equilibrium(double s, double n, double energy) {
  const auto density = [s](double t, double mu) {
    return thermal_integral([](double) { return 1; }, s, t, mu);
  };
  const auto mu_at = [&](double t) {
    if (s == 1 && density(t, box_mass) <= n) return box_mass;
    return root_between([&](double mu) { return density(t, mu) - n; }, -10, s == 1 ? box_mass : 10);
  };
  const auto kinetic = [](double omega) { return omega - box_mass; };
  const double t = root_between(
      [&](double guess) {
        return thermal_integral(kinetic, s, guess, mu_at(guess)) - (energy - box_mass * n);
      },
      0.05, 1);
  return {t, mu_at(t), n - density(t, mu_at(t))};
}

template <class S>
auto relaxed_box(double f0, double t_end, bk::Index particles, std::uint64_t seed) {
  bk::ParticleRun run(
      bk::ParticleModel(S{}, bk::Contact{.g4 = 1e4}),
      {.particles = particles, .seed = seed, .mass = box_mass, .expanding = false, .start = 0},
      bk::Gaussian{.f0 = f0});
  run.advance(t_end);
  return run;
}

/// P_L = P_T, and the spread of the energies is the thermal one.
template <class S>
void check_relaxation(double f0, double t_end, bk::Index particles, double precision) {
  const bk::Moments start = relaxed_box<S>(f0, 0, 200'000, 1).moments();
  const BoxEquilibrium end = box_equilibrium(S::s, start.n, start.energy);
  constexpr int seeds = 8;
  std::vector<decltype(relaxed_box<S>(f0, 0, 1, 1))> runs;
  runs.reserve(seeds);
  for (int seed = 1; seed <= seeds; ++seed) runs.push_back(relaxed_box<S>(f0, t_end, particles, seed));
  const auto mean = [&](auto measure) {
    return over_seeds(seeds, [&](std::uint64_t seed) { return measure(runs[seed - 1]); });
  };
  check_agreement(mean([](const auto& run) { return run.moments().pressure_ratio(); }), {1, 0},
                  4 * precision);
  const double expected =
      box_mass * box_mass * end.condensate +
      thermal_integral([](double omega) { return omega * omega; }, S::s, end.temperature, end.mu);
  const auto found = [](const auto& run) {
    return second_moment(run.distribution()) + box_mass * box_mass * run.moments().condensate;
  };
  check_agreement(mean(found), {expected, 0}, precision);
  CHECK(second_moment(bk::Gaussian{.f0 = f0}) != within(expected, 4 * mean(found).error / expected));
  if (end.condensate < 1e-6 * start.n) return;
  // The condensate's ball also holds thermal particles.
  const auto thermal = [&](double p) { return 2 * box_mass * end.temperature / (p * p); };
  const double in_ball = isotropic_integral(thermal, bk::FineBinSettings{}.radius);
  check_agreement(mean([](const auto& run) { return run.moments().condensate; }),
                  {end.condensate + in_ball, 0}, 3 * precision);
}

}  // namespace

TEST_CASE("A box conserves particles and energy through many collisions") {
  bk::ParticleRun run(paper_model(), {.particles = 2000, .expanding = false, .start = 0}, bk::Gaussian{});
  const bk::Moments before = run.moments();
  run.advance(0.5);
  CHECK(run.counters().collisions > 20 * 2000);
  CHECK(run.moments().n == before.n);
  CHECK(run.moments().energy == within(before.energy, 1e-13));
}

TEST_CASE("A Boltzmann box relaxes to the Maxwell-Juettner distribution") {
  check_relaxation<bk::Boltzmann>(3, 60, 4000, 0.004);
}

TEST_CASE("An underpopulated box relaxes to the Bose-Einstein distribution") {
  check_relaxation<bk::Bose>(1, 150, 2000, 0.005);
}

TEST_CASE("An overpopulated box ends with the predicted condensate" * doctest::test_suite("slow")) {
  check_relaxation<bk::Bose>(40, 8, 60'000, 0.003);
}

}  // namespace particle_tests

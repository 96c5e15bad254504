#include <limits>

#include "particles/support.hpp"

namespace particle_tests {

TEST_CASE("A massless Gaussian is sampled with its closed-form density and pressures") {
  // With a = alpha + beta c^2, the integrals of p^2 and p^3 times exp(-a p^2) are sqrt(pi) / (4 a^1.5) and
  // 1 / (2 a^2).
  for (const double beta : {4.0, 4000.0}) {
    const bk::Gaussian f{.beta = beta};
    const auto pressure = [&](auto share) {
      const auto g = [&](double c) { return share(c) / (2 * std::pow(f.alpha + beta * c * c, 2)); };
      return f.f0 / (2 * pi * pi) * integrate(g, 0, 1);
    };
    const bk::ParticleSummary found =
        bk::ParticleEnsemble(paper_model(0), {.particles = 20'000, .runs = 16, .mass = 0}, f).summary();
    CHECK(found.n.mean == within(f.f0 / (8 * std::pow(pi, 1.5) * f.alpha * std::sqrt(f.alpha + beta)), 1e-5));
    CHECK(found.transverse_pressure.mean == within(pressure([](double c) { return (1 - c * c) / 2; }), 2e-4));
    check_agreement(found.longitudinal_pressure, {pressure([](double c) { return c * c; }), 0}, 0.01);
  }
}

TEST_CASE("Steps in f are sampled with their exact density") {
  const auto ball = [](double omega, double /*pz*/) {
    return omega * omega - 0.01 < 1.03 * 1.03 ? 11.84 : 0.0;
  };
  const bk::Moments found = bk::ParticleRun(paper_model(), {.particles = 20'000}, ball).moments();
  CHECK(found.n == within(11.84 * std::pow(1.03, 3) / (6 * pi * pi), 1e-6));
  CHECK(found.energy ==
        within(isotropic_integral([](double p) { return 11.84 * std::hypot(p, 0.1); }, 1.03), 1e-3));

  // The tip of a corner can slip between the points at which f is first looked at.
  const auto can = [](double omega, double pz) {
    return pz < 0.3 && omega * omega - 0.01 - pz * pz < 2 ? 5.0 : 0.0;
  };
  CHECK(bk::ParticleRun(paper_model(), {.particles = 10}, can).moments().n ==
        within(5 * (2 * pi * 0.6) / std::pow(2 * pi, 3), 5e-4));
}

TEST_CASE("A Bose-Einstein distribution at mu = m is sampled despite its pole") {
  const auto f = [](double omega, double /*pz*/) { return 1 / std::expm1((omega - 0.1) / 0.5); };
  const double n = isotropic_integral([&](double p) { return f(std::hypot(p, 0.1), 0); }, 30);
  CHECK(bk::ParticleRun(paper_model(), {.particles = 10}, f).moments().n == within(n, 1e-5));
}

TEST_CASE("The start's condensate is at rest, and adds to n and the energy alone") {
  const bk::ParticleSettings settings{.particles = 20'000};
  const bk::Moments gas = bk::ParticleRun(paper_model(), settings, bk::Gaussian{}).moments();
  const bk::ParticleRun run(paper_model(), settings, bk::Gaussian{}, {.condensate = 0.3});
  CHECK(run.moments().n == within(gas.n + 0.3, 1e-12));
  CHECK(run.moments().condensate == within(0.3, 1e-3));
  CHECK(run.moments().energy == within(gas.energy + 0.1 * 0.3, 1e-3));
  CHECK(run.moments().transverse_pressure == within(gas.transverse_pressure, 3e-3));
  CHECK(run.moments_without_condensate().n == within(gas.n, 1e-3));
  CHECK(run.distribution()(0.1, 0) == 0);
}

TEST_CASE("The estimate of f gives back the start") {
  const bk::Gaussian f;
  const auto estimate =
      bk::ParticleEnsemble(paper_model(), {.particles = 100'000, .runs = 2}, f).distribution();
  for (const auto& [omega, pz] : {std::pair{0.5, 0.1}, {0.7, 0.3}, {0.9, 0.02}}) {
    CHECK(estimate(omega, pz) == within(f(omega, pz), 0.15));
    CHECK(estimate(omega, -pz) == estimate(omega, pz));
  }
  CHECK(estimate(0.5, 0.6) == 0);
  CHECK(estimate(1e3, 0) == 0);
}

TEST_CASE("A bad start is refused with the value and its range") {
  const auto start = [](bk::ParticleSettings settings, auto f, double condensate = 0) {
    return bk::ParticleRun(paper_model(), settings, f, {.condensate = condensate});
  };
  const auto constant = [](double value) { return [value](double, double) { return value; }; };
  const bk::Gaussian f;
  CHECK_REFUSED(start({.particles = 0}, f), "particles = 0, but it must be from 1 to 100000000");
  CHECK_REFUSED(start({.particles = 100'000'001}, f), "particles = 100000001");
  CHECK_REFUSED(start({.runs = 0}, f), "runs = 0");
  CHECK_REFUSED(start({.mass = -1}, f), "mass = -1");
  CHECK_REFUSED(start({.start = 0}, f), "with expansion, the first time = 0");
  CHECK_REFUSED(start({.time_step = 1}, f), "time_step = 1");
  CHECK_REFUSED(start({.probes = 0}, f), "probes = 0");
  CHECK_REFUSED(start({}, f, -1), "condensate = -1");
  CHECK_REFUSED(start({.mass = 0}, f, 1), "must be 0 when mass = 0");
  CHECK_REFUSED(start({}, bk::Gaussian{.f0 = -1}), "f0 = -1");
  CHECK_REFUSED(start({}, constant(-1)), "f = -1 at omega");
  CHECK_REFUSED(start({}, constant(std::numeric_limits<double>::quiet_NaN())), "f = nan");
  CHECK_REFUSED(start({}, constant(1)), "no cutoff");
  CHECK_REFUSED(start({}, bk::Gaussian{.alpha = 0}), "no cutoff");
  CHECK_REFUSED(start({}, bk::Gaussian{.alpha = 1e-64}), "the start's scale of momenta = ");
  CHECK_REFUSED(
      start({.mass = 0}, [](double omega, double) { return std::exp(-omega) / std::pow(omega, 3.5); }),
      "give a condensate as n_c");
  CHECK_REFUSED(paper_model(-1), "g4 = -1");
  CHECK_REFUSED(bk::ParticleRun(bk::ParticleModel(bk::Boltzmann{}, bk::Contact{}), {}, f, {.condensate = 1}),
                "these statistics have no condensate");
  CHECK_REFUSED(start({.particles = 10}, f).step(0.5), "the end time = 0.5");
}

}  // namespace particle_tests

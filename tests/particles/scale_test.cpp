#include <vector>

#include "particles/support.hpp"

namespace particle_tests {
namespace {

/// The paper's case with momenta times s, times over s, and g^4 f0 as in the paper.
template <class B>
auto rescaled(double s, B bins, bk::Index particles, bk::Index runs, double f0 = 100) {
  return bk::ParticleEnsemble(
      bk::ParticleModel(bk::Bose{}, bk::Contact{.g4 = 5000 / f0}, std::move(bins)),
      {.particles = particles, .runs = runs, .mass = 0.1 * s, .start = 1 / s, .time_step = 0.1, .probes = 1},
      bk::Gaussian{.f0 = f0, .alpha = 2 / (s * s), .beta = 4 / (s * s)});
}

template <class B>
bk::ParticleSummary evolved(double s, double f0 = 100) {
  auto ensemble = rescaled(s, B(), 600, 8, f0);
  ensemble.advance(1.5 / s);
  return ensemble.summary();
}

}  // namespace

TEST_CASE_TEMPLATE(
    "With default bins, a rescaled gas has the same P_L/P_T and the same share in the condensate", B,
    bk::FineBins, bk::CylindricalBins, bk::SphericalBins) {
  const bk::ParticleSummary expected = evolved<B>(1);
  bk::detail::Random random(3);
  for (const double s : {1e-6, std::pow(10.0, 12 * random.uniform() - 6), 1e6}) {
    CAPTURE(s);
    const bk::ParticleSummary found = evolved<B>(s);
    const double volume = s * s * s;
    CHECK(found.n.mean == within(volume * expected.n.mean, 1e-5));
    check_agreement(found.pressure_ratio, expected.pressure_ratio, 0.08);
    check_agreement({found.condensate.mean / volume, found.condensate.error / volume}, expected.condensate,
                    0.25);
    CHECK(found.unbinned_share.mean < 1e-3);
  }
}

TEST_CASE("A dilute gas of particles depends on g^4 f0 alone") {
  check_agreement(evolved<bk::FineBins>(1, 1e-30).pressure_ratio,
                  evolved<bk::FineBins>(1, 1e-3).pressure_ratio, 0.08);
}

TEST_CASE("A Gaussian has the scale sqrt(2 / alpha) of its widest direction, wherever it lies") {
  const auto scale = [](double mass, double alpha, double beta) {
    return bk::ParticleRun(paper_model(), {.particles = 1, .mass = mass},
                           bk::Gaussian{.alpha = alpha, .beta = beta})
        .scale();
  };
  for (const double beta : {0.0, 0.1, 4.0, 4000.0}) {
    for (const double mass : {0.0, 0.1, 3.0}) CHECK(scale(mass, 2, beta) == 1);
  }
  CHECK(scale(0, 2, -1.5) == 2);
  for (const double s : {1e-25, 3e-9, 0.07, 5e11, 1e25}) CHECK(scale(0, 2 / (s * s), 0) == within(s, 1e-12));
}

TEST_CASE("A shell of particles is found far from 1") {
  for (const double s : {1e-12, 1e12}) {
    const auto shell = [s](double omega, double /*pz*/) { return omega > s && omega < 2 * s ? 1.0 : 0.0; };
    CHECK(bk::ParticleRun(paper_model(), {.particles = 1, .mass = 0}, shell).moments().n ==
          within(7 * s * s * s / (6 * pi * pi), 1e-5));
  }
}

TEST_CASE("A size that is given is a momentum, and the others follow the gas") {
  const auto sizes = [](double s, bk::FineBinSettings given) {
    return rescaled(s, bk::FineBins(given), 1, 1).bins().settings();
  };
  CHECK(sizes(1, {}).radius == 0.02);
  CHECK(sizes(1, {}).reach == 32);
  CHECK(sizes(10, {.radius = 0.02}).radius == 0.02);
  CHECK(sizes(10, {.radius = 0.02}).reach == 320);
  CHECK(sizes(10, {.reach = 32}).reach == 32);
  CHECK(sizes(10, {.scale = 2}).radius == 0.04);
  for (const double s : {1e-9, 1e6}) CHECK(sizes(s, {.radius = 0.01 * s}).reach == within(32 * s, 1e-12));
  CHECK_REFUSED(sizes(1e9, {.radius = 0.02}), "radius = 0.02, but it must be from 320");
}

TEST_CASE("A saved ensemble keeps its scale, and one of format 1 the bins of Q = 1") {
  const auto resumed = [](const std::vector<double>& saved) {
    return bk::ParticleEnsemble(
        paper_model(), {.particles = 200, .runs = 1, .mass = 0.1 * 10, .start = 0.1, .time_step = 0.1},
        saved);
  };
  auto straight = rescaled(10, bk::FineBins(), 200, 1);
  auto again = resumed(straight.save());
  straight.advance(0.12);
  again.advance(0.12);
  CHECK(again.save() == straight.save());

  std::vector<double> old = rescaled(10, bk::FineBins({.scale = 1}), 200, 1).save();
  old.erase(old.begin());
  old[0] = 1;
  CHECK(resumed(old).bins().settings().radius == 0.02);
}

}  // namespace particle_tests

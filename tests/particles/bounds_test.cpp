#include <algorithm>
#include <vector>

#include "particles/support.hpp"

namespace particle_tests {
namespace {

/// |M|^2 = 50 s, which claims never to exceed 50.
struct BoastfulElement {
  double operator()(double s, double /*t*/) const { return 50 * s; }
  [[nodiscard]] static double bound(double /*s_max*/) { return 50; }
};

struct FixedElement {
  double value;
  double stated;
  double operator()(double /*s*/, double /*t*/) const { return value; }
  [[nodiscard]] double bound(double /*s_max*/) const { return stated; }
};

/// Bins that misstate where they lie.
struct MisplacedBins : bk::SphericalBins {
  [[nodiscard]] bk::BinShape shape(int bin) const {
    bk::BinShape stated = bk::SphericalBins::shape(bin);
    if (bin == 2) stated = {.volume = stated.volume / 100, .low = 5, .high = 6};
    return stated;
  }
};

/// The paper's extremes, from figure g2f0, have g^2 f0 = 700.
template <class S, class B>
void check_no_violations(double g2, bk::Index particles, double t_end) {
  CAPTURE(g2);
  bk::ParticleRun run(bk::ParticleModel(S{}, bk::Contact{.g4 = g2 * g2}, B()), {.particles = particles},
                      bk::Gaussian{.f0 = 700 / g2});
  const double n = run.moments().n;
  run.advance(t_end);
  CHECK(run.counters().violations == 0);
  CHECK(run.counters().collisions > particles);
  CHECK(t_end * run.moments().n == within(n, 1e-12));
}

}  // namespace

TEST_CASE("A profile's ceiling holds for every pair, however rough the profile") {
  bk::detail::Random random(2);
  for (const double mass : {0.0, 0.1, 3.0}) {
    const bk::detail::Shells shells(1e-4, 20);
    bk::detail::Profile profile(shells, mass);
    std::vector<double> values(shells.size());
    double closest = 0;
    for (int trial = 0; trial < 50; ++trial) {
      for (double& value : values) value = random.uniform() < 0.5 ? 0 : std::pow(1e6, random.uniform());
      profile.assign(values);
      for (int k = 0; k < 2000; ++k) {
        const auto one = random_particle(random, std::pow(1e-3, random.uniform()), mass);
        const auto two = random_particle(random, std::pow(1e-3, random.uniform()), mass);
        const bk::detail::Pair pair(one, two, mass);
        const double rate = pair.speed() * profile.window(pair.lowest(), pair.highest()).mean;
        closest = std::max(closest, rate / profile.ceiling(shells.find(std::max(one.kinetic, two.kinetic))));
      }
    }
    CHECK(closest <= 1 + 1e-12);
    CHECK(closest > 0.8);
  }
}

TEST_CASE("The alias table draws each outcome in proportion to its weight") {
  const std::vector<double> weights{5, 0.1, 2, 0.9, 12};
  bk::detail::AliasTable table;
  REQUIRE(table.assign(weights) == within(20, 1e-15));
  bk::detail::Random random(3);
  std::vector<double> counts(weights.size());
  for (int k = 0; k < 1'000'000; ++k) ++counts[table.draw(random)];
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const double expected = 1e6 * weights[k] / 20;
    CHECK(std::abs(counts[k] - expected) < 4 * std::sqrt(expected));
  }
}

TEST_CASE("Groups stay in order and lose no particle as their members are replaced") {
  constexpr int count = 12;
  bk::detail::Random random(4);
  const auto group_of = [](const bk::detail::Particle& p) { return static_cast<int>(p.kinetic); };
  const auto fresh = [&] { return bk::detail::Particle{.kinetic = count * random.uniform()}; };
  std::vector<bk::detail::Particle> particles(20);
  std::generate(particles.begin(), particles.end(), fresh);
  bk::detail::Groups groups(particles, count, group_of);
  for (int k = 0; k < 2000; ++k) {
    REQUIRE(std::is_sorted(particles.begin(), particles.end(),
                           [&](const auto& a, const auto& b) { return group_of(a) < group_of(b); }));
    const auto [i, j] = random.below(20, 20);
    if (i == j) continue;
    auto expected = particles;
    const auto arrival = expected[i] = fresh();
    bk::detail::Groups::Place watched{group_of(particles[j]), j};
    groups.replace({group_of(particles[i]), i}, arrival, group_of(arrival), watched);
    REQUIRE(particles[watched.index].kinetic == expected[j].kinetic);
    const auto same = [](const auto& a, const auto& b) { return a.kinetic == b.kinetic; };
    REQUIRE(std::is_permutation(particles.begin(), particles.end(), expected.begin(), same));
  }
}

TEST_CASE("No bound is broken at the paper's extremes") {
  for (const double g2 : {0.35, 100.0}) {
    check_no_violations<bk::Bose, bk::FineBins>(g2, 1000, 2);
    check_no_violations<bk::Classical, bk::CylindricalBins>(g2, 1000, 2);
  }
}

TEST_CASE("No bound is broken in any of the paper's cases up to tau = 100" * doctest::test_suite("slow")) {
  for (const double g2 : {0.35, 1.4, 7.0, 45.0, 100.0}) {
    check_no_violations<bk::Bose, bk::FineBins>(g2, 20'000, 100);
    check_no_violations<bk::Bose, bk::CylindricalBins>(g2, 20'000, 100);
  }
  check_no_violations<bk::Classical, bk::FineBins>(7, 20'000, 100);
  check_no_violations<bk::Classical, bk::CylindricalBins>(7, 20'000, 100);
}

TEST_CASE("A matrix element that breaks its bound stops the run for good") {
  // Cold enough to start within the bound; the tail then heats up and breaks it.
  const auto cold = [](double omega, double /*pz*/) { return omega < 0.45 ? 100.0 : 0.0; };
  bk::ParticleRun run(bk::ParticleModel(bk::Bose{}, BoastfulElement{}),
                      {.particles = 2000, .expanding = false}, cold);
  CHECK_THROWS_WITH_AS(run.advance(1e3), doctest::Contains("the matrix element's bound, 50"), bk::RunError);
  CHECK(run.counters().violations == 1);
  CHECK_THROWS_AS(run.advance(1e3), bk::RunError);
  CHECK_THROWS_AS(static_cast<void>(run.moments()), bk::RunError);
}

TEST_CASE("A matrix element or bound that is negative or NaN stops the run") {
  const double nan = std::nan("");
  for (const FixedElement element : {FixedElement{-1, 50}, {nan, 50}, {50, nan}, {50, -1}}) {
    const bk::ParticleModel model(bk::Bose{}, element);
    CHECK_THROWS_AS(bk::ParticleRun(model, {.particles = 1000}, bk::Gaussian{}).advance(2), bk::RunError);
  }
}

TEST_CASE("Bins that misstate their momenta stop the run") {
  const bk::ParticleModel model(bk::Bose{}, bk::Contact{}, MisplacedBins());
  CHECK_THROWS_WITH_AS(bk::ParticleRun(model, {.particles = 1000}, bk::Gaussian{}).advance(2),
                       doctest::Contains("exceeds its bound"), bk::RunError);
}

}  // namespace particle_tests

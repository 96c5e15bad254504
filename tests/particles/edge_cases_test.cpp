#include <vector>

#include "particles/support.hpp"

namespace particle_tests {
namespace {

using Momentum = std::array<double, 3>;

/// Collides the given particles in a box, checks that nothing is lost, and returns the collisions.
template <class P>
std::int64_t collide_given(const std::vector<Momentum>& momenta, double mass) {
  const bk::detail::ParticleSolver solver(
      bk::ParticleModel(bk::Bose{}, bk::Contact{}, bk::SphericalBins({.radius = 0.2, .width = 0.5}), P{}),
      {.mass = mass, .expanding = false});
  bk::detail::RunState state{.gas = {.mass = mass, .weight = 1e-3}};
  for (const auto& [x, y, z] : momenta)
    state.gas.particles.push_back(bk::detail::Particle::on_shell(x, y, z, mass));
  const auto totals = [&] {
    Eigen::Vector4d sum = Eigen::Vector4d::Zero();
    for (const auto& p : state.gas.particles) sum += Eigen::Vector4d(p.x, p.y, p.z, p.kinetic);
    return sum;
  };
  const Eigen::Vector4d before = totals();
  solver.slice(state, 0, 2e4);
  CHECK(state.gas.particles.size() == momenta.size());
  CHECK((totals() - before).norm() <= 1e-12 * before.norm());
  CHECK(state.counters.violations == 0);
  return state.counters.collisions;
}

}  // namespace

TEST_CASE_TEMPLATE("Special pairs collide, or not, as their kinematics say", P, bk::ShellPairs,
                   bk::SingleBound) {
  const Momentum p{0.3, -0.2, 0.5};
  const Momentum opposite{-0.3, 0.2, -0.5};
  const Momentum rest{0, 0, 0};
  CHECK(collide_given<P>({}, 0.5) == 0);
  CHECK(collide_given<P>({p}, 0.5) == 0);
  CHECK(collide_given<P>({p, p}, 0.5) == 0);  // no relative motion
  CHECK(collide_given<P>({rest, rest, rest}, 0.5) == 0);
  CHECK(collide_given<P>({p, opposite}, 0.5) > 0);
  CHECK(collide_given<P>({p, rest}, 0.5) > 0);
  CHECK(collide_given<P>({p, opposite}, 0) > 0);
  CHECK(collide_given<P>({p, p}, 0) > 0);  // the rate of a contact interaction stays finite at s = 0
  CHECK(collide_given<P>({p, opposite, p, rest, {0, 0, 8}}, 0.5) > 0);
}

TEST_CASE("A pair does not stimulate itself, and empty bins stimulate nothing") {
  // Classical statistics has only stimulated collisions.
  bk::ParticleRun run(bk::ParticleModel(bk::Classical{}, bk::Contact{}, bk::SphericalBins({.width = 3})),
                      {.particles = 2, .expanding = false}, bk::Gaussian{});
  run.advance(100);
  CHECK(run.counters().attempts > 100);
  CHECK(run.counters().collisions == 0);
}

TEST_CASE("Beyond the last bin, bosons collide as a Boltzmann gas") {
  const auto hard = [](double omega, double /*pz*/) { return omega > 20 && omega < 21 ? 1.0 : 0.0; };
  const auto collisions = [&](auto statistics) {
    bk::ParticleRun run(bk::ParticleModel(statistics, bk::Contact{}, bk::FineBins({.reach = 0.1})),
                        {.particles = 20'000, .expanding = false, .start = 0}, hard);
    run.advance(200);
    CHECK(run.unbinned_share() == 1);
    return static_cast<double>(run.counters().collisions);
  };
  CHECK(collisions(bk::Bose{}) == within(collisions(bk::Boltzmann{}), 0.03));
}

TEST_CASE("An empty gas stays empty, and can be saved") {
  bk::ParticleEnsemble ensemble(paper_model(), {}, bk::Gaussian{.f0 = 0});
  ensemble.advance(2);
  const bk::ParticleEnsemble again(paper_model(), {}, ensemble.save());
  CHECK(again.time() == 2);
  CHECK(again.summary().n.mean == 0);
  CHECK(again.summary().energy.mean == 0);
  CHECK(again.counters().attempts == 0);
}

TEST_CASE("A lone particle only streams") {
  bk::ParticleRun run(paper_model(), {.particles = 1}, bk::Gaussian{});
  const bk::Moments before = run.moments();
  run.advance(4);
  CHECK(run.moments().rho_z == within(before.rho_z / 16, 1e-12));
  CHECK(run.beta_eff() == within(2, 1e-12));
  CHECK(run.counters().collisions == 0);
}

TEST_CASE("A pure condensate only dilutes") {
  bk::ParticleRun run(paper_model(), {.particles = 100}, bk::Gaussian{.f0 = 0}, {.condensate = 1});
  run.advance(4);
  CHECK(run.moments().condensate == within(0.25, 1e-12));
  CHECK(run.moments().energy == within(0.025, 1e-12));
  CHECK(run.counters().collisions == 0);
}

TEST_CASE("A massless overpopulated box fills the condensate's ball and keeps its energy") {
  bk::ParticleRun run(paper_model(), {.particles = 1000, .mass = 0, .expanding = false, .start = 0},
                      bk::Gaussian{});
  const bk::Moments before = run.moments();
  run.advance(0.3);
  CHECK(run.moments().condensate > 0.1 * before.n);
  CHECK(run.moments().energy == within(before.energy, 1e-12));
}

TEST_CASE("A coupling too strong to follow stops the run at once") {
  for (const double g4 : {1e20, 1e308}) {
    CHECK_THROWS_AS(bk::ParticleRun(paper_model(g4), {.particles = 100}, bk::Gaussian{}).advance(2),
                    bk::RunError);
  }
}

}  // namespace particle_tests

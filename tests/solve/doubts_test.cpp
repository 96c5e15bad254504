#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/solve/evolve.hpp"
#include "bosekin/stepper/rk32.hpp"
#include "bosekin/stepper/rkc.hpp"
#include "bosekin/streaming/streamline.hpp"
#include "support/checks.hpp"

namespace {

auto expanding_bosons(const bk::Lattice<>& lattice, double g4) {
  return bk::Equation(bk::Collision(bk::SpectralSum(lattice, {.radial_nodes = 32}), bk::Bose{}, {.g4 = g4}),
                      bk::Streamline(lattice));
}

/// A run in units in which momenta are s times as large.
template <class Stepper>
std::pair<double, bk::Effort> run_at_scale(double s, std::vector<double> times) {
  const bk::Lattice<> lattice({.nf = 24, .nz = 16, .cutoff = 4 * s, .mass = 0.3 * s});
  bk::State state = bk::sample(lattice, bk::Gaussian{.alpha = 2 / (s * s), .beta = 4 / (s * s)},
                               {.condensate = 1e-6 * s * s * s});
  for (double& time : times) time /= s;
  const bk::Effort effort = bk::evolve(expanding_bosons(lattice, 50), Stepper(), state, times);
  return {bk::moments(lattice, state).pressure_ratio(), effort};
}

}  // namespace

TEST_CASE("a doubt that passes between two output times is still reported, and survives saving") {
  const bk::Lattice<> lattice({.nf = 24, .nz = 16, .cutoff = 2.5});
  const bk::State start = bk::sample(lattice, bk::Gaussian{.f0 = 10}, {.condensate = 1e-6});
  const auto about_cutoff = [](const std::vector<bk::Doubt>& doubts) {
    return std::count_if(doubts.begin(), doubts.end(),
                         [](const bk::Doubt& doubt) { return doubt.kind == "cutoff"; });
  };
  bk::State state = start;
  bk::evolve(expanding_bosons(lattice, 1e4), bk::Rkc(), state, {1, 30},
             [&](double time, const bk::State& now, const std::vector<bk::Doubt>& doubts) {
               CHECK(!bk::health(lattice, now, bk::Bose{}).cutoff_too_low());
               CHECK(about_cutoff(doubts) == (time > 1 ? 1 : 0));
             });

  bk::Evolution first(expanding_bosons(lattice, 1e4), bk::Rkc(), start, 1);
  first.advance(30);
  bk::Evolution second(expanding_bosons(lattice, 1e4), bk::Rkc(), start, 1);
  second.restore(first.save());
  CHECK(about_cutoff(second.doubts()) == 1);
  CHECK(second.worst_health().cutoff_too_low());
}

TEST_CASE_TEMPLATE("the unit of momentum changes neither a run's result nor its cost", S, bk::Rkc, bk::Rk32) {
  const auto [ratio, effort] = run_at_scale<S>(1, {1, 1.5});
  for (const double s : {1e-20, 3e-6, 7e5, 1e20}) {
    const auto [other_ratio, other_effort] = run_at_scale<S>(s, {1, 1.5});
    CHECK(other_ratio == near(ratio, 3e-4));
    CHECK(static_cast<double>(other_effort.evaluations) ==
          near(static_cast<double>(effort.evaluations), 0.2));
  }
}

TEST_CASE_TEMPLATE("output times a rounding error apart, or far from 0, do not stop a run", S, bk::Rkc,
                   bk::Rk32) {
  const double expected = run_at_scale<S>(1, {1, 1.5}).first;
  CHECK(run_at_scale<S>(1, {1, std::nextafter(1, 2), 1.5}).first == near(expected, 1e-3));
  CHECK(run_at_scale<S>(1, {1, 1.2, std::nextafter(1.2, 2), 1.5}).first == near(expected, 1e-3));
  // So late, the expansion does nothing in this time.
  CHECK(run_at_scale<S>(1, {1e10, 1e10 + 0.5}).first ==
        near(run_at_scale<S>(1, {1e5, 1e5 + 0.5}).first, 1e-3));
  CHECK_THROWS_WITH_AS(run_at_scale<S>(1, {1e15, 1e15 + 1}), doctest::Contains("lost in rounding"),
                       bk::RunError);
}

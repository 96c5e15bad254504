// An overpopulated box of bosons, through the onset of condensation and on to its equilibrium.
#include <bosekin/bosekin.hpp>
#include <bosekin/graded/graded.hpp>
#include <cstdio>

namespace bk = bosekin;

int main() {
  const bk::Gaussian f{.f0 = 20, .alpha = 2, .beta = 0};
  const bk::State start = bk::graded_start(f, bk::Bose{}, {.mass = 0.5, .tolerance = 1e-5}).state;
  bk::GradedEvolution run(bk::Bose{}, start, 0, {.g4 = 50, .tolerance = 1e-5});
  for (const double t : {40.0, 50.0, 100.0, 1e8}) {
    run.advance(t);
    std::printf("t = %g: n_c = %.5g\n", t, run.moments().condensate);
  }

  const bk::Moments gas = run.moments();
  const auto end = bk::equilibrium(bk::Bose{}, {.n = gas.n, .energy = gas.energy, .mass = 0.5});
  return std::abs(gas.condensate / end.condensate - 1) < 1e-4 ? 0 : 1;
}

// A value with an error: the pressure at t = 3 in an isotropic box.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

std::vector<bk::Moments> solve(const bk::Resolution& level) {
  const bk::IsotropicLattice lattice({.nf = level.nf, .mass = 1});
  bk::State state = bk::sample(lattice, bk::Gaussian{.f0 = 500, .alpha = 1, .beta = 0}, {.condensate = 1e-6});
  bk::evolve(bk::Equation(bk::Collision(bk::IsotropicSum(lattice), bk::Bose{})),
             bk::Rkc({.tolerance = level.tolerance}), state, {0, 3});
  return {bk::moments(lattice, state)};
}

int main() {
  const bk::Extrapolation pressure = bk::refine(solve, {.nf = 128})[0].longitudinal_pressure;
  std::printf("P = %.5f +- %.5f\n", pressure.value, pressure.error);
  const double finer = solve({.nf = 256})[0].longitudinal_pressure;
  return pressure.converging && std::abs(finer - pressure.value) < pressure.error ? 0 : 1;
}

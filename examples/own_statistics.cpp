// Statistics of your own: a gas in which each momentum holds at most four fermions.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

struct FourFold {
  static constexpr double q = 1, s = -0.25, shift = 0;  // b12 = 1 - (f1 + f2) / 4
};

int main() {
  const bk::IsotropicLattice lattice({.nf = 256, .cutoff = 8});
  bk::State state = bk::sample(lattice, bk::Gaussian{.f0 = 3, .alpha = 1, .beta = 0});
  const bk::Moments start = bk::moments(lattice, state);
  bk::evolve(bk::Equation(bk::Collision(bk::IsotropicSum(lattice), FourFold{}, {.g4 = 1e4})), bk::Rkc(),
             state, {0, 100});

  const auto expected =
      bk::equilibrium(FourFold{}, {.n = start.n, .energy = start.energy, .mass = lattice.mass()});
  const double error = (state.f() - bk::sample(lattice, expected).f()).cwiseAbs().maxCoeff();
  std::printf("T = %.4f, and f differs from equilibrium by %.1e\n", expected.temperature, error);
  return error < 1e-2 ? 0 : 1;
}

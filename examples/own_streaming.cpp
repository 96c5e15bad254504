// A streaming term of your own: expansion that dilutes the gas and leaves its momenta alone.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

struct Dilution {
  static constexpr int expanding_directions = 1;  // the volume grows as tau

  static void add_rate(double tau, const bk::ConstVectorRef& values, bk::VectorRef rate) {
    rate -= values / tau;
  }
};

int main() {
  const bk::IsotropicLattice lattice({.nf = 64});
  bk::State state = bk::sample(lattice, bk::Gaussian{.f0 = 10, .beta = 0});
  const double before = bk::moments(lattice, state).energy;
  bk::evolve(bk::Equation(bk::Collision(bk::IsotropicSum(lattice), bk::Bose{}), Dilution{}), bk::Rkc(), state,
             {1, 10});
  const double kept = 10 * bk::moments(lattice, state).energy / before;
  std::printf("no work is done, so tau * energy keeps %.12f of its value\n", kept);
  return std::abs(kept - 1) < 1e-11 ? 0 : 1;
}

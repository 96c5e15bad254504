// A gas with no bare mass in the radiation era. Nothing in it has a scale, so its thermal mass falls as
// 1 / a, apart from what collisions change.
#include <bosekin/bosekin.hpp>
#include <bosekin/solve/moving_evolution.hpp>
#include <cmath>
#include <cstdio>

namespace bk = bosekin;

int main() {
  const auto collisions = [](const bk::Lattice<>& lattice) {
    return bk::Collision(bk::SpectralSum(lattice), bk::Bose{}, {.g4 = 4, .soft_modes = true});
  };
  const bk::Background background{bk::PowerLaw{.transverse = 0.5, .longitudinal = 0.5},
                                  bk::ThermalMass{.bare = 0, .lambda = 2}};
  const bk::Lattice<> lattice({.nf = 64, .nz = 32, .cutoff = 3, .mass = 0});
  bk::MovingEvolution run(collisions, background, lattice, bk::sample(lattice, bk::Gaussian{.f0 = 10}), 1.0);
  const double first = run.mass();
  run.advance(100);
  std::printf("m a went from %.4f to %.4f\n", first, 10 * run.mass());
  return std::abs(10 * run.mass() / first - 1) < 0.01 ? 0 : 1;
}

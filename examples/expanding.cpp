// The expanding case of arXiv:1506.05580, on a lattice small enough to take a second or two.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

int main() {
  const bk::Lattice<bk::CutCell> lattice({.nf = 64, .nz = 64, .cutoff = 5.0, .mass = 0.1});
  bk::Equation equation(bk::Collision(bk::SpectralSum(lattice), bk::Bose{}, {.g4 = 50.0}),
                        bk::Streamline(lattice));

  auto state = bk::sample(lattice, bk::Gaussian{.f0 = 100, .alpha = 2, .beta = 4}, {.condensate = 1e-6});
  bk::evolve(equation, bk::Rkc({.tolerance = 1e-4}), state, bk::log_times(1.0, 3.0, 5),
             [&](double tau, const bk::State& now) {
               std::printf("%.3f %.4f\n", tau, bk::moments(lattice, now).pressure_ratio());
             });
  return 0;
}

// A quadrature of your own: each site stands for the part of its cell that lies above the mass shell.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

struct Midpoints {
  static double weight(const bk::Grid& grid, bk::Site site) {
    if (site.i > grid.first_row(site.j)) return 1;
    return 0.5 + (grid.omega(site.i) - std::hypot(grid.mass(), grid.pz(site.j))) / grid.d_omega();
  }
};

int main() {
  const bk::Lattice<Midpoints> lattice({.nf = 128, .nz = 100});
  const double ratio = bk::moments(lattice, bk::sample(lattice, bk::Gaussian{.beta = 0})).pressure_ratio();
  std::printf("an isotropic gas has P_L/P_T = %.4f\n", ratio);
  return std::abs(ratio - 1) < 0.02 ? 0 : 1;
}

// The collision term alone, on arrays that a host code owns.
#include <bosekin/bosekin.hpp>
#include <cstdio>
#include <vector>

namespace bk = bosekin;

int main() {
  const bk::Lattice<> lattice({.nf = 32, .nz = 24});
  bk::Collision collision(bk::SpectralSum(lattice), bk::Bose{}, {.g4 = 50}, bk::WithoutCondensate{});

  // f at each site, then n_c.
  const bk::Index size = lattice.size() + 1;
  std::vector<double> values(size), gain(size), loss(size);
  for (bk::Index k = 0; k < lattice.size(); ++k) values[k] = 1 / std::expm1(2 * lattice.omega(k));
  collision.gain_and_loss(bk::view(values), bk::view(gain), bk::view(loss));

  const bk::Index k = lattice.grid().index({.i = 5, .j = 2});
  std::printf("in equilibrium, gain = %.6e balances loss * f = %.6e\n", gain[k], loss[k] * values[k]);
  return std::abs(gain[k] / (loss[k] * values[k]) - 1) < 1e-10 ? 0 : 1;
}

// What a host does with a state: f at any momentum, a moment of its own, and a move to another lattice.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

int main() {
  const bk::Lattice<> lattice({.nf = 96, .nz = 64, .cutoff = 3, .mass = 0.1});
  const auto gas = [](double pperp, double pz) { return std::exp(-2 * pperp * pperp - 6 * pz * pz); };
  const bk::State state = bk::sample(lattice, bk::InMomenta(gas, lattice.mass()));

  const bk::Interpolant f(state);
  const double value = f.at(0.4, -0.25);  // p_perp, p_z
  const double pz4 = bk::moment(state, [](const bk::Momentum& k) { return std::pow(k.pz, 4); });
  const bk::State heavier = bk::remap(state, bk::Lattice<>({.nf = 128, .nz = 96, .cutoff = 4, .mass = 0.5}));

  const double n = bk::moments(lattice, state).n, new_n = bk::moments(heavier.lattice(), heavier).n;
  std::printf("f = %.5f, <pz^4>/n = %.5f, n = %.12g and then %.12g\n", value, pz4 / n, n, new_n);
  return std::abs(value / gas(0.4, -0.25) - 1) < 1e-3 && std::abs(48 * pz4 / n - 1) < 5e-3 &&
                 std::abs(new_n / n - 1) < 1e-14
             ? 0
             : 1;
}

// A start in omega, the same in p_perp, and one with a line that is narrower than the lattice's cells.
#include <bosekin/bosekin.hpp>
#include <cstdio>
#include <numbers>

namespace bk = bosekin;

int main() {
  const bk::Lattice<> lattice({.nf = 64, .nz = 48, .cutoff = 3, .mass = 0});

  const auto by_energy = [](double omega, double pz) { return std::exp(-2 * omega * omega - 4 * pz * pz); };
  const auto by_momenta = [](double pperp, double pz) { return std::exp(-2 * pperp * pperp - 6 * pz * pz); };
  const bk::State one = bk::sample(lattice, by_energy);
  const bk::State same = bk::sample(lattice, bk::InMomenta(by_momenta, lattice.mass()));

  const auto line = [](double omega, double /*pz*/) { return std::abs(omega - 1) < 0.005 ? 1.0 : 0.0; };
  const bk::Projection start = bk::project(lattice, line);
  for (const bk::Doubt& doubt : start.doubts) std::puts(doubt.text.c_str());

  const double n = bk::moments(lattice, start.state).n, exact = 0.01 / (2 * std::pow(std::numbers::pi, 2));
  std::printf("the line has n = %.6g, and should have %.6g\n", n, exact);
  return one.f().isApprox(same.f()) && std::abs(n / exact - 1) < 1e-3 ? 0 : 1;
}

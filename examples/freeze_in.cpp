// A light relic that freezes in from the decays of a boson in the plasma, with errors by refinement.
// Energies are in GeV.
#include <bosekin/mixture/mixture.hpp>
#include <cmath>
#include <iostream>

namespace bk = bosekin;

int main() {
  const double mass = 1000, end = mass / 25;
  bk::Mixture gas(bk::Radiation{.g_star = 106.75, .temperature = 100 * mass});
  const auto scalar = gas.bath("S", bk::Bose{}, {.mass = mass});
  const auto relic = gas.species("N", bk::Fermi{}, {.states = 2});
  gas.add({scalar}, {relic, relic}, 1e-20 * mass * mass);

  const auto solve = [&](double accuracy) {
    return bk::MixtureRun(gas, {.end = end, .accuracy = accuracy}).advance(end);
  };
  const bk::MixtureState coarse = solve(64e-5), medium = solve(8e-5), fine = solve(1e-5);
  const auto limit = [&](double bk::SpeciesState::*value) {
    return bk::extrapolate_adaptive(coarse[relic].*value, medium[relic].*value, fine[relic].*value, 1e-5);
  };
  const bk::Extrapolation yield = limit(&bk::SpeciesState::yield), p = limit(&bk::SpeciesState::momentum);
  std::cout << "Y = " << yield.value << " +- " << yield.error << '\n';
  std::cout << "<p>/T = " << p.value / end << " +- " << p.error / end << '\n';
  const bk::ClassTable table = bk::class_table(fine, relic);
  std::cout << "for CLASS: " << table.q.size() << " rows, and T_ncdm = " << table.t_ncdm.value_or(0) << '\n';

  // The closed form is (5/2) zeta(6) / zeta(5).
  return std::abs(p.value / end / 2.45278 - 1) < 1e-4 ? 0 : 1;
}

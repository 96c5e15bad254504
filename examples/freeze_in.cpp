// A light relic that freezes in from the decays of a boson in the plasma, with errors by refinement.
// Energies are in GeV.
#include <bosekin/mixture/mixture.hpp>
#include <cmath>
#include <iostream>
#include <vector>

namespace bk = bosekin;

int main() {
  const double mass = 1000, end = mass / 25;
  bk::Mixture gas(bk::Radiation{.g_star = 106.75, .temperature = 100 * mass});
  const auto scalar = gas.bath("S", bk::Bose{}, {.mass = mass});
  const auto relic = gas.species("N", bk::Fermi{}, {.states = 2});
  gas.add({scalar}, {relic, relic}, 1e-20 * mass * mass);

  bk::ClassTable table;
  const auto solve = [&](const bk::Resolution& level) {
    const bk::MixtureState state =
        bk::MixtureRun(gas, {.end = end, .accuracy = level.tolerance}).advance(end);
    table = bk::class_table(state, relic);
    return std::vector{state[relic].yield, state[relic].momentum / end};
  };
  const std::vector<bk::Extrapolation> found = bk::refine(solve, {.tolerance = 1e-5});
  std::cout << "Y = " << found[0].value << " +- " << found[0].error << '\n';
  std::cout << "<p>/T = " << found[1].value << " +- " << found[1].error << '\n';
  std::cout << "for CLASS: " << table.q.size() << " rows, and T_ncdm = " << table.t_ncdm.value_or(0) << '\n';

  // The closed form is (5/2) zeta(6) / zeta(5).
  return std::abs(found[1].value / 2.45278 - 1) < 1e-4 ? 0 : 1;
}

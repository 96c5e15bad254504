// Dark matter that freezes out by annihilating into something heavier than itself. Energies are in GeV.
#include <bosekin/mixture/mixture.hpp>
#include <cmath>
#include <iostream>

namespace bk = bosekin;

int main() {
  bk::Mixture gas(bk::Radiation{.g_star = 104.04, .temperature = 100.0 / 15});
  const auto chi = gas.species("chi", bk::Boltzmann{}, {.mass = 100, .start = bk::ThermalStart{}});
  const auto phi = gas.bath("phi", bk::Boltzmann{}, {.mass = 110});
  gas.add({chi, chi}, {phi, phi}, 1.0);
  gas.add({chi, phi}, {chi, phi}, 1.0);

  const double end = 100.0 / 40;
  bk::MixtureRun run(gas, {.end = end, .accuracy = 1e-3});
  const bk::SpeciesState relic = run.advance(end)[chi];
  std::cout << "Y = " << relic.yield << "\nOmega h^2 = " << relic.omega_h2.value_or(0) << '\n';
  for (const bk::Doubt& doubt : run.doubts()) std::cout << doubt.text << '\n';

  // The example of the code BEST gives 4.89e-11.
  return std::abs(relic.yield / 4.89e-11 - 1) < 0.01 && run.doubts().empty() ? 0 : 1;
}

// A gas in a box that eats its own particles by 3 -> 2, until its chemical potential is gone.
#include <bosekin/mixture/mixture.hpp>
#include <cmath>
#include <iostream>

namespace bk = bosekin;

int main() {
  bk::Mixture gas;
  const auto start = [](double p) { return 1 / (1 + std::exp((p - 3) / 2)); };
  const auto phi = gas.species("phi", bk::Bose{}, {.mass = 1, .start = start});
  gas.add({phi, phi}, {phi, phi}, bk::Contact{.g4 = 1});
  gas.add({phi, phi}, {phi, phi, phi}, 0.01);

  bk::MixtureRun run(gas, {.end = 1e8});
  const double first = run.state()[phi].n;
  bk::SpeciesState now;
  std::cout << "# t n/n0 T mu\n";
  for (const double time : bk::log_times(1e2, 1e8, 7)) {
    now = run.advance(time)[phi];
    std::cout << time << ' ' << now.n / first << ' ' << now.temperature << ' ' << now.chemical_potential
              << '\n';
  }
  for (const bk::Doubt& doubt : run.doubts()) std::cout << doubt.text << '\n';

  // The equilibrium with mu = 0 and the energy of the start.
  const bool right =
      std::abs(now.n / first / 0.90027 - 1) < 1e-4 && std::abs(now.temperature / 2.74663 - 1) < 1e-4;
  return right && run.doubts().empty() ? 0 : 1;
}

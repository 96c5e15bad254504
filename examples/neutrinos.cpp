// Neutrino decoupling, without oscillations or QED corrections. Energies are in MeV.
#include <algorithm>
#include <bosekin/mixture/mixture.hpp>
#include <cmath>
#include <iostream>

namespace bk = bosekin;

int main() {
  const double g2 = std::pow(1.1663787e-11, 2);  // Fermi's constant, squared
  const double sin2 = 0.231, m = 0.51099895, m2 = m * m;

  bk::Mixture gas(bk::Friedmann{.temperature = 10, .planck_mass = 1e3 * bk::planck_mass_in_gev});
  const auto photon = gas.bath("photon", bk::Bose{}, {.states = 2});
  const auto e = gas.bath("e", bk::Fermi{}, {.mass = m, .states = 4});
  // Each holds its antineutrinos too, and nu_x both nu_mu and nu_tau. |M|^2 sums over all of those.
  const auto nu_e = gas.species("nu_e", bk::Fermi{}, {.states = 2, .start = bk::ThermalStart{}});
  const auto nu_x = gas.species("nu_x", bk::Fermi{}, {.states = 4, .start = bk::ThermalStart{}});

  const auto among_neutrinos = [=](double of_s, double of_t) {
    return [=](double s, double t) {
      return g2 * (of_s * s * s + of_t * t * t + std::max(of_s, of_t) * (s + t) * (s + t));
    };
  };
  gas.add({nu_e, nu_e}, {nu_e, nu_e}, among_neutrinos(64, 64));
  gas.add({nu_x, nu_x}, {nu_x, nu_x}, among_neutrinos(192, 192));
  gas.add({nu_e, nu_x}, {nu_e, nu_x}, among_neutrinos(32, 0));
  gas.add({nu_e, nu_e}, {nu_x, nu_x}, among_neutrinos(0, 32));

  const auto add_electrons = [&](bk::Species nu, double flavours, double left, double right) {
    const auto scattering = [=](double s, double t) {
      const double squares = (s - m2) * (s - m2) + (s + t - m2) * (s + t - m2);
      return 64 * flavours * g2 * ((left * left + right * right) * squares + 4 * left * right * m2 * t);
    };
    gas.add({nu, e}, {nu, e}, scattering);
    gas.add({nu, nu}, {e, e}, [=](double s, double t) { return scattering(t, s); });
  };
  add_electrons(nu_e, 1, sin2 + 0.5, sin2);
  add_electrons(nu_x, 2, sin2 - 0.5, sin2);

  bk::MixtureRun run(gas, {.end = 700, .accuracy = 1e-3});
  const bk::MixtureState end = run.advance(700);
  const double ratio = (end[nu_e].energy + end[nu_x].energy) / end[photon].energy;
  const double n_eff = 8.0 / 7 * std::pow(11.0 / 4, 4.0 / 3) * ratio;
  std::cout << "N_eff = " << n_eff << '\n';
  for (const bk::Doubt& doubt : run.doubts()) std::cout << doubt.text << '\n';

  // Akita and Yamaguchi, arXiv:2005.07047, give 3.034.
  return std::abs(n_eff - 3.034) < 2e-4 && run.doubts().empty() ? 0 : 1;
}

/// The lattice for distributions that depend on |p| alone.
#pragma once

#include <cmath>
#include <numbers>

#include "bosekin/lattice/grid.hpp"
#include "bosekin/lattice/lattice_base.hpp"

namespace bosekin {

/// The size of an `IsotropicLattice`, and the mass of its particles.
struct IsotropicLatticeSettings {
  int nf = 1024;      ///< N_f, the number of energies
  double cutoff = 5;  ///< L, the largest momentum
  double mass = 0.1;  ///< m
};

/// Site k lies at omega = m + (k + 1) d_omega. Copies are cheap, and threads may share it.
class IsotropicLattice : public LatticeBase {
 public:
  static constexpr int max_size = 262144;  ///< of N_f

  explicit IsotropicLattice(const IsotropicLatticeSettings& settings = {})
      : LatticeBase(tabulate(settings)) {}

  /// |p| at a site.
  [[nodiscard]] double momentum(Index site) const { return 2 * detail::data(*this).mean_abs_pz[site]; }

 private:
  /// The trapezoid rule without its node at x = omega - m = 0. Integrands start there as sqrt(x), or as
  /// a constant when the condensate takes part. The sum over i >= 1 of i^a exceeds the integral by
  /// zeta(-a), and the first two weights take that excess away for both a = 0 and a = 1/2.
  static double row_weight(int i, int nf) {
    constexpr double zeta_0 = -0.5;
    constexpr double zeta_minus_half = -0.2078862249773546;
    constexpr double second = (zeta_0 - zeta_minus_half) / (std::numbers::sqrt2 - 1);
    if (i == 1) return 1 - zeta_0 - second;
    if (i == 2) return 1 + second;
    return i == nf ? 0.5 : 1;
  }

  /// d^3p / (2 pi)^3 = p omega d_omega / (2 pi^2).
  static detail::SiteData tabulate(const IsotropicLatticeSettings& settings) {
    using std::numbers::pi;
    const auto [nf, cutoff, mass] = settings;
    detail::require_between("nf", nf, 3, max_size);
    const double d_omega = detail::energy_step(cutoff, mass, nf);
    detail::SiteData data{
        .description = detail::join("isotropic, nf = ", nf, ", cutoff = ", cutoff, ", mass = ", mass),
        .mass = mass,
        .cutoff = cutoff,
        .d_omega = d_omega,
        .d_pz = 0,
        .cell = d_omega / (2 * pi * pi)};
    data.resize(nf);
    for (int k = 0; k < nf; ++k) {
      const double kinetic = (k + 1) * d_omega;
      const double p2 = kinetic * (kinetic + 2 * mass);
      data.omega[k] = mass + kinetic;
      data.weight[k] = row_weight(k + 1, nf);
      data.volume[k] = data.cell * data.weight[k] * std::sqrt(p2) * data.omega[k];
      data.mean_pz2[k] = p2 / 3;
      data.mean_abs_pz[k] = std::sqrt(p2) / 2;
      data.mean_pperp2[k] = 2 * p2 / 3;
    }
    return data;
  }
};

}  // namespace bosekin

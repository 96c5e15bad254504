/// The moments of a distribution, as every solver reports them.
#pragma once

namespace bosekin {

/// Densities per unit volume; <x> is the integral of x f over d^3p / (2 pi)^3.
struct Moments {
  double n = 0;                      ///< <1> + n_c
  double energy = 0;                 ///< <omega> + m n_c
  double condensate = 0;             ///< n_c
  double longitudinal_pressure = 0;  ///< P_L = <p_z^2 / omega>
  double transverse_pressure = 0;    ///< P_T = <p_perp^2 / (2 omega)>
  double rho_z = 0;                  ///< <|p_z|>

  /// P_L / P_T, which has no meaning (and is NaN) if nothing moves.
  [[nodiscard]] double pressure_ratio() const { return longitudinal_pressure / transverse_pressure; }
};

/// beta_eff = -tau d ln(P_L / P_T) / d tau, from the moments and their rates of change at time tau.
[[nodiscard]] inline double beta_eff(double tau, const Moments& now, const Moments& rate) {
  return tau * (rate.transverse_pressure / now.transverse_pressure -
                rate.longitudinal_pressure / now.longitudinal_pressure);
}

}  // namespace bosekin

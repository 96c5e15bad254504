/// A set of test particles: its moments, and free streaming.
#pragma once

#include <cmath>
#include <vector>

#include "bosekin/observe/moments.hpp"
#include "bosekin/particles/gas/kinematics.hpp"

namespace bosekin::detail {

/// Every particle has omega > 0.
struct Gas {
  std::vector<Particle> particles{};
  double mass = 0;
  double weight = 0;  ///< the density that one particle stands for, n / N
  double unit = 1;    ///< the momentum in which the above are given
};

/// Adds `weight` times one particle's share to every moment but n_c.
inline void add_particle(Moments& sum, const Particle& p, double mass, double weight) {
  const double omega = mass + p.kinetic;
  const double per_omega = weight / omega;
  sum.n += weight;
  sum.energy += weight * omega;
  sum.longitudinal_pressure += per_omega * p.z * p.z;
  sum.transverse_pressure += per_omega * p.perp2() / 2;
  sum.rho_z += weight * std::abs(p.z);
}

[[nodiscard]] inline Moments scaled(const Moments& sum, double factor) {
  return {.n = factor * sum.n,
          .energy = factor * sum.energy,
          .condensate = factor * sum.condensate,
          .longitudinal_pressure = factor * sum.longitudinal_pressure,
          .transverse_pressure = factor * sum.transverse_pressure,
          .rho_z = factor * sum.rho_z};
}

/// Moments in true units, from those in the unit of a gas.
[[nodiscard]] inline Moments in_true_units(const Moments& sum, double unit) {
  Moments result = scaled(sum, unit * unit * unit * unit);
  result.n /= unit;
  result.condensate /= unit;
  return result;
}

/// The moments, but for n_c, of the particles for which `counts(particle)` holds.
template <class Filter>
[[nodiscard]] Moments moments_of(const Gas& gas, Filter counts) {
  Moments sum;
  for (const Particle& p : gas.particles) {
    if (counts(p)) add_particle(sum, p, gas.mass, 1);
  }
  return scaled(sum, gas.weight);
}

/// Free streaming from time `from` to `to`: p_z and the density both fall as 1/tau.
inline void stream(Gas& gas, double from, double to) {
  const double factor = from / to;
  const double mass = gas.mass;
  for (Particle& p : gas.particles) p = Particle::on_shell(p.x, p.y, factor * p.z, mass);
  gas.weight *= factor;
}

/// Adds what free streaming at time tau contributes to the rates of the two pressures:
///
///     tau dP_L/dtau = <(v_z^2 - 3) p_z^2 / omega>,    tau dP_T/dtau = <(v_z^2 - 1) p_perp^2 / (2 omega)>.
inline void add_streaming_of_pressures(Moments& rate, const Gas& gas, double tau) {
  for (const Particle& p : gas.particles) {
    const double omega = gas.mass + p.kinetic;
    const double vz2 = (p.z / omega) * (p.z / omega);
    const double weight = gas.weight / (tau * omega);
    rate.longitudinal_pressure += weight * (vz2 - 3) * p.z * p.z;
    rate.transverse_pressure += weight * (vz2 - 1) * p.perp2() / 2;
  }
}

}  // namespace bosekin::detail

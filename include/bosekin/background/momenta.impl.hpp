#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "bosekin/background/momenta.hpp"

namespace bosekin::detail {

BOSEKIN_INLINE double Momenta::inverse_energy(double mass) const {
  return (density / (perp2 + pz2 + std::max(mass * mass, std::numeric_limits<double>::min())).sqrt()).sum();
}

BOSEKIN_INLINE double Momenta::mass(const AnyMass& policy, double t, double last, double factor) const {
  const double guess =
      last > 0 ? last : std::sqrt((density.abs() * (perp2 + pz2)).sum() / density.abs().sum());
  return policy.at(
      t, {.at = [&](double m) { return factor * inverse_energy(m); }, .guess = guess > 0 ? guess : 1});
}

BOSEKIN_INLINE void Momenta::stream(const ScaleFactors& from, const ScaleFactors& to) {
  density *= from.volume() / to.volume();
  perp2 *= std::pow(from.transverse / to.transverse, 2);
  pz2 *= std::pow(from.longitudinal / to.longitudinal, 2);
}

BOSEKIN_INLINE Moments Momenta::pressure_rates(const Background& background, double t, double m,
                                               const Moments& collisions) const {
  const auto [h_perp, h_z] = background.expansion.rates(t);
  const double dilution = 2 * h_perp + h_z;
  const auto omega2 = (perp2 + pz2 + m * m).max(std::numeric_limits<double>::min());
  const auto per_omega = density / omega2.sqrt();
  const auto cooling = h_perp * perp2 + h_z * pz2;
  double m_rate = 0;
  if (m > 0) {
    // m^2 I is the trace, energy - 2 P_T - P_L.
    const double trace_rate =
        collisions.energy - 2 * collisions.transverse_pressure - collisions.longitudinal_pressure;
    const double log_rate =
        (trace_rate / (m * m) + (per_omega * (cooling / omega2 - dilution)).sum()) / inverse_energy(m);
    constexpr double nudge = 1e-5;
    const auto at = [&](double time, double factor) { return mass(background.mass, time, m, factor); };
    m_rate = slope_after([&](double time) { return at(time, 1); }, t) +
             (at(t, 1 + nudge) - at(t, 1 - nudge)) / (2 * nudge) * log_rate;
  }
  const auto softening = (cooling - m * m_rate) / omega2 - dilution;
  const Moments particles{.longitudinal_pressure = collisions.longitudinal_pressure +
                                                   (per_omega * pz2 * (softening - 2 * h_z)).sum(),
                          .transverse_pressure = collisions.transverse_pressure +
                                                 (per_omega * perp2 * (softening - 2 * h_perp)).sum() / 2};
  const auto field = [&](double value) { return background.mass.mean_field(value); };
  return with_mean_field(particles, m > 0 ? slope_after(field, m) * m_rate : 0);
}

}  // namespace bosekin::detail

/// The settings `expansion`, `thermal-mass` and `lambda`, as policies.
#pragma once

#include <cmath>

#include "bosekin/background/background.hpp"
#include "bosekin/run/settings.hpp"

namespace bosekin::detail::runs {

/// The expansion of any run: that of `geometry`, unless `expansion` is given.
[[nodiscard]] inline PowerLaw power_law(const Settings& s) {
  if (s.expansion.empty()) return {.transverse = 0, .longitudinal = s.expanding() ? 1.0 : 0.0};
  return {.transverse = s.expansion[0], .longitudinal = s.expansion[1]};
}

[[nodiscard]] inline Background background_of(const Settings& s) {
  if (s.thermal_mass) return {power_law(s), ThermalMass{.bare = s.mass, .lambda = s.lambda}};
  return {power_law(s), FixedMass{s.mass}};
}

/// Whether the run is more than a fixed mass in a box or in the longitudinal expansion.
[[nodiscard]] inline bool needs_background(const Settings& s) {
  const PowerLaw law = power_law(s);
  return s.thermal_mass || law.transverse != 0 || (law.longitudinal != 0 && law.longitudinal != 1);
}

/// By how much the volume grows from one time to another.
[[nodiscard]] inline double volume_growth(const Settings& s, double from, double to) {
  return s.expanding() ? power_law(s).at(to / from).volume() : 1;
}

}  // namespace bosekin::detail::runs

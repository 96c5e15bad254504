/// Means over independent runs, with their errors.
#pragma once

#include <cmath>

#include "bosekin/core/vector.hpp"

namespace bosekin {

/// The mean over the runs, and its standard error. One run gives no error, and leaves it 0.
struct Estimate {
  double mean = 0;   ///< over the runs
  double error = 0;  ///< the standard error of that mean
};

/// The observables of an ensemble at one time. The ratios and beta_eff are formed in each run. They have no
/// meaning, and are not finite, if in some run the pressures that they divide by are 0.
struct ParticleSummary {
  Estimate n;                                  ///< the number density, with the condensate
  Estimate energy;                             ///< the energy density, with the condensate
  Estimate condensate;                         ///< n_c
  Estimate longitudinal_pressure;              ///< P_L
  Estimate transverse_pressure;                ///< P_T
  Estimate pressure_ratio;                     ///< P_L / P_T
  Estimate beta_eff;                           ///< -tau d ln(P_L / P_T) / d tau
  Estimate pressure_ratio_without_condensate;  ///< the other side of the paper's band
  Estimate unbinned_share;                     ///< of the particles, beyond the last bin
  Estimate mass{};                             ///< m, which each run has for itself if the gas makes it
  Estimate kinetic_pressure_ratio{};           ///< without the mean field of a thermal mass
};

namespace detail {

/// Offsets from the first value are averaged, so that equal values give an error of exactly 0.
[[nodiscard]] inline Estimate estimate(const ConstVectorRef& values) {
  const auto count = static_cast<double>(values.size());
  double offset = 0;
  for (const double value : values) offset += value - values[0];
  const double mean = values[0] + offset / count;
  if (values.size() == 1) return {.mean = mean};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {.mean = mean, .error = std::sqrt(squares / (count * (count - 1)))};
}

}  // namespace detail
}  // namespace bosekin

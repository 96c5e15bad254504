/// The limit of three solutions that are each twice as fine as the one before, with its error.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "bosekin/core/check.hpp"
#include "bosekin/observe/moments.hpp"

namespace bosekin {

/// A value in the limit of an infinitely fine lattice.
struct Extrapolation {
  double value = 0;        ///< the best estimate
  double error = 0;        ///< meant as a bound, not as a standard deviation
  bool converging = true;  ///< if not, the error only shows the scale of the doubt
};

/// The limits of `Moments`.
struct ExtrapolatedMoments {
  Extrapolation n;                      ///< the number density, with the condensate
  Extrapolation energy;                 ///< the energy density, with the condensate
  Extrapolation condensate;             ///< n_c
  Extrapolation longitudinal_pressure;  ///< P_L
  Extrapolation transverse_pressure;    ///< P_T
  Extrapolation rho_z;                  ///< the integral of |p_z| f
  Extrapolation pressure_ratio;         ///< P_L / P_T
};

/// Judges the two changes d1 = medium - coarse and d2 = fine - medium.
///
/// - If they shrink with one sign, it adds the rest of their geometric series. The scheme is of second
///   order, so a ratio above 4 is luck, and counts as 4. The error is twice that correction.
/// - If they shrink with opposite signs, it keeps the fine value, with the error |d2|.
/// - If they do not shrink by a third, the sequence is not converging. With one sign, the error is 3 |d|.
///   With opposite signs, it is the way that remains if a first-order and a second-order error compete.
///
/// Errors of different sources can cancel in d2, so the error is never below |d1| / 8, nor below
/// |5 d2 - d1| / 5, which grows as d2 falls short of what d1 promised. Both were set against finer runs.
[[nodiscard]] inline Extrapolation extrapolate(double coarse, double medium, double fine) {
  for (const double value : {coarse, medium, fine}) detail::require_finite("a value to extrapolate", value);
  const double d1 = medium - coarse, d2 = fine - medium;
  const double round_off = 1e-12 * std::abs(fine);
  const double floor = std::max({std::abs(d1) / 8, std::abs(5 * d2 - d1) / 5, round_off});
  if (std::max(std::abs(d1), std::abs(d2)) <= round_off) return {fine, round_off, true};
  const bool turns = (d1 < 0 && d2 > 0) || (d1 > 0 && d2 < 0);
  if (1.5 * std::abs(d2) > std::abs(d1)) {
    return {fine, turns ? std::abs(5 * d2 - d1) / 3 : 3 * std::max(std::abs(d1), std::abs(d2)), false};
  }
  if (turns || d2 == 0) return {fine, std::max(std::abs(d2), floor), true};
  const double rest = d2 / (std::min(d1 / d2, 4.0) - 1);
  return {fine + rest, std::max(2 * std::abs(rest), floor), true};
}

namespace detail {

/// The error over the value, or 0 where that has no meaning.
[[nodiscard]] inline double relative_error(const Extrapolation& limit) {
  return limit.value > 0 ? limit.error / limit.value : 0;
}

/// Extrapolates a value of a gas whose n and n_c have the limits in `gas`. While the time of the
/// condensate's onset is in doubt, no agreement of the two finer levels can be trusted.
[[nodiscard]] inline Extrapolation extrapolate_in(const ExtrapolatedMoments& gas, double coarse,
                                                  double medium, double fine) {
  Extrapolation limit = bosekin::extrapolate(coarse, medium, fine);
  const bool at_onset = !gas.condensate.converging && gas.condensate.error > 0.01 * gas.n.value;
  if (at_onset) limit.error = std::max(limit.error, std::abs(medium - coarse));
  return limit;
}

}  // namespace detail

/// Prefer this to extrapolating moments one by one: it allows for the slow convergence of a condensate.
[[nodiscard]] inline ExtrapolatedMoments extrapolate(const Moments& coarse, const Moments& medium,
                                                     const Moments& fine) {
  ExtrapolatedMoments gas;
  gas.n = extrapolate(coarse.n, medium.n, fine.n);
  gas.condensate = extrapolate(coarse.condensate, medium.condensate, fine.condensate);
  const auto limit_of = [&](auto moment) {
    Extrapolation limit = detail::extrapolate_in(gas, std::invoke(moment, coarse),
                                                 std::invoke(moment, medium), std::invoke(moment, fine));
    limit.value = std::max(limit.value, 0.0);
    return limit;
  };
  ExtrapolatedMoments limits{limit_of(&Moments::n),
                             limit_of(&Moments::energy),
                             limit_of(&Moments::condensate),
                             limit_of(&Moments::longitudinal_pressure),
                             limit_of(&Moments::transverse_pressure),
                             limit_of(&Moments::rho_z),
                             limit_of(&Moments::pressure_ratio)};
  if (coarse.condensate == fine.condensate) return limits;  // none, or the one that the run starts with

  // n_c holds the softest thermal particles too, an error of order 1/2 that faster ones can hide in both
  // changes. So the split of n into n_c and the rest counts as known no better than the pressures.
  Extrapolation& n_c = limits.condensate;
  const double smaller_part = std::min(n_c.value, limits.n.value - n_c.value);
  n_c.error = std::max({n_c.error, std::abs(medium.condensate - coarse.condensate) / 4,
                        smaller_part * detail::relative_error(limits.longitudinal_pressure),
                        smaller_part * detail::relative_error(limits.transverse_pressure)});
  return limits;
}

}  // namespace bosekin

/// The limit of beta_eff, which needs those of the pressures.
#pragma once

#include <algorithm>

#include "bosekin/solve/extrapolate.hpp"

namespace bosekin {

/// The limit of beta_eff on three levels, in a gas whose moments have the limits `gas`. The slope of
/// ln(P_L / P_T) against ln(tau) is known no better than that logarithm, whose error is its floor.
[[nodiscard]] inline Extrapolation extrapolate_beta_eff(const ExtrapolatedMoments& gas, double coarse,
                                                        double medium, double fine) {
  Extrapolation limit = detail::extrapolate_in(gas, coarse, medium, fine);
  limit.error = std::max(limit.error, detail::relative_error(gas.pressure_ratio));
  return limit;
}

}  // namespace bosekin

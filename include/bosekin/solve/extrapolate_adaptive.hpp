/// The limit of three solutions whose meshes were each chosen for a tolerance.
#pragma once

#include <algorithm>
#include <cmath>

#include "bosekin/solve/extrapolate.hpp"

namespace bosekin {

/// As `extrapolate`, for a graded mesh or a mixture at 64, 8 and 1 times `tolerance`. Such meshes do not grow
/// finer in even steps, and may agree by chance. So a value that differs between them has a relative error of
/// at least `tolerance`.
[[nodiscard]] inline Extrapolation extrapolate_adaptive(double coarse, double medium, double fine,
                                                        double tolerance) {
  detail::require_positive("tolerance", tolerance);
  Extrapolation limit = extrapolate(coarse, medium, fine);
  if (limit.error > 1e-11 * std::abs(fine)) limit.error = std::max(limit.error, tolerance * std::abs(fine));
  return limit;
}

}  // namespace bosekin

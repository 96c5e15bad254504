/// What the backward differentiation formulas share, whatever solves their equations.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "bosekin/stepper/step_control.hpp"

namespace bosekin::detail {

/// The weights that give, a time h ahead, the polynomial through the first `count` past values. `ages` says
/// how long ago each was.
template <std::size_t N>
[[nodiscard]] Eigen::Matrix<double, int{N}, 1> extrapolation_weights(const std::array<double, N>& ages,
                                                                     double h, int count) {
  Eigen::Matrix<double, int{N}, 1> weights = Eigen::Matrix<double, int{N}, 1>::Zero();
  for (int a = 0; a < count; ++a) {
    weights[a] = 1;
    for (int b = 0; b < count; ++b) weights[a] *= a == b ? 1 : (h + ages[b]) / (ages[b] - ages[a]);
  }
  return weights;
}

/// Where a step of about h ends. Those near t_end are made equal, as the formulas are at their best so.
[[nodiscard]] inline double even_target(double h, double t, double t_end) {
  const double steps = std::ceil((t_end - t) / h - 0.1);
  if (steps <= 1) return t_end;
  check_step(h, t, t_end);
  return t + (steps < 8 ? (t_end - t) / steps : h);
}

}  // namespace bosekin::detail

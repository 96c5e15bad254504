/// Interpolation along one axis: cubic where the data are smooth, and without overshoot where they are not.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>

namespace bosekin::detail {

/// The index of the node that x equals but for `round_off`, if there is one.
[[nodiscard]] inline std::optional<std::size_t> node_at(std::span<const double> nodes, double x,
                                                        double round_off) {
  const auto node = std::lower_bound(nodes.begin(), nodes.end(), x - round_off);
  if (node == nodes.end() || *node > x + round_off) return std::nullopt;
  return node - nodes.begin();
}

/// Up to four neighbouring nodes of an axis, and the values there.
struct Neighbours {
  std::size_t first = 0;  ///< the index of x[0] on the axis
  std::size_t count = 0;
  std::array<double, 4> x{};
  std::array<double, 4> y{};

  [[nodiscard]] double width(std::size_t k) const { return x[k + 1] - x[k]; }
  /// The divided differences y[x_k, x_k+1] and y[x_k, x_k+1, x_k+2].
  [[nodiscard]] double slope(std::size_t k) const { return (y[k + 1] - y[k]) / width(k); }
  [[nodiscard]] double curvature(std::size_t k) const {
    return (slope(k + 1) - slope(k)) / (x[k + 2] - x[k]);
  }
};

/// Two nodes on each side of x where the axis has them. The values are left to the caller.
[[nodiscard]] inline Neighbours neighbours_of(std::span<const double> nodes, double x) {
  Neighbours near;
  near.count = std::min(nodes.size(), near.x.size());
  const std::size_t above = std::upper_bound(nodes.begin(), nodes.end(), x) - nodes.begin();
  near.first = std::min(above < 2 ? 0 : above - 2, nodes.size() - near.count);
  std::copy_n(&nodes[near.first], near.count, near.x.begin());
  return near;
}

/// The same points on the axis -x.
[[nodiscard]] inline Neighbours reversed(const Neighbours& near) {
  Neighbours result = near;
  for (std::size_t k = 0; k < near.count; ++k) {
    result.x[k] = -near.x[near.count - 1 - k];
    result.y[k] = near.y[near.count - 1 - k];
  }
  return result;
}

/// Whichever is nearer to zero, or zero if their signs differ.
[[nodiscard]] inline double minmod(double a, double b) {
  return std::clamp(a, std::min(b, 0.0), std::max(b, 0.0));
}

/// The cubic through four points is the chord of cell k plus c (x - x_k) (x - x_k+1). Returns c, held to
/// twice the curvature on either side, so that a jump or a kink on one side does not bend the cell. At a
/// smooth inflection that bound vanishes, so a little bending is allowed wherever the three slopes agree.
[[nodiscard]] inline double limited_curvature(const Neighbours& near, std::size_t k, double x) {
  // A far narrower cell next door is how a table draws a jump.
  if (near.count < 4 || 10 * std::min({near.width(0), near.width(1), near.width(2)}) < near.width(k))
    return 0;
  const double left = near.curvature(0);
  const double right = near.curvature(1);
  const double third = (right - left) / (near.x[3] - near.x[0]);
  const double c = k == 2 ? right + third * (x - near.x[1]) : left + third * (x - near.x[k == 0 ? 2 : 0]);
  const double least_slope = minmod(near.slope(1), minmod(near.slope(0), near.slope(2)));
  const double bound =
      std::max(2 * std::abs(minmod(left, right)), std::abs(least_slope) / (4 * near.width(k)));
  return std::clamp(c, -bound, bound);
}

/// Continues the data below the first node for two cells, and stays level from there on.
/// A jump inside the first cell is not continued, and neither is a fall through zero.
[[nodiscard]] inline double extrapolate(const Neighbours& near, double x) {
  x = std::max(x, near.x[0] - 2 * near.width(0));
  const double slope = near.count > 2 ? minmod(near.slope(0), 4 * near.slope(1)) : near.slope(0);
  const double y = near.y[0] + (x - near.x[0]) * (slope + limited_curvature(near, 0, x) * (x - near.x[1]));
  return std::max(y, std::min(near.y[0], 0.0));
}

/// Inside a cell, the result lies between the values at its ends. Above the last node it stays level.
[[nodiscard]] inline double interpolate(const Neighbours& near, double x) {
  if (near.count == 1 || x >= near.x[near.count - 1]) return near.y[near.count - 1];
  if (x < near.x[0]) return extrapolate(near, x);
  std::size_t k = 0;
  while (x >= near.x[k + 1]) ++k;
  const double monotone = std::abs(near.slope(k)) / near.width(k);
  const double c = std::clamp(limited_curvature(near, k, x), -monotone, monotone);
  const double y = near.y[k] + (x - near.x[k]) * (near.slope(k) + c * (x - near.x[k + 1]));
  return std::clamp(y, std::min(near.y[k], near.y[k + 1]), std::max(near.y[k], near.y[k + 1]));
}

/// For an even function, from x = 0 to the second node of its axis. It is continued towards 0 as a function
/// of x^2, and in the first cell a mirror image serves as the neighbour on the left.
[[nodiscard]] inline double interpolate_even(Neighbours near, double x) {
  if (x < near.x[0]) {
    // In a unit that is a power of 2, so that no scale overflows and no digit changes.
    const double unit = std::scalbn(1.0, std::ilogb(near.x[1]));
    for (double& node : near.x) node = (node / unit) * (node / unit);
    return interpolate(near, (x / unit) * (x / unit));
  }
  const std::size_t mirror = near.x[0] == 0 ? 1 : 0;
  near.x = {-near.x[mirror], near.x[0], near.x[1], near.x[2]};
  near.y = {near.y[mirror], near.y[0], near.y[1], near.y[2]};
  near.count = std::min(near.count + 1, near.x.size());
  return interpolate(near, x);
}

}  // namespace bosekin::detail

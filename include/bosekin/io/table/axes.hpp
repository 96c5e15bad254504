/// Finding the axes of a grid among a table's points, whose coordinates carry round-off.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "bosekin/io/table/points.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// How far apart two values of one node may lie, on an axis that reaches to `extent`.
[[nodiscard]] inline double node_tolerance(double extent) { return 1e-13 * extent; }

/// The distinct values of a coordinate, rising. Each stands for those just above it, which are set to it.
[[nodiscard]] inline std::vector<double> gather_nodes(std::vector<TablePoint>& points,
                                                      double TablePoint::*coordinate) {
  std::vector<double> nodes(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) nodes[k] = points[k].*coordinate;
  std::sort(nodes.begin(), nodes.end());
  const double tolerance = node_tolerance(std::max(-nodes.front(), nodes.back()));
  std::size_t count = 1;
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    if (nodes[k] - nodes[count - 1] > tolerance) nodes[count++] = nodes[k];
  }
  nodes.resize(count);
  nodes.shrink_to_fit();
  for (TablePoint& point : points) {
    point.*coordinate = *(std::upper_bound(nodes.begin(), nodes.end(), point.*coordinate) - 1);
  }
  return nodes;
}

/// The least and the greatest distance between neighbouring nodes; zeros if there is only one node.
[[nodiscard]] inline std::pair<double, double> cell_widths(std::span<const double> nodes) {
  if (nodes.size() < 2) return {0, 0};
  std::pair<double, double> widths(nodes.back() - nodes.front(), 0);
  for (std::size_t k = 1; k < nodes.size(); ++k) {
    widths = {std::min(widths.first, nodes[k] - nodes[k - 1]),
              std::max(widths.second, nodes[k] - nodes[k - 1])};
  }
  return widths;
}

/// Sets each negative y to exactly minus its mirror image, and one that is 0 but for round-off to 0; returns
/// the values of |y|. Where both signs are tabulated their nodes must match, or nothing could show that f is
/// even.
inline std::vector<double> align_mirror_images(std::vector<TablePoint>& points, Quantity quantity,
                                               const TextSource& source) {
  std::vector<double> nodes = gather_nodes(points, &TablePoint::y);
  if (nodes.front() >= 0) return nodes;
  const double extent = std::max(-nodes.front(), nodes.back());
  // Angles are multiples of pi, and so always rounded.
  const double precision = quantity == Quantity::theta ? 1e-3 : 1e-5;
  const double tolerance =
      std::max(std::min(precision * extent, 1e-2 * cell_widths(nodes).first), node_tolerance(extent));
  const double overlap = std::min(-nodes.front(), nodes.back());
  std::vector<double> sizes;
  for (TablePoint& point : points) {
    const auto mirror = std::lower_bound(nodes.begin(), nodes.end(), -point.y - tolerance);
    if (std::abs(point.y) <= tolerance) {
      point.y = 0;
    } else if (mirror != nodes.end() && *mirror <= -point.y + tolerance) {
      if (point.y < 0) point.y = -*mirror;
    } else if (std::abs(point.y) <= overlap) {
      const std::string_view name = quantity == Quantity::theta ? "pi/2 - theta" : name_of(quantity);
      source.refuse_line(point.line, "there is ", name, " = ", point.y, " but no ", name, " = ", -point.y,
                         "; f is even in pz, so give a symmetric grid, or only pz >= 0");
    }
    if (sizes.empty() || sizes.back() != std::abs(point.y)) sizes.push_back(std::abs(point.y));
  }
  std::sort(sizes.begin(), sizes.end());
  sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
  return sizes;
}

/// Angles that pass pi are in degrees. Mirror images are matched first, since the cosines crowd at the poles.
inline void angles_to_cosines(std::vector<TablePoint>& points, const TextSource& source) {
  const bool degrees =
      std::any_of(points.begin(), points.end(), [](const TablePoint& a) { return a.y > 3.15; });
  for (TablePoint& point : points)
    point.y = degrees ? (90 - point.y) * (std::numbers::pi / 180) : std::numbers::pi / 2 - point.y;
  align_mirror_images(points, Quantity::theta, source);
  for (TablePoint& point : points) point.y = std::sin(point.y);
}

/// The lower end of an axis. It is `origin` if the nodes start within their widest cell of it, or within a
/// fiftieth of their range, as cell centres do. So it is for a logarithmic grid, which cannot reach the
/// origin, if f is large at its start. Any other gap stays empty.
[[nodiscard]] inline double lower_end(std::span<const double> nodes, double origin, bool starts_large) {
  const double widest = cell_widths(nodes).second, gap = nodes.front() - origin,
               range = nodes.back() - origin;
  if (gap <= std::max(1.01 * widest, 0.02 * range)) return origin;
  const bool logarithmic = nodes.size() > 2 && widest >= 3 * (nodes[1] - nodes[0]) && 4 * gap <= range;
  return logarithmic && starts_large ? origin : nodes.front();
}

}  // namespace bosekin::detail

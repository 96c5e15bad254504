/// Finding the axes of a grid among a table's points, whose coordinates carry round-off.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "bosekin/io/table/parser.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// How far apart two values of one node may lie, on an axis that reaches to `extent`.
[[nodiscard]] inline double node_tolerance(double extent) { return std::max(1e-13 * extent, 1e-30); }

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

/// Sets each negative p_z to exactly minus its mirror image, and one that is 0 but for round-off to 0.
/// Where both signs are tabulated their nodes must match, or nothing could show that f is even.
inline void align_mirror_images(std::vector<TablePoint>& points, const TextSource& source) {
  const std::vector<double> nodes = gather_nodes(points, &TablePoint::pz);
  if (nodes.front() >= 0) return;
  const double extent = std::max(-nodes.front(), nodes.back());
  const double tolerance =
      std::max(std::min(1e-5 * extent, 1e-2 * cell_widths(nodes).first), node_tolerance(extent));
  const double overlap = std::min(-nodes.front(), nodes.back());
  for (TablePoint& point : points) {
    const auto mirror = std::lower_bound(nodes.begin(), nodes.end(), -point.pz - tolerance);
    if (std::abs(point.pz) <= tolerance) {
      point.pz = 0;
    } else if (mirror != nodes.end() && *mirror <= -point.pz + tolerance) {
      if (point.pz < 0) point.pz = -*mirror;
    } else if (std::abs(point.pz) <= overlap) {
      source.refuse_line(point.line, "there is pz = ", point.pz, " but no pz = ", -point.pz,
                         "; f is even in pz, so give a symmetric grid, or only pz >= 0");
    }
  }
}

/// The lower end of an axis. It is `origin` if the nodes start within their widest cell of it, or within a
/// fiftieth of their range, as cell centres and logarithmic grids do; a wider gap is meant, and stays empty.
[[nodiscard]] inline double lower_end(std::span<const double> nodes, double origin) {
  const double reach = std::max(1.01 * cell_widths(nodes).second, 0.02 * (nodes.back() - origin));
  return nodes.front() - origin <= reach ? origin : nodes.front();
}

}  // namespace bosekin::detail

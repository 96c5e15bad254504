/// Doubts about a table that stops where f is still large.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bosekin/core/check.hpp"
#include "bosekin/io/table/grid.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// The energy in one e-fold of momentum at an edge, as a share of all. At this value a Gaussian or an
/// exponential has lost 0.2% to 0.4% of its energy.
inline constexpr double most_energy_at_edge = 0.03;

/// The share of the particles that may be lost or uncertain below an axis's first node without a word.
inline constexpr double most_in_gap = 5e-3;

[[nodiscard]] inline double gap_in_cells(std::span<const double> nodes, double origin) {
  return (nodes[0] - origin) / (nodes[1] - nodes[0]);
}

/// What lies at the two ends of one axis.
struct AxisEdges {
  double in_gap = 0;   ///< the particles below the first node, were f level there
  double unsure = 0;   ///< by how many more or fewer they would be, if f kept its slope
  double at_edge = 0;  ///< the energy in an e-fold of momentum at the upper end
  double edge_f = 0;   ///< the largest |f| there
};

/// Rough integrals of |f|, from the cells around the nodes, and but for a common factor.
struct EdgeSums {
  explicit EdgeSums(const TableGrid& grid) {
    const double dimension = grid.cylindrical() ? 2 : 3;
    for (std::size_t j = 0; j < grid.columns.size(); ++j) {
      const double at_y = grid.y.nodes[j];
      const auto [y_low, y_high] = cell(grid.y.nodes, j, grid.y.low, grid.y.high);
      const auto volume = [&](double up_to) {
        return std::pow(grid.radius(up_to, at_y), dimension) / dimension;
      };
      const std::vector<double>& f = grid.columns[j].f;
      const auto nodes = std::span(grid.x.nodes).subspan(grid.columns[j].first, f.size());
      double column_n = 0, column_energy = 0, largest = 0;
      for (std::size_t i = 0; i < f.size(); ++i) {
        const auto [low, high] = cell(nodes, i, nodes.front(), nodes.back());
        const double particles = std::abs(f[i]) * (volume(high) - volume(low));
        column_n += particles;
        column_energy += particles * grid.energy(nodes[i], at_y);
        largest = std::max(largest, std::abs(f[i]));
      }
      const double dy = y_high - y_low;
      n += column_n * dy;
      energy += column_energy * dy;
      if (grid.columns[j].first == 0 && f.size() > 1) {
        x.in_gap += std::abs(f[0]) * volume(nodes[0]) * dy;
        x.unsure += std::abs(f[1] - f[0]) * gap_in_cells(nodes, grid.least_x(0)) * volume(nodes[0]) * dy;
      }
      x.at_edge +=
          std::abs(f.back()) * dimension * volume(nodes.back()) * grid.energy(nodes.back(), at_y) * dy;
      x.edge_f = std::max(x.edge_f, std::abs(f.back()));
      if (j == 0) y.in_gap = column_n * at_y;
      if (j == 1) y.unsure = std::abs(column_n * grid.y.nodes[0] - y.in_gap) * gap_in_cells(grid.y.nodes, 0);
      // An axis that goes on beyond its last node ends at the pole, where nothing is lost.
      const bool open = grid.y.high == at_y && (grid.cylindrical() || at_y < 1);
      y.at_edge = open ? column_energy * at_y : 0;
      y.edge_f = largest;
    }
  }

  [[nodiscard]] static std::pair<double, double> cell(std::span<const double> nodes, std::size_t k,
                                                      double low, double high) {
    return {k == 0 ? low : (nodes[k - 1] + nodes[k]) / 2,
            k + 1 == nodes.size() ? high : (nodes[k] + nodes[k + 1]) / 2};
  }

  double n = 0;
  double energy = 0;
  AxisEdges x;
  AxisEdges y;
};

inline void add_edge_doubts(const TableGrid& grid, const TextSource& source,
                            std::vector<std::string>& doubts) {
  const EdgeSums sums(grid);
  const auto judge = [&](const TableAxis& axis, const AxisEdges& edges, double origin) {
    if (axis.nodes.size() < 2) return;
    const std::string_view name = name_of(axis.quantity);
    if (edges.at_edge > most_energy_at_edge * sums.energy) {
      const std::string end = std::isfinite(grid.rim) && &axis == &grid.x
                                  ? join("p = ", rounded(grid.rim, 6))
                                  : join(name, " = ", rounded(axis.high, 6));
      doubts.push_back(source.about("it ends at ", end, ", where f is still ",
                                    percent(edges.edge_f / grid.largest_size()),
                                    " of its peak, and is cut off to 0; extend it, or if the step is meant, "
                                    "draw it with rows of f = 0"));
    }
    // Interpolation reaches two cells down. Beyond them f is a guess.
    const double first = axis.nodes[0];
    const bool continued = axis.low < first;
    if (continued && gap_in_cells(axis.nodes, origin) <= 2.01) return;
    if ((continued ? edges.unsure : edges.in_gap) <= most_in_gap * sums.n) return;
    const std::string share = percent(edges.in_gap / (sums.n + edges.in_gap));
    doubts.push_back(
        source.about("it has no points below ", name, " = ", rounded(first, 6),
                     continued ? join("; f is continued down to ", rounded(origin, 6), ", which gives about ",
                                      share, " of the particles")
                               : join(", so f is 0 there; had it stayed level, that would hold about ", share,
                                      " of the particles"),
                     "; add the lowest points, with f = 0 if the gap is meant",
                     axis.quantity == Quantity::omega ? ", or check that the table is for this mass" : ""));
  };
  judge(grid.x, sums.x, grid.least_x(0));
  judge(grid.y, sums.y, 0);
}

}  // namespace bosekin::detail

/// The cells of one column of a lattice, along a coordinate in which volume is uniform.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "bosekin/core/interpolation.hpp"
#include "bosekin/lattice/columns.hpp"

namespace bosekin::detail {

/// The coordinate is p_perp^2 in a column, or |p|^3 on shells, with momenta in a common `unit`. The cells
/// fill the space from 0 to the cutoff. A site need not lie at the centre of its cell, least of all next to
/// the mass shell, so the mean over a cell is taken as f at its centre, on the line to the next site.
class ColumnCells {
 public:
  ColumnCells(const SiteData& sites, const SiteColumn& column, bool shells, double unit) {
    const double step = sites.d_omega / unit, mass = sites.mass / unit, pz = sites.pz[column.first] / unit;
    const auto coordinate = [&](double p2) {
      return shells ? p2 * std::sqrt(p2) : std::max(p2 - pz * pz, 0.0);
    };
    const auto size = static_cast<std::size_t>(column.size());
    std::vector<double> places(size);
    edges_.assign(size + 1, 0.0);
    for (std::size_t k = 0; k < size; ++k) {
      const double kinetic = step * static_cast<double>(column.first_row + static_cast<Index>(k));
      const double p2 = kinetic * (kinetic + 2 * mass);
      places[k] = coordinate(p2);
      edges_[k + 1] = k + 1 < size ? coordinate(p2 + (mass + kinetic) * step) : places[k];
    }
    // The last site leans on the one below, which must then stand alone.
    lean_.assign(size, 0.0);
    for (std::size_t k = 0; k < size; ++k) {
      if (size > 1 && k + 2 != size)
        lean_[k] = ((edges_[k] + edges_[k + 1]) / 2 - places[k]) / (places[neighbour(k)] - places[k]);
    }
  }

  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }

  /// The means over the cells, from f at the sites.
  [[nodiscard]] std::vector<double> means(const double* f) const {
    std::vector<double> result(f, f + lean_.size());
    for (std::size_t k = 0; k < lean_.size(); ++k) {
      if (lean_[k] != 0) result[k] = shifted(f, k, lean_[k] * limited(f, k, f[neighbour(k)] - f[k]));
    }
    return result;
  }

  /// The inverse, in place.
  void to_sites(double* f) const {
    for (std::size_t k = lean_.size(); k-- > 0;) {
      if (lean_[k] != 0)
        f[k] = shifted(f, k, -lean_[k] * limited(f, k, (f[neighbour(k)] - f[k]) / (1 - lean_[k])));
    }
  }

 private:
  [[nodiscard]] std::size_t neighbour(std::size_t k) const { return k + 1 < lean_.size() ? k + 1 : k - 1; }

  /// A rise to the next site, held to four times the rise after it, so that a step is not taken for a slope.
  [[nodiscard]] double limited(const double* f, std::size_t k, double rise) const {
    return k + 2 < lean_.size() ? minmod(rise, 4 * (f[k + 2] - f[k + 1])) : rise;
  }

  /// Never through zero.
  [[nodiscard]] static double shifted(const double* f, std::size_t k, double shift) {
    return std::max(f[k] + shift, std::min(f[k], 0.0));
  }

  std::vector<double> edges_;
  std::vector<double> lean_;  ///< how far a cell's centre lies on the way from its site to the neighbour
};

}  // namespace bosekin::detail

/// Quadratures: the weight w of each site, in  integral d_omega d_pz g = d_omega d_pz sum w g.
#pragma once

#include <cmath>
#include <concepts>

#include "bosekin/lattice/grid.hpp"

namespace bosekin {

/// `weight(grid, site)` is asked once for each site with j >= 0, and must be > 0.
template <class Q>
concept Quadrature = requires(const Q quadrature, const Grid& grid, Site site) {
  { quadrature.weight(grid, site) } -> std::convertible_to<double>;
};

/// The weights of arXiv:1506.05580: a factor 1/2 on the first and last row, and on the last column.
/// They ignore where the mass shell cuts a column.
struct Trapezoid {
  /// The weight w of a site.
  [[nodiscard]] static double weight(const Grid& grid, Site site) {
    return (site.i == 1 || site.i == grid.nf() ? 0.5 : 1.0) * (site.j == grid.nz() ? 0.5 : 1.0);
  }
};

/// The trapezoid rule along each column, extended down to the mass shell, which lies t d_omega below
/// the first site: linear extrapolation over that gap gives the first two sites t + t^2/2 and -t^2/2.
struct CutCell {
  /// The weight w of a site.
  [[nodiscard]] static double weight(const Grid& grid, Site site) {
    const int first = grid.first_row(site.j);
    if (site.i == grid.nf()) return 0.5;
    if (site.i > first + 1) return 1;
    const double t = (grid.omega(first) - std::hypot(grid.mass(), grid.pz(site.j))) / grid.d_omega();
    // A column of two sites takes no slope, which could leave its top site without weight.
    const double slope = first + 1 < grid.nf() ? t * t / 2 : 0;
    return site.i == first ? 0.5 + t + slope : 1 - slope;
  }
};

}  // namespace bosekin

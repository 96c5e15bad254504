/// The number and the energy that a table holds inside and beyond a cutoff.
#pragma once

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include "bosekin/io/table/grid.hpp"

namespace bosekin::detail {

/// The ends of the panels that cover [low, high]: the nodes, thinned to about `most`, and `cut`.
[[nodiscard]] inline std::vector<double> panel_ends(const TableAxis& axis, double low, double cut,
                                                    std::size_t most) {
  std::vector<double> ends{low, cut, axis.high};
  const std::size_t stride = axis.nodes.size() / most + 1;
  for (std::size_t k = 0; k < axis.nodes.size(); k += stride) ends.push_back(axis.nodes[k]);
  std::erase_if(ends, [&](double end) { return end < low || end > axis.high; });
  std::sort(ends.begin(), ends.end());
  return ends;
}

/// Calls visit(x, weight) for the points of a Gauss-Legendre rule on each panel.
template <class Visitor>
void for_each_gauss_point(const std::vector<double>& ends, Visitor visit) {
  using Rule = boost::math::quadrature::gauss<double, 7>;
  for (std::size_t k = 1; k < ends.size(); ++k) {
    const double half = (ends[k] - ends[k - 1]) / 2;
    for (std::size_t n = 0; n < Rule::abscissa().size(); ++n) {
      visit(ends[k - 1] + half * (1 + Rule::abscissa()[n]), half * Rule::weights()[n]);
      if (n > 0) visit(ends[k - 1] + half * (1 - Rule::abscissa()[n]), half * Rule::weights()[n]);
    }
  }
}

/// Integrals of |f| and omega |f| over d^3p / (2 pi)^3, and of f and omega f.
struct TableIntegrals {
  double n = 0;
  double energy = 0;
  double signed_n = 0;
  double signed_energy = 0;
  double n_beyond = 0;
  double energy_beyond = 0;

  void add(double particles, double omega, bool beyond) {
    particles /= 2 * std::numbers::pi * std::numbers::pi;
    signed_n += particles;
    signed_energy += particles * omega;
    particles = std::abs(particles);
    n += particles;
    energy += particles * omega;
    if (!beyond) return;
    n_beyond += particles;
    energy_beyond += particles * omega;
  }
};

/// d^3p is proportional to p^2 dp, to p_perp dp_perp dp_z, and to omega domega dp_z.
[[nodiscard]] inline TableIntegrals integrate_table(const TableGrid& grid, double cutoff) {
  TableIntegrals sums;
  if (grid.coordinate == Quantity::p) {
    for_each_gauss_point(panel_ends(grid.x, grid.x.low, cutoff, 50'000), [&](double p, double dp) {
      sums.add(grid.at(p, 0) * p * p * dp, std::hypot(p, grid.mass), p > cutoff);
    });
    return sums;
  }
  constexpr std::size_t most_panels = 150;
  const bool in_omega = grid.coordinate == Quantity::omega;
  for_each_gauss_point(panel_ends(grid.pz, grid.pz.low, cutoff, most_panels), [&](double pz, double dpz) {
    const double shell = std::sqrt(grid.shell_squared(pz));
    const double low = in_omega ? std::max(grid.x.low, shell) : grid.x.low;
    const double cut =
        in_omega ? std::hypot(cutoff, grid.mass) : std::sqrt(std::max(cutoff * cutoff - pz * pz, 0.0));
    for_each_gauss_point(panel_ends(grid.x, low, cut, most_panels), [&](double x, double dx) {
      sums.add(grid.at(x, pz) * x * dx * dpz, in_omega ? x : std::hypot(x, shell),
               x > cut * (1 + coordinate_round_off));
    });
  });
  return sums;
}

}  // namespace bosekin::detail

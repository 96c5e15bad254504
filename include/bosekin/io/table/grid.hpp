/// f on a table's own grid, and its value between the points.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "bosekin/io/table/columns.hpp"
#include "bosekin/io/table/interpolation.hpp"

namespace bosekin::detail {

/// The relative difference up to which two computations of one coordinate count as equal.
inline constexpr double coordinate_round_off = 64 * std::numeric_limits<double>::epsilon();

struct TableAxis {
  std::vector<double> nodes;  ///< rising
  double low = 0;             ///< f is zero below this
  double high = 0;            ///< and above this
};

/// One column of values for each p_z (a single one if isotropic). A column runs to the last node of x; in
/// an omega table it starts at the mass shell, so the columns get shorter as p_z grows.
struct TableGrid {
  Quantity coordinate = Quantity::p;  ///< what x is: omega, pperp or p
  double mass = 0;
  TableAxis x;
  TableAxis pz;
  std::vector<std::vector<double>> columns;

  [[nodiscard]] double shell_squared(double p_z) const { return mass * mass + p_z * p_z; }

  /// For p_z >= 0. Below the mass shell it gives the value on the shell.
  [[nodiscard]] double operator()(double omega, double p_z) const {
    if (coordinate == Quantity::omega) {
      return at(omega, p_z, coordinate_round_off * x.high);
    }
    if (coordinate == Quantity::p) p_z = 0;
    // The difference of squares loses digits near the shell.
    const double squared = std::max(omega * omega - shell_squared(p_z), 0.0);
    const double p = std::sqrt(squared);
    return at(p, p_z, std::sqrt(squared + 2 * coordinate_round_off * omega * omega) - p);
  }

  /// The same in the grid's own coordinates, where x is known to within `round_off`.
  [[nodiscard]] double at(double at_x, double p_z, double round_off = 0) const {
    const double pz_round_off = coordinate_round_off * pz.high;
    if (at_x > x.high + round_off || (x.low > origin() && at_x < x.low - round_off)) return 0;
    if (p_z > pz.high + pz_round_off || p_z < pz.low - pz_round_off) return 0;
    if (const auto j = node_at(pz.nodes, p_z, pz_round_off)) return along_column(*j, at_x, round_off);
    return across_columns(at_x, p_z);
  }

  /// The least x that a particle can have.
  [[nodiscard]] double origin() const { return coordinate == Quantity::omega ? mass : 0; }

 private:
  [[nodiscard]] double along_column(std::size_t j, double at_x, double round_off) const {
    const std::vector<double>& f = columns[j];
    const auto nodes = std::span(x.nodes).last(f.size());
    if (const auto i = node_at(nodes, at_x, round_off)) return f[*i];
    if (coordinate == Quantity::omega) at_x = std::max(at_x, std::sqrt(shell_squared(pz.nodes[j])));
    Neighbours near = neighbours_of(nodes, at_x);
    std::copy_n(&f[near.first], near.count, near.y.begin());
    return interpolate(near, at_x);
  }

  /// Where a neighbouring column does not come down to this omega, the columns are met along a curve that
  /// runs beside the mass shell.
  [[nodiscard]] double across_columns(double at_x, double p_z) const {
    Neighbours near = neighbours_of(pz.nodes, p_z);
    const bool near_shell =
        coordinate == Quantity::omega && at_x * at_x < shell_squared(near.x[near.count - 1]);
    for (std::size_t k = 0; k < near.count; ++k) {
      near.y[k] = along_column(near.first + k, near_shell ? beside_shell(at_x, p_z, near.x[k]) : at_x, 0);
    }
    return pz.low == 0 && p_z < near.x[1] ? interpolate_even(near, p_z) : interpolate(near, p_z);
  }

  /// The omega at which, for another p_z, p_perp^2 is the same share of the most that the grid holds.
  [[nodiscard]] double beside_shell(double omega, double p_z, double other_pz) const {
    const double top = x.high * x.high;
    const double room = top - shell_squared(p_z);
    const double share = room > 0 ? std::clamp((omega * omega - shell_squared(p_z)) / room, 0.0, 1.0) : 1.0;
    return std::sqrt(std::lerp(shell_squared(other_pz), top, share));
  }
};

}  // namespace bosekin::detail

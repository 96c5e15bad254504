/// f on a table's own grid, and its value between the points.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bosekin/core/interpolation.hpp"
#include "bosekin/io/table/columns.hpp"

namespace bosekin::detail {

/// The relative difference up to which two computations of one coordinate count as equal.
inline constexpr double coordinate_round_off = 64 * std::numeric_limits<double>::epsilon();

struct TableAxis {
  Quantity quantity = Quantity::none;
  std::vector<double> nodes;  ///< rising
  double low = 0;             ///< f is zero below this
  double high = 0;            ///< and above this
};

/// f at a run of neighbouring nodes of x.
struct GridColumn {
  std::size_t first = 0;
  std::vector<double> f;
};

/// One column for each y, which is p_z or cos(theta), and a single one if f is isotropic. The mass shell may
/// shorten the columns from below, and a rim from above.
struct TableGrid {
  double mass = 0;
  TableAxis x;
  TableAxis y;
  std::vector<GridColumn> columns;
  double rim = std::numeric_limits<double>::infinity();  ///< f is zero at |p| above this; only if x is p_perp

  [[nodiscard]] bool in_omega() const { return x.quantity == Quantity::omega; }
  [[nodiscard]] bool cylindrical() const { return y.quantity == Quantity::pz; }

  /// The least omega^2 and the least x that a particle can have at this y.
  [[nodiscard]] double shell_squared(double at_y) const {
    return mass * mass + (cylindrical() ? at_y * at_y : 0);
  }
  [[nodiscard]] double least_x(double at_y) const { return in_omega() ? std::sqrt(shell_squared(at_y)) : 0; }

  /// p_perp on a cylindrical grid, and |p| on the others.
  [[nodiscard]] double radius(double at_x, double at_y) const {
    return in_omega() ? std::sqrt(std::max(at_x * at_x - shell_squared(at_y), 0.0)) : at_x;
  }

  [[nodiscard]] double energy(double at_x, double at_y) const {
    return in_omega() ? at_x : std::sqrt(at_x * at_x + shell_squared(at_y));
  }

  [[nodiscard]] double largest_size() const {
    double largest = 0;
    for (const GridColumn& column : columns) {
      for (const double f : column.f) largest = std::max(largest, std::abs(f));
    }
    return largest;
  }

  /// For p_z >= 0. Below the mass shell it gives the value on the shell.
  [[nodiscard]] double operator()(double omega, double pz) const {
    double at_y = cylindrical() ? pz : 0;
    // The difference of squares loses digits near the shell.
    const double squared = std::max(omega * omega - shell_squared(at_y), 0.0);
    const double p = std::sqrt(squared);
    if (y.quantity == Quantity::costheta && pz > 0) at_y = pz < p ? pz / p : 1;
    if (in_omega()) return at(omega, at_y, coordinate_round_off * x.high);
    return at(p, at_y, std::sqrt(squared + 2 * coordinate_round_off * omega * omega) - p);
  }

  /// The same in the grid's own coordinates, where x is known to within `round_off`.
  [[nodiscard]] double at(double at_x, double at_y, double round_off = 0) const {
    const double y_round_off = coordinate_round_off * y.high;
    if (at_x > x.high + round_off || (x.low > least_x(0) && at_x < x.low - round_off)) return 0;
    if (at_y > y.high + y_round_off || at_y < y.low - y_round_off) return 0;
    if (std::isfinite(rim) && std::hypot(at_x, at_y) > rim + round_off + y_round_off) return 0;
    if (y.quantity == Quantity::none) return along_column(0, at_x, round_off);
    if (const auto j = node_at(y.nodes, at_y, y_round_off)) return along_column(*j, at_x, round_off);
    return across_columns(at_x, at_y);
  }

 private:
  [[nodiscard]] double along_column(std::size_t j, double at_x, double round_off) const {
    const std::vector<double>& f = columns[j].f;
    const auto nodes = std::span(x.nodes).subspan(columns[j].first, f.size());
    if (const auto i = node_at(nodes, at_x, round_off)) return f[*i];
    at_x = std::max(at_x, least_x(y.nodes[j]));
    Neighbours near = neighbours_of(nodes, at_x);
    std::copy_n(&f[near.first], near.count, near.y.begin());
    return interpolate(near, at_x);
  }

  /// Where a neighbouring column does not come down to this omega, the columns are met along a curve that
  /// runs beside the mass shell.
  [[nodiscard]] double across_columns(double at_x, double at_y) const {
    Neighbours near = neighbours_of(y.nodes, at_y);
    const double last = near.x[near.count - 1];
    const bool near_shell = in_omega() && cylindrical() && at_x * at_x < shell_squared(last);
    for (std::size_t k = 0; k < near.count; ++k) {
      near.y[k] = along_column(near.first + k, near_shell ? beside_shell(at_x, at_y, near.x[k]) : at_x, 0);
    }
    if (!cylindrical() && at_y > last) return interpolate(reversed(near), -at_y);
    return y.low == 0 && at_y < near.x[1] ? interpolate_even(near, at_y) : interpolate(near, at_y);
  }

  /// The omega at which, for another p_z, p_perp^2 is the same share of the most that the grid holds.
  [[nodiscard]] double beside_shell(double omega, double pz, double other_pz) const {
    const double top = x.high * x.high;
    const double room = top - shell_squared(pz);
    const double share = room > 0 ? std::clamp((omega * omega - shell_squared(pz)) / room, 0.0, 1.0) : 1.0;
    return std::sqrt(std::lerp(shell_squared(other_pz), top, share));
  }
};

/// All that is read from a table.
struct Table {
  TableGrid grid;
  std::optional<double> condensate;
  std::optional<double> time;
  bool snapshot = false;
  std::vector<std::string> doubts;
};

}  // namespace bosekin::detail

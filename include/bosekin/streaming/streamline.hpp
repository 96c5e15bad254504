/// A stencil that follows the paths of free particles, which keep u = p_perp^2 while p_z falls as 1/tau.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>
#include <vector>

#include "bosekin/streaming/cell_column.hpp"
#include "bosekin/streaming/hopping.hpp"

namespace bosekin {

/// The choices of a `Streamline`.
struct StreamlineSettings {
  /// Whether a peak narrower than a column takes a rule that keeps f >= 0. Without it the term is linear.
  bool positive = true;
};

/// Particles hop between columns at fixed u. The sites of a column are adjacent cells in u, of widths
/// 2 w omega d_omega, so it is meant for CutCell weights; f is linear within a cell, and each cell of the
/// target column gets the part that overlaps it. It obeys the laws for n and the energy to round-off on
/// any lattice. The executor shares out its work under Rkc and Implicit. Threads may share it if its executor
/// allows that.
class Streamline : public detail::Hopping {
 public:
  template <Executor E = Serial>
  explicit Streamline(const AxialLattice& lattice, const StreamlineSettings& settings = {}, E executor = {})
      : Hopping(lattice, smooth_hops(lattice),
                settings.positive ? positive_hops(lattice) : detail::Hops(lattice), 2.0 * lattice.grid().nz(),
                detail::AnyExecutor(std::move(executor))) {}

  /// The most memory that it needs, which is while it is being built.
  [[nodiscard]] static double bytes_needed(const LatticeSettings& settings) {
    constexpr double entries = 4 * 2 * 6;  // hops, cells that each overlaps, and entries for each overlap
    return entries * (2 * 16 + 12) * static_cast<double>(Grid(settings).size());
  }

 private:
  /// A particle hops from column j to column j + offset at this rate per unit of ln tau.
  struct Hop {
    int offset;
    double rate;
  };

  /// The central difference of fourth order for the velocity -j, and a fourth difference of strength a that
  /// damps ripples. The sum of rate * offset^n is -j for n = 1, and 0 for n = 2 and 3.
  ///
  /// a = |j| would be the usual upwind-biased rule, but its kink at p_z = 0 piles up f in column 0, by an
  /// amount that no refinement reduces. So a is rounded off there. The last columns, which have little room
  /// above them, take the plain upwind rule.
  static std::vector<Hop> rule(int j, const Grid& grid) {
    const double speed = j;
    if (j > grid.nz() - 4) return {{-1, speed}};
    const double a = speed * speed / std::hypot(speed, std::round(grid.cutoff() / grid.d_pz()) / 16);
    return {
        {-2, -(a + speed) / 12}, {-1, (a + 2 * speed) / 3}, {1, (a - 2 * speed) / 3}, {2, (speed - a) / 12}};
  }

  using Column = detail::CellColumn;

  static detail::Hops smooth_hops(const AxialLattice& lattice) {
    detail::Hops hops(lattice);
    const int nz = lattice.grid().nz();
    for (int j = 1; j <= nz; ++j) {
      const Column source(lattice, j);
      for (const Hop& hop : rule(j, lattice.grid())) {
        // p_z = 0 is no edge: a hop past it lands in the mirror column.
        move_column(lattice, source, Column(lattice, std::abs(j + hop.offset)), hop.rate, true, hops);
      }
    }
    return hops;
  }

  /// Down one column, at the rate with which <p_z^2> falls exactly as 1 / tau^2. f is flat within a cell.
  static detail::Hops positive_hops(const AxialLattice& lattice) {
    detail::Hops hops(lattice);
    for (int j = 1; j <= lattice.grid().nz(); ++j)
      move_column(lattice, Column(lattice, j), Column(lattice, j - 1), 2.0 * j * j / (2 * j - 1), false,
                  hops);
    return hops;
  }

  static void move_column(const AxialLattice& lattice, const Column& source, const Column& target,
                          double rate, bool sloped, detail::Hops& hops) {
    Index t = 0;
    for (Index c = 0; c < source.size(); ++c) {
      const Index from = source.start + c;
      const Index below = std::max<Index>(c - 1, 0), above = std::min(c + 1, source.size() - 1);
      const double end = source.edges[c + 1];
      for (double low = source.edges[c]; low < end;) {
        while (t + 1 < target.size() && target.edges[t + 1] <= low) ++t;
        // The top cell takes whatever lies above it.
        const double high = t + 1 < target.size() ? std::min(end, target.edges[t + 1]) : end;
        const double flow = rate * lattice.volume(from) * (high - low) / (end - source.edges[c]);
        hops.add(from, target.start + t, from, flow);
        if (sloped && above > below) {
          const double tilt =
              ((low + high) / 2 - source.centre(c)) / (source.centre(above) - source.centre(below));
          hops.add(from, target.start + t, source.start + above, flow * tilt);
          hops.add(from, target.start + t, source.start + below, -flow * tilt);
        }
        low = high;
      }
    }
  }
};

}  // namespace bosekin

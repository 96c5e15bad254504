/// Free streaming over a finite time, in any expansion: each particle's p_perp and p_z are multiplied by a
/// factor, and it lands on the same lattice or on another, of any mass.
///
/// Unlike `remap`, this is one linear map for four vectors, of which the first decides where to give up order
/// for positivity. So it can carry the past values of a stepper, and leave them a smooth history.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "bosekin/core/bundle.hpp"
#include "bosekin/streaming/cell_column.hpp"
#include "bosekin/streaming/landing.hpp"

namespace bosekin::detail {

/// The factors on p_perp and on p_z.
struct Stretch {
  double transverse = 1;
  double longitudinal = 1;
};

/// Keeps n, and gives the energy that the sites would have as particles, both to round-off. Particles that
/// would leave the lattice stay in its last cells. Threads may share it.
class Transport {
 public:
  explicit Transport(const AxialLattice& lattice) : lattice_(lattice) {
    for (int j = 0; j <= lattice.grid().nz(); ++j) columns_.emplace_back(lattice, j);
  }

  /// Takes four vectors with the layout of State::values from this lattice to that of `target`. f is kept
  /// along each path, so densities gain the factor by which volumes in momentum do.
  void carry(const Stretch& stretch, const Transport& target, Bundle::Array& y) const {
    if (&target == this && stretch.transverse == 1 && stretch.longitudinal == 1) return;
    const SiteData &from = data(lattice_), &to = data(target.lattice_);
    const double perp2 = stretch.transverse * stretch.transverse, jacobian = perp2 * stretch.longitudinal;
    const Four condensate = jacobian * y.row(lattice_.size());
    const Eigen::ArrayXd p2 = perp2 * from.mean_pperp2 + std::pow(stretch.longitudinal, 2) * from.mean_pz2;
    const Four number = jacobian * total(Eigen::ArrayXd::Ones(p2.size()), y);
    const Four kinetic = jacobian * total(p2 / ((p2 + to.mass * to.mass).sqrt() + to.mass), y);
    // Columns that land far from their own spacing leave a ripple, which goes as the fifth power of the
    // difference. So they go in stages, which are shorter on a finer lattice.
    const double longest = std::min(0.05, 0.5 / std::sqrt(lattice_.grid().nz()));
    to_means(y);
    const double spacing = stretch.longitudinal * from.d_pz / to.d_pz;
    const double stages = std::max(std::ceil(std::abs(std::log(spacing)) / longest), 1.0);
    const double each = std::pow(spacing, 1 / stages);
    const double each_perp2 = std::pow(perp2 * std::pow(from.cutoff / to.cutoff, 2), 1 / stages);
    for (int stage = 1; stage < stages; ++stage) y = moved(y, each_perp2, each, *this, 1);
    y = moved(y, perp2 / std::pow(each_perp2, stages - 1), each, target, jacobian);
    y.row(target.lattice_.size()) = condensate;
    target.to_sites(y);
    target.give(number, kinetic, y);
  }

 private:
  using Four = Eigen::RowVector4d;

  /// f = mean + slope x + bend (x^2 - 1/12), for x from -1/2 to 1/2 across a cell.
  struct Cell {
    Four mean, slope, bend;
    double smooth;  ///< the share that takes the smooth kernel

    /// The integral of f up to x.
    [[nodiscard]] Four below(double x) const {
      return (x + 0.5) * mean + (x * x - 0.25) * (slope / 2 + x / 3 * bend);
    }
  };

  /// The sum of `each` over the particles. Adding up each column first keeps the round-off small.
  [[nodiscard]] Four total(const Eigen::ArrayXd& each, const Bundle::Array& y) const {
    Four sum = Four::Zero();
    for (const CellColumn& column : columns_) {
      Four part = Four::Zero();
      for (Index k = column.start + column.size(); k-- > column.start;)
        part += lattice_.volume(k) * each[k] * y.row(k);
      sum += part;
    }
    return sum;
  }

  /// The first two sites of a column lie off the centres of their cells, by this share of the way to the
  /// next.
  [[nodiscard]] double lean(const CellColumn& column, Index c) const {
    const auto u = data(lattice_).mean_pperp2.segment(column.start, column.size());
    return column.size() > 3 ? (column.centre(c) - u[c]) / (u[c + 1] - u[c]) : 0;
  }

  /// From f at the sites to its means over the cells.
  void to_means(Bundle::Array& y) const {
    for (const CellColumn& column : columns_) {
      for (const Index c : {0, 1}) {
        const Index k = column.start + c;
        if (const double share = lean(column, c); share != 0) y.row(k) += share * (y.row(k + 1) - y.row(k));
      }
    }
  }

  /// The inverse.
  void to_sites(Bundle::Array& y) const {
    for (const CellColumn& column : columns_) {
      for (const Index c : {1, 0}) {
        const Index k = column.start + c;
        if (const double share = lean(column, c); share != 0)
          y.row(k) = (y.row(k) - share * y.row(k + 1)) / (1 - share);
      }
    }
  }

  /// The parabolas of column j, each with the means of three cells, and flattened where it would be negative.
  void fit(const Bundle::Array& y, int j, std::vector<Cell>& cells) const {
    const CellColumn& column = columns_[j];
    cells.clear();
    for (Index c = 0; c < column.size(); ++c) {
      Cell& cell = cells.emplace_back(Cell{y.row(column.start + c), Four::Zero(), Four::Zero(), 1});
      if (column.size() < 3 || !(cell.mean[0] > 0)) continue;
      const Index a = c == 0 ? 2 : c - 1, b = c + 1 == column.size() ? c - 2 : c + 1;
      const auto place = [&](Index other) {
        return (column.centre(other) - column.centre(c)) / column.width(c);
      };
      const auto square = [&](Index other) {
        const double x = place(other), width = column.width(other) / column.width(c);
        return x * x + (width * width - 1) / 12;
      };
      const Four to_a = y.row(column.start + a) - cell.mean, to_b = y.row(column.start + b) - cell.mean;
      const double inverse = 1 / (place(a) * square(b) - place(b) * square(a));
      cell.slope = inverse * (square(b) * to_a - square(a) * to_b);
      cell.bend = inverse * (place(a) * to_b - place(b) * to_a);
      const double slope = std::abs(cell.slope[0]), bend = cell.bend[0];
      const double dip = slope < bend ? slope * (slope / bend) / 4 + bend / 12 : slope / 2 - bend / 6;
      if (dip <= cell.mean[0]) continue;
      cell.slope *= cell.mean[0] / dip;
      cell.bend *= cell.mean[0] / dip;
    }
  }

  /// As in HopMatrix, f is smooth up to 64 times the least f in the columns that the kernel drains.
  void find_smooth_shares(const Bundle::Array& y, int j, std::vector<Cell>& cells) const {
    const CellColumn& column = columns_[j];
    for (const int offset : {-2, -1, 1, 2}) {
      const CellColumn& other = columns_[std::min(std::abs(j + offset), lattice_.grid().nz())];
      for (Index c = 0, k = 0; c < column.size(); ++c) {
        while (k + 1 < other.size() && other.edges[k + 1] <= column.centre(c)) ++k;
        const double most = 64 * std::max(y(other.start + k, 0), 0.0), own = std::abs(cells[c].mean[0]);
        if (most < cells[c].smooth * own) cells[c].smooth = most / own;
      }
    }
  }

  /// Multiplies u by `perp2`, the number of a column by `spacing`, and the number of particles by `gain`.
  [[nodiscard]] Bundle::Array moved(const Bundle::Array& y, double perp2, double spacing,
                                    const Transport& target, double gain) const {
    Bundle::Array out = Bundle::Array::Zero(target.lattice_.size() + 1, 4);
    std::vector<Cell> cells;
    for (int j = 0; j <= lattice_.grid().nz(); ++j) {
      fit(y, j, cells);
      find_smooth_shares(y, j, cells);
      const CellColumn& source = columns_[j];
      const Landing landing(spacing * j);
      for (int k = 0; k < Landing::count; ++k) {
        if (landing.smooth[k] == 0 && landing.positive[k] == 0) continue;
        const CellColumn& goal =
            target.columns_[std::min(std::abs(landing.first + k), target.lattice_.grid().nz())];
        for (Index c = 0, t = 0; c < source.size(); ++c) {
          const Cell& cell = cells[c];
          const double share =
              lattice_.volume(source.start + c) *
              (landing.positive[k] + cell.smooth * (landing.smooth[k] - landing.positive[k]));
          Four given = Four::Zero();
          for (; t + 1 < goal.size() && goal.edges[t + 1] < perp2 * source.edges[c + 1]; ++t) {
            const Four below =
                cell.below((goal.edges[t + 1] - perp2 * source.centre(c)) / (perp2 * source.width(c)));
            out.row(goal.start + t) += share * (below - given);
            given = below;
          }
          out.row(goal.start + t) += share * (cell.mean - given);
        }
      }
    }
    for (Index k = 0; k < target.lattice_.size(); ++k) out.row(k) *= gain / target.lattice_.volume(k);
    return out;
  }

  /// The cells give n and the kinetic energy to second order. As in the stencils, the rest is spread over all
  /// particles, by the terms |f| and |f| (omega - <omega>).
  void give(const Four& wanted_number, const Four& wanted_kinetic, Bundle::Array& y) const {
    const SiteData& sites = data(lattice_);
    const Index n = lattice_.size();
    const Eigen::ArrayXd f = y.col(0).head(n).array().abs(), each = sites.omega.array() - sites.mass;
    const auto number = sites.volume.array() * f;
    const double all = number.sum();
    if (!(all > 0)) return;
    const double mean = (number * each).sum() / all;
    const auto excess = each - mean;
    const double spread =
        std::max((number * excess.square()).sum(), 0.01 * all * sites.d_omega * sites.d_omega);
    const Four level = (wanted_number - total(Eigen::ArrayXd::Ones(n), y)) / all;
    const Four tilt = (wanted_kinetic - total(each, y) - mean * all * level) / spread;
    for (Index k = 0; k < n; ++k) y.row(k) += f[k] * (level + excess[k] * tilt);
  }

  AxialLattice lattice_;
  std::vector<CellColumn> columns_;
};

}  // namespace bosekin::detail

/// Averages of a distribution over the cells of a lattice, corrected to given moments.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "bosekin/lattice/columns.hpp"
#include "bosekin/lattice/nodes.hpp"

namespace bosekin::detail {

/// Each point counts towards the sites around it, in shares that fall linearly with the distance. So an
/// average lies within the range of f, and a narrow peak keeps its place.
class CellAverage {
 public:
  explicit CellAverage(const LatticeBase& lattice)
      : sites_(data(lattice)),
        columns_(site_columns(lattice)),
        number_(lattice.size()),
        volume_(lattice.size()) {}

  void add(const MomentumNode& node) {
    const double row = (node.omega - sites_.mass) / sites_.d_omega;
    const double column = sites_.d_pz > 0 ? node.pz / sites_.d_pz : 0;
    for (const double j : {std::floor(column), std::floor(column) + 1}) {
      const SiteColumn& near = columns_[std::min(static_cast<std::size_t>(j), columns_.size() - 1)];
      for (const double i : {std::floor(row), std::floor(row) + 1}) {
        // Below the mass shell there is no site, and the column's first stands in.
        const Index k =
            std::clamp(near.first + static_cast<Index>(i) - near.first_row, near.first, near.last);
        const double share = node.volume * (1 - std::abs(row - i)) * (1 - std::abs(column - j));
        number_[k] += share * node.f;
        volume_[k] += share;
      }
    }
  }

  [[nodiscard]] double at(Index site) const { return volume_[site] > 0 ? number_[site] / volume_[site] : 0; }

 private:
  const SiteData& sites_;
  std::vector<SiteColumn> columns_;
  std::vector<double> number_, volume_;
};

/// n, the kinetic energy and P_L: what a start should keep, in that order.
using StartMoments = std::array<double, 3>;

[[nodiscard]] inline StartMoments per_particle(double omega, double mass, double pz2) {
  return {1, omega - mass, pz2 / omega};
}

/// Solves the first `size` equations of a symmetric positive system, in place of `right`.
inline void solve_small(std::array<StartMoments, 3> matrix, StartMoments& right, int size) {
  for (int pivot = 0; pivot < size; ++pivot) {
    for (int row = 0; row < size; ++row) {
      const double factor = row == pivot ? 0 : matrix[row][pivot] / matrix[pivot][pivot];
      for (int k = 0; k < size; ++k) matrix[row][k] -= factor * matrix[pivot][k];
      right[row] -= factor * right[pivot];
    }
  }
  for (int row = 0; row < 3; ++row) right[row] = row < size ? right[row] / matrix[row][row] : 0;
}

/// Gives f the first `count` of the wanted moments, as the lattice's own volumes count them, by the factor
/// exp(a + b (omega - m) + c p_z^2 / omega): the least change, in relative entropy, that does so. No value
/// rises above `highest` or more than threefold. If Newton's method finds no such factor, f is left alone.
/// It stops within 1e-11 of the moments, or one step later if `to_round_off`.
[[nodiscard]] inline bool match_moments(const LatticeBase& lattice, VectorRef f, const StartMoments& wanted,
                                        int count, double highest, bool to_round_off = false) {
  const SiteData& sites = data(lattice);
  StartMoments tilt{};
  std::vector<double> trial(lattice.size());
  for (int iteration = 0; iteration < 60; ++iteration) {
    StartMoments missing{1, 1, 1};
    std::array<StartMoments, 3> slope{};
    for (Index k = 0; k < lattice.size(); ++k) {
      StartMoments x = per_particle(sites.omega[k], sites.mass, sites.mean_pz2[k]);
      for (int a = 0; a < 3; ++a) x[a] = a < count ? x[a] * wanted[0] / wanted[a] : 0;
      const double free = f[k] * std::exp(tilt[0] + tilt[1] * x[1] + tilt[2] * x[2]);
      trial[k] = f[k] > 0 ? std::min({free, 3 * f[k], highest}) : f[k];
      const double share = sites.volume[k] * trial[k] / wanted[0];
      for (int a = 0; a < count; ++a) {
        missing[a] -= share * x[a];
        for (int b = 0; b < count && f[k] > 0 && free <= trial[k]; ++b) slope[a][b] += share * x[a] * x[b];
      }
    }
    const bool close = std::all_of(missing.begin(), missing.begin() + count,
                                   [](double part) { return std::abs(part) < 1e-11; });
    if (close && !std::exchange(to_round_off, false)) {
      std::copy(trial.begin(), trial.end(), f.data());
      return true;
    }
    solve_small(slope, missing, count);
    const double length = std::abs(missing[0]) + std::abs(missing[1]) + std::abs(missing[2]);
    if (!std::isfinite(length)) break;
    for (int a = 0; a < count; ++a) tilt[a] += missing[a] / std::max(length, 1.0);
  }
  return false;
}

}  // namespace bosekin::detail

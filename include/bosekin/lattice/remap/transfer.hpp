/// Hands the particles in each cell of one lattice to the cells of another that overlap it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "bosekin/lattice/remap/column_cells.hpp"
#include "bosekin/lattice/remap/parabolas.hpp"
#include "bosekin/lattice/state.hpp"

namespace bosekin::detail {

/// Rebuilds f in each column of the source, takes its means over the target's cells in p_perp^2, and then
/// does the same across the columns. Momenta are in units of the source's cutoff.
class Transfer {
 public:
  explicit Transfer(const State& source) : from_(data(source.lattice())) {
    for (const SiteColumn& column : site_columns(source.lattice())) {
      const ColumnCells cells(from_, column, from_.d_pz == 0, from_.cutoff);
      Parabolas& density = columns_.emplace_back();
      density.edges = cells.edges();
      density.means = cells.means(source.f().data() + column.first);
      density.fit();
    }
  }

  void fill(State& target) const {
    const SiteData& to = data(target.lattice());
    const bool shells = from_.d_pz == 0;
    for (const SiteColumn& column : site_columns(target.lattice())) {
      double* const f = target.f().data() + column.first;
      if (shells && column.first > 0) {  // each row of the target has the value that it has at p_z = 0
        std::copy_n(target.f().data() + column.first_row - 1, column.size(), f);
        continue;
      }
      const ColumnCells cells(to, column, shells, from_.cutoff);
      const double pz = to.pz[column.first] / from_.cutoff;
      // Cells end at the source's cutoff, and are then diluted over their whole width.
      std::vector<double> edges = cells.edges();
      const bool wider = to.cutoff > from_.cutoff;
      for (double& edge : edges) edge = wider ? std::min(edge, std::max(1 - pz * pz, 0.0)) : edge;
      const std::vector<double> means =
          shells ? along(0, edges) : across(to.pz[column.first] / from_.d_pz, to.d_pz / from_.d_pz, edges);
      for (std::size_t k = 0; k < means.size(); ++k) {
        const double width = cells.edges()[k + 1] - cells.edges()[k];
        f[k] = means[k] * (!wider ? 1 : width > 0 ? (edges[k + 1] - edges[k]) / width : 0);
      }
      cells.to_sites(f);
    }
  }

 private:
  /// The means of column j between the edges.
  [[nodiscard]] std::vector<double> along(Index j, const std::vector<double>& edges) const {
    std::vector<double> means(edges.size() - 1);
    if (j >= std::ssize(columns_)) return means;
    std::size_t cell = 0;
    for (std::size_t k = 0; k < means.size(); ++k) means[k] = columns_[j].mean(edges[k], edges[k + 1], cell);
    return means;
  }

  /// The means between the edges, over a slab with a centre and a width in the source's columns.
  [[nodiscard]] std::vector<double> across(double centre, double width,
                                           const std::vector<double>& edges) const {
    const Index last = std::ssize(columns_) - 1;
    const double low = centre - width / 2,
                 high = std::min(centre + width / 2, static_cast<double>(last) + 0.5);
    std::vector<double> means(edges.size() - 1);
    if (low >= high) return means;
    if (std::abs(width - 1) < 1e-12) return along(std::lround(centre), edges);
    // f is even in p_z, so the columns below 0 are mirror images.
    Parabolas row;
    std::vector<std::vector<double>> columns;
    for (Index j = std::max(std::lround(low) - 2, -last); j <= std::min(std::lround(high) + 2, last); ++j) {
      columns.push_back(along(std::abs(j), edges));
      row.edges.push_back(static_cast<double>(j) - 0.5);
    }
    row.edges.push_back(row.edges.back() + 1);
    row.means.resize(columns.size());
    const double from = std::max(low, row.edges.front());
    for (std::size_t k = 0; k < means.size(); ++k) {
      for (std::size_t j = 0; j < columns.size(); ++j) row.means[j] = columns[j][k];
      row.fit();
      std::size_t cell = 0;
      means[k] = row.mean(from, high, cell) * (high - from) / width;
    }
    return means;
  }

  const SiteData& from_;
  std::vector<Parabolas> columns_;
};

}  // namespace bosekin::detail

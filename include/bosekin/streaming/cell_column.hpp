/// The sites of a column as adjacent cells in u = p_perp^2, of widths 2 w omega d_omega. That is meant for
/// CutCell weights, with which they fill the column from u = 0.
#pragma once

#include <vector>

#include "bosekin/lattice/lattice.hpp"

namespace bosekin::detail {

/// Cell c is the site `start + c`, and lies from edges[c] to edges[c + 1].
struct CellColumn {
  CellColumn(const AxialLattice& lattice, int j)
      : start(lattice.grid().index({lattice.grid().first_row(j), j})) {
    const Grid& grid = lattice.grid();
    for (int i = grid.first_row(j); i <= grid.nf(); ++i) {
      edges.push_back(edges.back() + 2 * lattice.weight(grid.index({i, j})) * grid.omega(i) * grid.d_omega());
    }
  }

  [[nodiscard]] Index size() const { return std::ssize(edges) - 1; }
  [[nodiscard]] double centre(Index c) const { return (edges[c] + edges[c + 1]) / 2; }
  [[nodiscard]] double width(Index c) const { return edges[c + 1] - edges[c]; }

  Index start;
  std::vector<double> edges{0.0};
};

}  // namespace bosekin::detail

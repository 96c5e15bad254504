/// The order in which the spectral sum keeps values at the sites.
#pragma once

#include <algorithm>
#include <vector>

#include "bosekin/collision/spectral/complex.hpp"
#include "bosekin/collision/spectral/fft.hpp"
#include "bosekin/lattice/grid.hpp"

namespace bosekin::detail {

/// A tile is as many adjacent rows as a Complex holds doubles, with one entry for each column up to its last
/// site. Lanes without a site hold 0. Rows count modulo the length M of the transform along omega: no lattice
/// has a row 0, so row M takes its place.
class Tiles {
 public:
  static constexpr int rows = 2 * lanes;

  explicit Tiles(const Grid& grid) : grid_(grid), period_(static_cast<int>(Fft::length_for(grid.nf()))) {
    for (int first = 0; first < period_; first += rows) {
      const int top = first == 0 && grid.nf() == period_ ? period_ : std::min(first + rows - 1, grid.nf());
      int width = 0;
      while (first <= top && width <= grid.nz() && grid.first_row(width) <= top) ++width;
      starts_.push_back(starts_.back() + width);
    }
  }

  [[nodiscard]] Index count() const { return std::ssize(starts_) - 1; }
  /// The number of entries in all tiles.
  [[nodiscard]] Index size() const { return starts_.back(); }
  [[nodiscard]] Index start(Index tile) const { return starts_[tile]; }
  [[nodiscard]] Index width(Index tile) const { return starts_[tile + 1] - starts_[tile]; }

  /// Calls visit(first site, the place of its row in the entry, count) for the sites of one entry.
  template <std::invocable<Index, int, int> Visit>
  void for_each_run(Index tile, int column, Visit visit) const {
    const int first = static_cast<int>(tile) * rows, low = std::max(first, grid_.first_row(column)),
              end = std::min({first + rows, grid_.nf() + 1, period_});
    if (low < end) visit(grid_.index({low, column}), low - first, end - low);
    if (tile == 0 && grid_.nf() == period_) visit(grid_.index({period_, column}), 0, 1);
  }

  /// Sets the lane of each site to value(site).
  template <std::invocable<Index> Value>
  void fill(std::vector<Complex>& entries, Value value) const {
    entries.resize(size());
    for (Index tile = 0; tile < count(); ++tile) {
      for (int j = 0; j < width(tile); ++j) {
        double* const entry = as_doubles(entries[start(tile) + j]);
        for_each_run(tile, j, [&](Index site, int place, int length) {
          for (int k = 0; k < length; ++k) entry[place + k] = value(site + k);
        });
      }
    }
  }

 private:
  Grid grid_;
  int period_;
  std::vector<Index> starts_{0};
};

}  // namespace bosekin::detail

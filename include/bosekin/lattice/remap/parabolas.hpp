/// A density along one axis, rebuilt from its means over cells.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "bosekin/core/interpolation.hpp"

namespace bosekin::detail {

/// A parabola in each cell, with the cell's mean: the derivative of a monotone cubic through the number of
/// particles below each edge. That number itself is never formed, since a tail would be lost in its
/// round-off. Set `edges` (rising) and `means`, then call `fit`.
class Parabolas {
 public:
  std::vector<double> edges, means;

  void fit() {
    const std::size_t cells = means.size();
    left_.resize(cells);
    right_.resize(cells);
    double low = at_edge(0);
    for (std::size_t k = 0; k < cells; ++k) {
      const double high = at_edge(k + 1);
      // The parabola is monotone if neither end is more than twice as far from the mean as the other.
      const double below = means[k] - low, above = high - means[k];
      left_[k] = means[k] - std::clamp(below, std::min(2 * above, 0.0), std::max(2 * above, 0.0));
      right_[k] = means[k] + std::clamp(above, std::min(2 * below, 0.0), std::max(2 * below, 0.0));
      low = high;
    }
  }

  /// The mean from `low` to `high`; past the last edge the density stays level. The search starts at `cell`
  /// and leaves it at the cell of `low`, so rising intervals cost one pass.
  [[nodiscard]] double mean(double low, double high, std::size_t& cell) const {
    while (cell + 1 < means.size() && edges[cell + 1] <= low) ++cell;
    if (low >= edges.back()) return right_.back();
    if (high <= edges[cell + 1]) return mean_in(cell, low, high);
    double sum = std::max(high - edges.back(), 0.0) * right_.back();
    for (std::size_t k = cell; k < means.size() && edges[k] < high; ++k) {
      const double from = std::max(low, edges[k]), to = std::min(high, edges[k + 1]);
      if (to > from) sum += (to - from) * mean_in(k, from, to);
    }
    return sum / (high - low);
  }

 private:
  [[nodiscard]] double mean_in(std::size_t k, double low, double high) const {
    const double width = edges[k + 1] - edges[k], a = (low - edges[k]) / width, b = (high - edges[k]) / width;
    const double bend = 6 * means[k] - 3 * (left_[k] + right_[k]);
    const double value =
        left_[k] + (right_[k] - left_[k] + bend) * (a + b) / 2 - bend * (a * a + a * b + b * b) / 3;
    return std::clamp(value, std::min(left_[k], right_[k]), std::max(left_[k], right_[k]));
  }

  /// The derivative of the polynomial through the number below up to five edges, in Newton's form. It is held
  /// between the means on either side, and at the two ends continues neither a jump nor a fall through zero.
  [[nodiscard]] double at_edge(std::size_t edge) const {
    const std::size_t cells = means.size(), count = std::min<std::size_t>(cells, 4);
    const std::size_t first = std::min(std::max<std::size_t>(edge, 2) - 2, cells - count);
    const double* x = &edges[first];
    std::array<double, 4> differences{};
    std::copy_n(&means[first], count, differences.begin());
    double value = differences[0], product = edges[edge] - x[0], derivative = 1;
    for (std::size_t order = 1; order < count; ++order) {
      for (std::size_t k = 0; k + order < count; ++k)
        differences[k] = (differences[k + 1] - differences[k]) / (x[k + order + 1] - x[k]);
      derivative = derivative * (edges[edge] - x[order]) + product;
      product *= edges[edge] - x[order];
      value += differences[0] * derivative;
    }
    if (edge > 0 && edge < cells)
      return std::clamp(value, std::min(means[edge - 1], means[edge]),
                        std::max(means[edge - 1], means[edge]));
    const auto inwards = [&](std::size_t k) { return means[edge == 0 ? k : cells - 1 - k]; };
    if (cells > 2) value = inwards(0) + minmod(value - inwards(0), 4 * (inwards(1) - inwards(2)));
    return std::max(value, std::min(inwards(0), 0.0));
  }

  std::vector<double> left_, right_;
};

}  // namespace bosekin::detail

/// Draws from a discrete distribution in constant time, by Walker's alias method.
#pragma once

#include <array>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "bosekin/particles/gas/random.hpp"

namespace bosekin::detail {

/// Every outcome has a column of equal height, which it shares with at most one other.
class AliasTable {
 public:
  /// Takes weights that are finite and > 0, and returns their sum.
  double assign(std::span<const double> weights) {
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    const auto count = static_cast<std::uint32_t>(weights.size());
    columns_.resize(count);
    heights_.resize(count);
    low_.clear();
    high_.clear();
    for (std::uint32_t k = 0; k < count; ++k) {
      columns_[k] = {.threshold = 0, .outcomes = {k, k}};
      heights_[k] = weights[k] / total * count;
      (heights_[k] < 1 ? low_ : high_).push_back(k);
    }
    while (!low_.empty() && !high_.empty()) fill_one_column();
    return total;
  }

  [[nodiscard]] std::uint32_t draw(Random& random) const {
    const std::uint64_t word = random.bits();
    const Column& column = columns_[(word >> 32) * columns_.size() >> 32];
    return column.outcomes[static_cast<std::uint32_t>(word) < column.threshold ? 0 : 1];
  }

 private:
  struct Column {
    std::uint32_t threshold;  ///< the share of the first outcome, in units of 2^-32
    std::array<std::uint32_t, 2> outcomes;
  };

  void fill_one_column() {
    const std::uint32_t taker = low_.back();
    const std::uint32_t giver = high_.back();
    low_.pop_back();
    columns_[taker] = {.threshold = static_cast<std::uint32_t>(heights_[taker] * 0x1p32),
                       .outcomes = {taker, giver}};
    heights_[giver] -= 1 - heights_[taker];
    if (heights_[giver] < 1) {
      high_.pop_back();
      low_.push_back(giver);
    }
  }

  std::vector<Column> columns_;
  std::vector<double> heights_;
  std::vector<std::uint32_t> low_;
  std::vector<std::uint32_t> high_;
};

}  // namespace bosekin::detail

/// Gain and loss, collected piece by piece. Each piece has its own arrays and they are added in a fixed
/// order, so the result does not depend on which thread ran which piece.
#pragma once

#include <span>

#include "bosekin/parallel/executor.hpp"

namespace bosekin::detail {

class PartialSums {
 public:
  PartialSums() = default;
  PartialSums(Index entries, Index pieces) : entries_(entries), sums_(2 * entries, pieces) {}

  [[nodiscard]] static double bytes_needed(Index entries, Index pieces) {
    return 2 * sizeof(double) * static_cast<double>(entries * pieces);
  }

  [[nodiscard]] VectorRef gain(Index piece) { return sums_.col(piece).head(entries_); }
  [[nodiscard]] VectorRef loss(Index piece) { return sums_.col(piece).tail(entries_); }

  /// Adds up the pieces of this rank, and then the ranks.
  template <Executor E>
  void collect(const E& executor, VectorRef total_gain, VectorRef total_loss) {
    total_gain.setZero();
    total_loss.setZero();
    for (Index piece = 0; piece < sums_.cols(); ++piece) {
      total_gain += gain(piece);
      total_loss += loss(piece);
    }
    executor.sum(std::span(total_gain.data(), entries_));
    executor.sum(std::span(total_loss.data(), entries_));
  }

 private:
  Index entries_ = 0;
  Columns sums_;
};

}  // namespace bosekin::detail

/// The LU factors of a matrix in which whole blocks are 0.
#pragma once

#include <vector>

#include "bosekin/core/compiled.hpp"
#include "bosekin/core/vector.hpp"

// After the library's own include of Eigen, which quietens GCC 12.
#include <Eigen/LU>

namespace bosekin::detail {

/// Eliminates one block after another, always that with the fewest neighbours, which fills in least. Rows are
/// exchanged only within a block. With one block it is Eigen's dense LU; Eigen's sparse one makes no use of
/// dense blocks this large.
class BlockLu {
 public:
  /// Of the matrix with each row times its `scale`. No `sizes` mean one block.
  void compute(const Vector& scale, const Matrix& matrix, std::vector<Index> sizes);

  /// Turns a right-hand side into the solution.
  void solve(Vector& x);

 private:
  [[nodiscard]] Matrix& at(std::size_t i, std::size_t j) { return blocks_[i * count_ + j]; }

  /// Of the blocks from `next` on, it moves the best there, and takes it out of the others' equations.
  void eliminate(std::vector<std::size_t>::iterator next);

  std::size_t count_ = 0;
  std::vector<Index> starts_;
  std::vector<std::size_t> order_;
  std::vector<Matrix> blocks_;  ///< row after row; empty where they are 0
  std::vector<Eigen::PartialPivLU<Matrix>> pivots_;
  Vector solved_;
};

}  // namespace bosekin::detail

#ifndef BOSEKIN_COMPILED
#include "bosekin/stepper/block_lu.impl.hpp"
#endif

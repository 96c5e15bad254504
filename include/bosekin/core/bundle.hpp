#pragma once

#include <array>

#include "bosekin/core/vector.hpp"

namespace bosekin::detail {

/// Four vectors side by side, so that one pass over a sparse matrix serves them all, with room to work.
struct Bundle {
  using Array = Eigen::Matrix<double, Eigen::Dynamic, 4, Eigen::RowMajor>;

  void resize(Index size) {
    vectors.resize(size, 4);
    shares.resize(size);
    for (Array& array : parts) array.resize(2 * size, 4);
  }

  Array vectors;
  Vector shares;               ///< of each entry, that goes to the first of its two parts
  std::array<Array, 2> parts;  ///< see HopMatrix
};

}  // namespace bosekin::detail

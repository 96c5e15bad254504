#pragma once

#include <array>

#include "bosekin/core/vector.hpp"

namespace bosekin::detail {

/// Four vectors side by side, so that one pass over a sparse matrix serves them all, with room to work.
struct Bundle {
  using Array = Eigen::Matrix<double, Eigen::Dynamic, 4, Eigen::RowMajor>;

  void resize(Index size) {
    vectors.resize(size, 4);
    for (Array& array : scratch) array.resize(size, 4);
  }

  Array vectors;
  std::array<Array, 2> scratch;
};

}  // namespace bosekin::detail

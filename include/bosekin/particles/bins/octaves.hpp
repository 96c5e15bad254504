/// A nearly geometric grid whose cells are found without a logarithm.
#pragma once

#include <bit>
#include <cstdint>

namespace bosekin::detail {

/// Cuts each octave into 2^Bits equal cells, so that a number's leading bits name its cell. Cell 0 starts
/// at 1. The edges are exact: edge(cell(x)) <= x < edge(cell(x) + 1) for every finite x > 0.
template <int Bits>
struct Octaves {
  [[nodiscard]] static int cell(double x) {
    return static_cast<int>(std::bit_cast<std::int64_t>(x) >> shift) - one;
  }

  [[nodiscard]] static double edge(int cell) {
    return std::bit_cast<double>(static_cast<std::int64_t>(cell + one) << shift);
  }

 private:
  static constexpr int shift = 52 - Bits;
  static constexpr int one = 1023 << Bits;
};

}  // namespace bosekin::detail

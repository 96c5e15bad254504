/// As many doubles as one vector register holds. It is GCC's and Clang's vector type, whose arithmetic
/// works lane by lane on every processor, so each kernel is written once for any width.
#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "bosekin/core/vector.hpp"

namespace bosekin::detail {

/// The width follows Eigen's. Units that differ in it do not link: see instruction_set.hpp.
inline constexpr int lanes = std::max<int>(2, EIGEN_MAX_ALIGN_BYTES / sizeof(double));

using Pack = double __attribute__((vector_size(lanes * sizeof(double))));

[[nodiscard, gnu::always_inline]] inline double sum_lanes(const Pack& pack) {
  Eigen::Array<double, lanes, 1> values;
  std::memcpy(values.data(), &pack, sizeof pack);
  return values.sum();
}

/// The same memory, lane after lane; both compilers let a vector and its element type alias.
[[nodiscard]] inline double* as_doubles(std::vector<Pack>& packs) {
  return reinterpret_cast<double*>(packs.data());
}

/// The number of packs that hold `count` doubles.
[[nodiscard]] constexpr Index packs_for(Index count) { return (count + lanes - 1) / lanes; }

}  // namespace bosekin::detail

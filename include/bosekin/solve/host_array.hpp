/// A host's array of doubles, whose entries need not lie side by side.
#pragma once

#include <concepts>
#include <type_traits>

#include "bosekin/core/vector.hpp"

namespace bosekin::detail {

/// An array of doubles: std::vector, std::span, an Eigen vector, a row of a matrix.
template <class A>
concept DoubleArray = requires(const std::remove_reference_t<A> array) {
  { array.data() } -> std::convertible_to<const double*>;
  array.size();
};

/// Entry k, as the array itself finds it. One that offers nothing but `data()` is taken at its word.
template <DoubleArray A>
[[nodiscard]] decltype(auto) entry_of(A& array, Index k) {
  using Size = decltype(array.size());
  if constexpr (requires { array.innerStride() + array.outerStride() + array.innerSize(); }) {
    return array
        .data()[k / array.innerSize() * array.outerStride() + k % array.innerSize() * array.innerStride()];
  } else if constexpr (requires {
                         { array[Size{}] } -> std::convertible_to<double>;
                       }) {
    return array[static_cast<Size>(k)];
  } else if constexpr (requires {
                         { array(Size{}) } -> std::convertible_to<double>;
                       }) {
    return array(static_cast<Size>(k));
  } else {
    return array.data()[k];
  }
}

/// Whether the entries are those at `data()`, in their order.
template <DoubleArray A>
[[nodiscard]] bool is_contiguous(A& array) {
  if constexpr (std::is_lvalue_reference_v<decltype(entry_of(array, 0))>) {
    for (Index k = 0; k < static_cast<Index>(array.size()); ++k) {
      if (&entry_of(array, k) - array.data() != k) return false;
    }
    return true;
  } else {
    return false;
  }
}

}  // namespace bosekin::detail

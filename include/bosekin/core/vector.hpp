/// The vector types that components hand each other.
#pragma once

// GCC 12 warns about its own AVX-512 intrinsics wherever Eigen uses them (GCC bug 105593).
#pragma GCC diagnostic push
#if !defined(__clang__) && __GNUC__ == 12
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <Eigen/Core>
#pragma GCC diagnostic pop

#include <concepts>
#include <span>

#include "bosekin/core/check.hpp"

namespace bosekin {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
/// A writable view of contiguous doubles: a Vector, a segment of one, or an Eigen::Map of a host's array.
using VectorRef = Eigen::Ref<Vector>;
/// The same, read-only.
using ConstVectorRef = Eigen::Ref<const Vector>;

/// Shows a host's contiguous doubles (a std::span, std::vector or std::array) as an array that components
/// take, without a copy. The view must not outlive them.
[[nodiscard]] inline Eigen::Map<Vector> view(std::span<double> values) {
  return {values.data(), std::ssize(values)};
}

/// The same, for doubles that are const.
template <std::convertible_to<std::span<const double>> Values>
requires(!std::convertible_to<Values, std::span<double>>)
    [[nodiscard]] Eigen::Map<const Vector> view(Values&& values) {
  const std::span<const double> all = values;
  return {all.data(), std::ssize(all)};
}

namespace detail {

inline void require_size(std::string_view name, Index size, Index expected) {
  require(size == expected, name, " has ", size, " entries, but it must have ", expected);
}

}  // namespace detail
}  // namespace bosekin

/// The vector types that components hand each other.
#pragma once

#include <concepts>
#include <iterator>
#include <span>

#include "bosekin/core/check.hpp"
#include "bosekin/core/dependencies.hpp"
#include "bosekin/core/instruction_set.hpp"

namespace bosekin {

/// The signed integer that counts sites and the entries of arrays.
using Index = Eigen::Index;
/// An array of doubles that owns its memory.
using Vector = Eigen::VectorXd;
/// A dense matrix whose columns are contiguous, even if the host sets EIGEN_DEFAULT_TO_ROW_MAJOR.
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor>;
/// A writable view of contiguous doubles: a Vector, a segment of one, or an Eigen::Map of a host's array.
using VectorRef = Eigen::Ref<Vector>;
/// The same, read-only.
using ConstVectorRef = Eigen::Ref<const Vector>;

namespace detail {

template <class Values>
concept IteratesContiguously = requires(Values& values) {
  { std::begin(values) } -> std::contiguous_iterator;
}
|| requires(Values& values) {
  { begin(values) } -> std::contiguous_iterator;
};

/// libc++ 14 makes a span of anything with data() and size(), strided or not.
template <class Values>
concept FalseSpan = std::convertible_to<Values, std::span<const double>> && !IteratesContiguously<Values> &&
                    requires(Values & values) {
  values.data();
};

}  // namespace detail

/// Shows a host's contiguous doubles (a std::span, std::vector or std::array) as an array that components
/// take, without a copy. The view must not outlive them.
[[nodiscard]] inline Eigen::Map<Vector> view(std::span<double> values) {
  return {values.data(), std::ssize(values)};
}

/// The same, for doubles that are const.
template <std::convertible_to<std::span<const double>> Values>
requires(!std::convertible_to<Values, std::span<double>> && !detail::FalseSpan<Values>)
    [[nodiscard]] Eigen::Map<const Vector> view(Values&& values) {
  const std::span<const double> all = values;
  return {all.data(), std::ssize(all)};
}

/// An array that may be strided has no such view.
template <detail::FalseSpan Values>
void view(Values&& values) = delete;

namespace detail {

/// Vectors side by side.
using Columns = Matrix;

inline void require_size(std::string_view name, Index size, Index expected) {
  require(size == expected, name, " has ", size, " entries, but it must have ", expected);
}

}  // namespace detail
}  // namespace bosekin

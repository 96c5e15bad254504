/// The vector types that components hand each other.
#pragma once

#include <Eigen/Core>

#include "bosekin/core/check.hpp"

namespace bosekin {

using Index = Eigen::Index;
using Vector = Eigen::VectorXd;
/// A writable view of contiguous doubles: a Vector, a segment of one, or an Eigen::Map of a host's array.
using VectorRef = Eigen::Ref<Vector>;
/// The same, read-only.
using ConstVectorRef = Eigen::Ref<const Vector>;

namespace detail {

inline void require_size(std::string_view name, Index size, Index expected) {
  require(size == expected, name, " has ", size, " entries, but it must have ", expected);
}

}  // namespace detail
}  // namespace bosekin

/// For the small corrections that make a change of f conserve.
#pragma once

#include <optional>

#include "bosekin/core/vector.hpp"

// After the library's own include of Eigen, which quietens GCC 12.
#include <Eigen/LU>

namespace bosekin::detail::polar {

/// The inverse of the products of three functions with each other, whatever their sizes. There is none if
/// they are as good as dependent, or one is 0.
[[nodiscard]] inline std::optional<Eigen::Matrix3d> inverse_of_gram(const Eigen::Matrix3d& gram) {
  const Eigen::Vector3d scale = gram.diagonal().cwiseSqrt().cwiseInverse();
  const Eigen::Matrix3d unit = scale.asDiagonal() * gram * scale.asDiagonal();
  if (!(unit.determinant() > 1e-12)) return std::nullopt;
  const Eigen::Matrix3d inverse = unit.inverse();
  return scale.asDiagonal() * inverse * scale.asDiagonal();
}

}  // namespace bosekin::detail::polar

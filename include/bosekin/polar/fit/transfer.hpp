/// From one polar mesh to another, with each species' n, energy and P_L kept.
#pragma once

#include <algorithm>
#include <cmath>

#include "bosekin/polar/gram.hpp"
#include "bosekin/polar/mesh.hpp"

namespace bosekin::detail::polar {

/// The weights of a species' sites in its content: n, the energy and P_L of one state.
[[nodiscard]] inline Matrix content_weights(const Layout& layout) {
  const int n = layout.radial.n;
  Matrix weights(n * layout.angle.n, 3);
  for (Index a = 0; a < layout.angle.n; ++a) {
    const Vector number = layout.angle.volume[a] * layout.radial.volume,
                 energy = number.cwiseProduct(layout.radial.p);
    weights.middleRows(a * n, n) << number, energy, layout.angle.c[a] * layout.angle.c[a] * energy;
  }
  return weights;
}

/// The change of f that adds a unit of each part of the content: f times a sum of 1, p and p c^2. Nearly full
/// fermion states change little. It is 0 for an empty species.
[[nodiscard]] inline Matrix content_changes(const Matrix& weights, const ConstVectorRef& f, double s) {
  const Vector room =
      f.array().max(0.0) * (s < 0 ? (1.02 - f.array()).max(0.0).eval() : Eigen::ArrayXd::Ones(f.size()));
  Matrix changes = room.cwiseQuotient(weights.col(0)).asDiagonal() * weights;
  const auto inverse = inverse_of_gram(weights.transpose().lazyProduct(changes));
  if (!inverse) return 0 * changes;
  return changes.lazyProduct(*inverse);
}

/// Takes each column, in the layout of State::values, to the other mesh, by one linear map that suits the
/// first.
[[nodiscard]] inline Matrix transferred(const PolarMesh& from, const PolarMesh& to, const Matrix& columns) {
  const Layout &old = layout_of(from), &next = layout_of(to);
  Matrix turn = Matrix::Zero(old.angle.n, next.angle.n);
  for (int a = 0; a < next.angle.n; ++a) {
    const auto near = old.angle.stencil(next.angle.c[a]);
    turn.col(a).segment<AngleBasis::taps>(near.first) = view(near.weights);
  }
  const Matrix old_weights = content_weights(old), weights = content_weights(next);
  const Index count = weights.rows();
  Matrix result = Matrix::Zero(to.size() + 1, columns.cols());
  for (Index k = 0; k < std::ssize(old.species); ++k) {
    // The first node is the least accurate, so new ones continue the second.
    const double power = soft_power(old, columns.data(), k);
    Matrix stretch = Matrix::Zero(next.radial.n, old.radial.n), changes;
    for (int i = 0; i < next.radial.n && next.radial.p[i] < from.cutoff() * (1 + 1e-9); ++i) {
      const double p = next.radial.p[i];
      if (p < old.radial.p[1]) {
        stretch(i, 1) = std::pow(old.radial.p[1] / p, power);
      } else {
        old.radial.for_each_node(old.radial.stencil(p / old.radial.p[0]),
                                 [&](int j, double part) { stretch(i, j) += part; });
      }
    }
    for (Index j = 0; j < columns.cols(); ++j) {
      const auto before = block_of(old, columns.col(j).data(), k);
      block_of(next, result.col(j).data(), k) = stretch.lazyProduct(before.lazyProduct(turn).eval());
      auto f = result.col(j).segment(k * count, count);
      if (j == 0) changes = content_changes(weights, f, old.species[k].s);
      f += changes * (old_weights.transpose() * before.reshaped() - weights.transpose() * f);
    }
  }
  return result;
}

}  // namespace bosekin::detail::polar

/// In p it is the weak form, which keeps n and has the exact law for the energy at each angle. In c it is
/// upwind differences: a flat gas has a tail at large c that is tiny, and yet counts in P_L, and no error of
/// the peak may reach it. A small smooth factor then gives those the exact laws for n, the energy and P_L.
#pragma once

#include <cmath>
#include <utility>

#include "bosekin/polar/gram.hpp"
#include "bosekin/polar/streaming.hpp"

namespace bosekin {

/// Short waves would travel to high momenta, and gain energy as they go. So they are damped three times as
/// fast as by an upwind stencil of fifth order, which keeps 1 / p, n and the energy.
BOSEKIN_INLINE PolarStreaming::PolarStreaming(PolarMesh mesh, AnyExpansion expansion)
    : mesh_(std::move(mesh)), expansion_(std::move(expansion)) {
  using namespace detail::polar;
  const RadialBasis& radial = layout_of(mesh_).radial;
  const AngleBasis& angle = layout_of(mesh_).angle;
  redshift_ = damping_ = Matrix::Zero(radial.n, radial.n);
  radial.for_each_point([&](double p, double weight) {
    const auto values = radial.stencil(p / radial.p[0]);
    radial.for_each_node(radial.stencil(p / radial.p[0], true), [&](int i, double slope) {
      radial.for_each_node(
          values, [&](int j, double part) { redshift_(i, j) += weight * slope * part / radial.volume[i]; });
    });
  });
  const auto difference = highest_difference<4>(radial.p.data(), [](double p) { return p; });
  for (int first = 0; first + 4 <= radial.n; ++first) {
    for (int i = 0; i < 4; ++i) {
      for (int j = 0; j < 4; ++j)
        damping_(first + i, first + j) += 3 / radial.h * radial.volume[first + 1] / radial.volume[first + i] *
                                          difference[i] * difference[j];
    }
  }
  for (const bool flattens : {false, true}) {
    Matrix& turning = turning_[flattens] = Matrix::Zero(angle.n, angle.n);
    for (int a = 0; a < angle.n; ++a) {
      const double square = angle.squares[a];
      turning(a, a) = 1 - 3 * square;
      for (const bool above : {false, true}) {
        const auto slopes = angle.slopes(a, above);
        const double share = above == flattens ? 0.75 : 0.25;
        for (int j = 0; j < AngleBasis::taps; ++j)
          turning(a, slopes.first + j) += share * 2 * square * (1 - square) * slopes.weights[j];
      }
    }
  }
  turned_.resize(radial.n, angle.n);
}

/// Leaves d(c (1 - c^2) f) / dc in `turned_`.
BOSEKIN_INLINE void PolarStreaming::turn(const Eigen::Map<const Matrix>& f, const Matrix& turning) {
  const detail::polar::Layout& layout = detail::polar::layout_of(mesh_);
  const auto volume = layout.radial.volume.array(), p = layout.radial.p.array();
  Eigen::Matrix3d gram = Eigen::Matrix3d::Zero();
  Eigen::Vector3d lacking = Eigen::Vector3d::Zero();
  for (Index a = 0; a < f.cols(); ++a) {
    turned_.col(a).noalias() = f * turning.row(a).transpose();
    const double square = layout.angle.squares[a], weight = layout.angle.volume[a];
    const auto size = weight * volume * f.col(a).array().abs();
    const auto gained = weight * volume * turned_.col(a).array();
    const double first = (size * p).sum(), second = (size * p * p).sum(), energy = (gained * p).sum();
    gram += (Eigen::Matrix3d() << size.sum(), first, first * square, first, second, second * square,
             first * square, second * square, second * square * square)
                .finished();
    lacking -= Eigen::Vector3d(
        gained.sum(), energy,
        square * (energy + 2 * (1 - square) * weight * (volume * p * f.col(a).array()).sum()));
  }
  const auto inverse = detail::polar::inverse_of_gram(gram);
  if (!inverse) return;
  const Eigen::Vector3d parts = *inverse * lacking;
  for (Index a = 0; a < f.cols(); ++a)
    turned_.col(a).array() +=
        f.col(a).array().abs() * (parts[0] + (parts[1] + parts[2] * layout.angle.squares[a]) * p);
}

BOSEKIN_INLINE void PolarStreaming::add_rate(double t, const ConstVectorRef& values, VectorRef rate) {
  detail::require_size("values", values.size(), mesh_.size() + 1);
  detail::require_size("the rate", rate.size(), mesh_.size() + 1);
  const auto [across, along] = expansion_.rates(t);
  if (across == 0 && along == 0) return;
  const detail::polar::Layout& layout = detail::polar::layout_of(mesh_);
  for (Index k = 0; k < std::ssize(layout.species); ++k) {
    const auto f = block_of(layout, values.data(), k);
    auto out = block_of(layout, rate.data(), k);
    turn(f, turning_[along > across]);
    out += (along - across) * turned_ - (2 * across + along) * f;
    for (Index a = 0; a < f.cols(); ++a) {
      const double speed = across + (along - across) * layout.angle.squares[a];
      out.col(a).noalias() -= speed * (redshift_ * f.col(a));
      out.col(a).noalias() -= std::abs(speed) * (damping_ * f.col(a));
    }
  }
}

BOSEKIN_INLINE void PolarStreaming::add_jacobian(double t, const ConstVectorRef& values, Matrix& out) const {
  detail::require_size("values", values.size(), mesh_.size() + 1);
  detail::require(out.rows() == values.size() && out.cols() == values.size(), "the Jacobian is ", out.rows(),
                  " by ", out.cols(), ", but it must have ", values.size(), " rows and columns");
  const auto [across, along] = expansion_.rates(t);
  const Matrix& turning = turning_[along > across];
  const Index n = redshift_.rows();
  for (Index k = 0; k < std::ssize(mesh_.species()); ++k) {
    for (Index a = 0; a < turning.rows(); ++a) {
      const auto block = [&](Index b) { return out.block(mesh_.site(k, a, 0), mesh_.site(k, b, 0), n, n); };
      const double speed = across + (along - across) * mesh_.cosines()[a] * mesh_.cosines()[a];
      block(a) -= speed * redshift_ + std::abs(speed) * damping_;
      block(a).diagonal().array() -= 2 * across + along;
      for (Index b = 0; b < turning.rows(); ++b) {
        if (turning(a, b) != 0) block(b).diagonal().array() += (along - across) * turning(a, b);
      }
    }
  }
}

}  // namespace bosekin

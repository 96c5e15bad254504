/// The preconditioner of an implicit step: collisions in the relaxation-time approximation.
#pragma once

#include <algorithm>
#include <cmath>

#include "bosekin/collision/statistics.hpp"
#include "bosekin/lattice/lattice_base.hpp"

namespace bosekin::detail {

/// Stands in for the Jacobian J of the collision term. Each site relaxes at its own loss rate, towards the
/// change of T and mu that conserves number and energy; so 1 - gamma J is a diagonal and two more columns.
/// Every update that it gives conserves as the equation does, however far the iteration is from its end.
///
/// Vectors are those of the stepper: the values times the volume, with n_c in `unit`.
class Relaxation {
 public:
  Relaxation(const LatticeBase& lattice, double unit) : lattice_(lattice), unit_(unit) {}

  /// Linearises about y, whose loss rates are `loss`, for a gas in the given volume.
  template <Statistics St>
  void prepare(double gamma, const Vector& y, const Vector& loss, double volume) {
    const SiteData& sites = data(lattice_);
    const Index n = lattice_.size();
    gamma_ = gamma;
    conserved_.resize(n + 1, 2);
    conserved_.col(0) << sites.volume, unit_;
    conserved_.col(1) << (sites.volume.array() * (sites.omega.array() - sites.mass)).matrix(), 0;
    damping_ = 1 / (1 + gamma * loss.array().max(0.0));
    // A change of T and mu changes f by f (q + s f) times 1 and the kinetic energy. The condensate counts as
    // a site a hundred times smaller than the first.
    const auto f = (y.head(n).array() / volume + St::shift).abs();
    const double condensed = std::abs(y[n]) / volume;
    response_.resize(n + 1, 2);
    response_.col(0) << ((1 - damping_.head(n).array()) * f * (St::q + St::s * f).abs()).matrix(),
        (1 - damping_[0]) * condensed * condensed * unit_ / (0.01 * sites.volume[0]);
    response_.col(1) << (response_.col(0).head(n).array() * (sites.omega.array() - sites.mass)).matrix(), 0;
    Eigen::Matrix2d m;
    for (int a = 0; a < 2; ++a) {
      for (int b = 0; b < 2; ++b) m(a, b) = conserved_.col(a).dot(response_.col(b));
      round_off_[a] = 1e-12 * conserved_.col(a).dot(loss.cwiseProduct(y).cwiseAbs());
    }
    // Without collisions nothing is damped, and so nothing needs to be given back.
    const double across = m(0, 1) / m(0, 0), down = m(1, 0) / m(1, 1), rest = 1 - across * down;
    inverse_.setZero();
    if (rest > 1e-12) inverse_ << 1 / m(0, 0), -across / m(1, 1), -down / m(0, 0), 1 / m(1, 1);
    if (rest > 1e-12) inverse_ /= rest;
  }

  /// Turns the residual `out` = offset + gamma rate into (1 - gamma J)^-1 of it. What the rate seems to do to
  /// n and the energy may be only round-off, which a long step must not multiply.
  void operator()(const ConstVectorRef& offset, const ConstVectorRef& rate, Vector& out) const {
    out.array() *= damping_.array();
    Eigen::Vector2d lacking;
    for (int a = 0; a < 2; ++a) {
      const double change = conserved_.col(a).dot(rate);
      lacking[a] =
          conserved_.col(a).dot(offset - out) + (std::abs(change) > round_off_[a] ? gamma_ * change : 0);
    }
    const Eigen::Vector2d amounts = inverse_ * lacking;
    out += amounts[0] * response_.col(0) + amounts[1] * response_.col(1);
  }

 private:
  LatticeBase lattice_;
  double unit_;
  double gamma_ = 0;
  Vector damping_;
  Columns conserved_, response_;
  Eigen::Matrix2d inverse_ = Eigen::Matrix2d::Zero();
  Eigen::Vector2d round_off_ = Eigen::Vector2d::Zero();
};

}  // namespace bosekin::detail

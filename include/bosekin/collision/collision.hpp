/// The collision term of a scalar with |M|^2 = g^4:
///
///     C1 = (k / omega1) sum w2 w3 w4 I4 F,    k = g^4 (d_omega d_pz)^2 / (256 pi^3).
#pragma once

#include <cmath>
#include <concepts>
#include <numbers>
#include <optional>
#include <type_traits>
#include <utility>

#include "bosekin/collision/soft_modes.hpp"
#include "bosekin/collision/statistics.hpp"
#include "bosekin/collision/sum.hpp"
#include "bosekin/core/in_use.hpp"
#include "bosekin/lattice/state.hpp"

namespace bosekin {

/// Says whether the mode at p = 0 takes part in collisions.
template <class C>
concept CondensatePolicy = std::same_as<decltype(C::enabled), const bool>;

/// The condensate exchanges particles with the sites. It needs a seed, n_c > 0, and a mass.
struct WithCondensate {
  static constexpr bool enabled = true;  ///< see the concept CondensatePolicy
};

/// There is no condensate: n_c must be zero. Particles that would condense pile up in the lowest row, which
/// stops a run if that row has several sites.
struct WithoutCondensate {
  static constexpr bool enabled = false;  ///< see the concept CondensatePolicy
};

/// The settings of a Collision.
struct CollisionSettings {
  double g4 = 50;  ///< the squared matrix element g^4
  /// Whether to allow for the modes below the first row, when f is steep there. Then a condensate needs no
  /// seed, and far fewer rows serve. It needs a SpectralSum, and does nothing where no condensate can exist.
  /// A GradedSum always allows for them.
  bool soft_modes = false;
};

namespace detail {

template <Statistics St>
using DefaultCondensate = std::conditional_t<can_condense<St>, WithCondensate, WithoutCondensate>;

/// A sum that can add the terms of the soft modes.
template <class S>
concept SoftSum = requires(S sum, Factors factors, ConstVectorRef f, VectorRef out, SoftTerms soft) {
  sum.evaluate(factors, f, out, out, soft);
};

/// A sum that has a Jacobian, and whose condensate can stand for the modes below its sites.
template <class S>
concept DenseSum = requires(S sum, Factors factors, ConstVectorRef f, Matrix out) {
  sum.jacobian(factors, f, out, true);
};

struct CollisionAccess;

/// The negative part of the number of particles, as a share of both parts together.
[[nodiscard]] inline double negative_part(const LatticeBase& lattice, const ConstVectorRef& values,
                                          double shift) {
  const auto number = data(lattice).volume.array() * (values.head(lattice.size()).array() + shift);
  const double total = number.abs().sum() + std::abs(values[lattice.size()]);
  return total == 0 ? 0 : (-number).max(0.0).sum() / total;
}

}  // namespace detail

/// Joins a sum, statistics and a coupling. Arrays have the layout of State::values: f at each site, then
/// n_c. Evaluation allocates nothing. Threads may not share it, and get an error if they do. Give each a
/// copy, which shares the tables of the sums that ship.
template <Sum S, Statistics St, CondensatePolicy C = detail::DefaultCondensate<St>>
class Collision {
  static_assert(!C::enabled || can_condense<St>,
                "only statistics with Bose enhancement (s = 1) can have a condensate; use WithoutCondensate");

 public:
  /// The statistics that it was given.
  using statistics_type = St;

  Collision(S sum, St /*statistics*/, const CollisionSettings& settings = {}, C /*condensate*/ = {})
      : sum_(std::move(sum)),
        lattice_(sum_.lattice()),
        mass_(lattice_.mass()),
        occupation_(lattice_.size() + 1),
        gain_(lattice_.size() + 1),
        loss_(lattice_.size() + 1),
        scale_(lattice_.size() + 1) {
    detail::require_non_negative("g4", settings.g4);
    const detail::SiteData& sites = detail::data(lattice_);
    k_ = settings.g4 * std::numbers::pi * sites.cell * sites.cell / 16;
    scale_.head(lattice_.size()) = k_ * sites.omega.cwiseInverse();
    scale_[lattice_.size()] = has_condensate() ? k_ / mass_ : 0;
    if constexpr (detail::DenseSum<S>) return;
    detail::require(!settings.soft_modes || detail::SoftSum<S>,
                    "soft_modes = true, but it needs a SpectralSum");
    if (settings.soft_modes && has_condensate()) soft_.emplace(lattice_, St::q);
  }

  /// That of its sum.
  [[nodiscard]] const LatticeBase& lattice() const { return lattice_; }

  /// The two parts of d values / dt = gain - loss * values. The loss is the net damping rate, Bose
  /// enhancement included; it is negative for a mode that grows.
  void gain_and_loss(const ConstVectorRef& values, VectorRef gain, VectorRef loss) {
    const detail::InUse::Claim claim(in_use_, "Collision");
    evaluate(values, gain, loss);
  }

  /// Writes d values / dt. This form checks only the sizes, and `out` may be `values`.
  void rate(const ConstVectorRef& values, VectorRef out) {
    detail::require_size("the rate", out.size(), lattice_.size() + 1);
    const detail::InUse::Claim claim(in_use_, "Collision");
    evaluate(values, gain_, loss_);
    out = gain_ - loss_.cwiseProduct(values);
  }

  /// Writes the derivative of d values_i / dt by values_j into out(i, j), for a sum that has a Jacobian.
  void jacobian(const ConstVectorRef& values, Matrix& out) requires detail::DenseSum<S> {
    detail::require_size("f", values.size(), lattice_.size() + 1);
    const detail::InUse::Claim claim(in_use_, "Collision");
    const double volume = occupy(values);
    sum_.jacobian(Factors{St::q, St::s}, occupation_, out, has_condensate());
    out.array().colwise() *= scale_.array();
    out.row(lattice_.size()) *= volume;
    out.col(lattice_.size()) *= has_condensate() ? 1 / volume : 0;
  }

  /// The density of the condensate proper. A state's own n_c also holds the thermal particles below the first
  /// row; with `soft_modes`, this leaves them out.
  [[nodiscard]] double condensate(const State& state) const {
    detail::require_lattice("the state", state.lattice(), lattice_);
    const double thermal = soft_ ? soft_->density(state.f()[0] + St::shift, state.f()[1] + St::shift) : 0;
    return std::max(state.condensate() - thermal, 0.0);
  }

  /// The rate of change of a state, after `check`.
  [[nodiscard]] State rate(const State& state) {
    check(state);
    State out(lattice_);
    rate(state.values(), out.values());
    return out;
  }

  /// Throws unless the state is on this lattice and these statistics allow it. The slightly negative f
  /// that a run leaves behind is allowed.
  void check(const State& state) const {
    detail::require_lattice("the state", state.lattice(), lattice_);
    detail::check_condensate(state.condensate(), lattice_.mass());
    detail::require(C::enabled || state.condensate() == 0, "the condensate = ", state.condensate(),
                    ", but it must be 0 for a collision term without one");
    constexpr double highest = detail::max_occupation<St>();
    for (Index k = 0; k < lattice_.size(); ++k) {
      const double f = state.f()[k];
      detail::require(std::isfinite(f), "f = ", f, " at omega = ", lattice_.omega(k),
                      ", pz = ", lattice_.pz(k), ", but it must be finite");
      detail::require(f <= highest * (1 + 1e-12), "f = ", f, " at omega = ", lattice_.omega(k),
                      ", pz = ", lattice_.pz(k), ", but with Pauli blocking it must be from 0 to ", highest);
    }
    const double negative = detail::negative_part(lattice_, state.values(), St::shift);
    detail::require(negative <= 0.05, "f falls to ", state.f().minCoeff(), " and is negative for ",
                    detail::rounded(100 * negative), "% of the particles, but it must be >= ", 0 - St::shift,
                    " for all but 5% of them");
  }

 private:
  friend detail::CollisionAccess;

  [[nodiscard]] bool has_condensate() const { return C::enabled && mass_ > 0; }

  /// Fills in the occupations. As a site of weight 1, the condensate has the volume m * cell, which it
  /// returns.
  double occupy(const ConstVectorRef& values) {
    const Index n = lattice_.size();
    const double volume = mass_ * detail::data(lattice_).cell;
    occupation_.head(n) = values.head(n).array() + St::shift;
    occupation_[n] = has_condensate() ? values[n] / volume : 0;
    return volume;
  }

  void evaluate(const ConstVectorRef& values, VectorRef gain, VectorRef loss) {
    detail::check_sum_arguments(lattice_, values, gain, loss);
    const Index n = lattice_.size();
    const double volume = occupy(values);
    if constexpr (detail::SoftSum<S>) {
      const detail::SoftTerms soft =
          soft_ ? soft_->terms(occupation_[0], occupation_[1]) : detail::SoftTerms{};
      sum_.evaluate(Factors{St::q, St::s}, occupation_, gain, loss, soft);
    } else if constexpr (detail::DenseSum<S>) {
      sum_.evaluate(Factors{St::q, St::s}, occupation_, gain, loss, has_condensate());
    } else {
      sum_.evaluate(Factors{St::q, St::s}, occupation_, gain, loss);
    }
    loss.array() *= scale_.array();
    gain.head(n) = gain.head(n).cwiseProduct(scale_.head(n)) - St::shift * loss.head(n);
    gain[n] = soft_ || detail::DenseSum<S> ? gain[n] * scale_[n] * volume : 0;
  }

  S sum_;
  LatticeBase lattice_;
  double mass_;  ///< the lattice's, but for a comoving mesh
  double k_ = 0;
  Vector occupation_, gain_, loss_;
  Vector scale_;  ///< k / omega
  std::optional<detail::SoftModes> soft_;
  detail::InUse in_use_;
};

namespace detail {

struct CollisionAccess {
  /// The loss rates in the last call of `rate`. A collision term of the user's has none to give.
  template <class S, class St, class C>
  [[nodiscard]] static const Vector& last_loss(const Collision<S, St, C>& collision) {
    return collision.loss_;
  }

  /// Whether a condensate can appear without a seed.
  template <class S, class St, class C>
  [[nodiscard]] static bool has_soft_modes(const Collision<S, St, C>& collision) {
    return collision.soft_.has_value() || (DenseSum<S> && collision.has_condensate());
  }

  /// Gives the particles at the same momenta another mass, for a sum that can follow.
  template <class S, class St, class C>
  static void set_mass(Collision<S, St, C>& collision, double mass) {
    if (mass == collision.mass_) return;
    collision.sum_.set_mass(collision.mass_ = mass);
    const Index n = collision.lattice_.size();
    const auto p = 2 * data(collision.lattice_).mean_abs_pz.array();
    collision.scale_.head(n) = collision.k_ / (p.square() + mass * mass).sqrt();
    collision.scale_[n] = collision.has_condensate() ? collision.k_ / mass : 0;
  }
};

}  // namespace detail

}  // namespace bosekin

/// The collision term of a scalar with |M|^2 = g^4:
///
///     C1 = (k / omega1) sum w2 w3 w4 I4 F,    k = g^4 (d_omega d_pz)^2 / (256 pi^3).
#pragma once

#include <cmath>
#include <concepts>
#include <numbers>
#include <type_traits>
#include <utility>

#include "bosekin/collision/statistics.hpp"
#include "bosekin/collision/sum.hpp"
#include "bosekin/lattice/state.hpp"

namespace bosekin {

/// Says whether the mode at p = 0 takes part in collisions.
template <class C>
concept CondensatePolicy = std::same_as<decltype(C::enabled), const bool>;

/// The condensate exchanges particles with the sites. It needs a seed, n_c > 0, and a mass.
struct WithCondensate {
  static constexpr bool enabled = true;
};

/// There is no condensate: n_c must be zero. Particles that would condense pile up in the lowest row, which
/// stops a run if that row has several sites.
struct WithoutCondensate {
  static constexpr bool enabled = false;
};

struct CollisionSettings {
  double g4 = 50;  ///< the squared matrix element g^4
};

namespace detail {

template <Statistics St>
using DefaultCondensate = std::conditional_t<can_condense<St>, WithCondensate, WithoutCondensate>;

/// The negative part of the number of particles, as a share of both parts together.
[[nodiscard]] inline double negative_part(const LatticeBase& lattice, const ConstVectorRef& values,
                                          double shift) {
  const auto number = data(lattice).volume.array() * (values.head(lattice.size()).array() + shift);
  const double total = number.abs().sum() + std::abs(values[lattice.size()]);
  return total == 0 ? 0 : (-number).max(0.0).sum() / total;
}

}  // namespace detail

/// Joins a sum, statistics and a coupling. Arrays have the layout of State::values: f at each site, then
/// n_c. Evaluation allocates nothing. Threads may not share it.
template <Sum S, Statistics St, CondensatePolicy C = detail::DefaultCondensate<St>>
class Collision {
  static_assert(!C::enabled || can_condense<St>,
                "only statistics with Bose enhancement (s = 1) can have a condensate; use WithoutCondensate");

 public:
  using statistics_type = St;

  Collision(S sum, St /*statistics*/, const CollisionSettings& settings = {}, C /*condensate*/ = {})
      : sum_(std::move(sum)),
        lattice_(sum_.lattice()),
        occupation_(lattice_.size() + 1),
        gain_(lattice_.size() + 1),
        loss_(lattice_.size() + 1),
        scale_(lattice_.size() + 1) {
    detail::require_non_negative("g4", settings.g4);
    const detail::SiteData& sites = detail::data(lattice_);
    const double k = settings.g4 * std::numbers::pi * sites.cell * sites.cell / 16;
    scale_.head(lattice_.size()) = k * sites.omega.cwiseInverse();
    scale_[lattice_.size()] = has_condensate() ? k / sites.mass : 0;
  }

  [[nodiscard]] const LatticeBase& lattice() const { return lattice_; }

  /// The two parts of d values / dt = gain - loss * values. The loss is the net damping rate, Bose
  /// enhancement included; it is negative for a mode that grows.
  void gain_and_loss(const ConstVectorRef& values, VectorRef gain, VectorRef loss) {
    detail::check_sum_arguments(lattice_, values, gain, loss);
    const Index n = lattice_.size();
    occupation_.head(n) = values.head(n).array() + St::shift;
    // As a site of weight 1, the condensate has the volume m * cell.
    occupation_[n] = has_condensate() ? values[n] / (lattice_.mass() * detail::data(lattice_).cell) : 0;
    sum_.evaluate(Factors{St::q, St::s}, occupation_, gain, loss);
    loss.array() *= scale_.array();
    gain.array() = gain.array() * scale_.array() - St::shift * loss.array();
    gain[n] = 0;
  }

  /// Writes d values / dt. This form checks only the sizes, and `out` may be `values`.
  void rate(const ConstVectorRef& values, VectorRef out) {
    detail::require_size("the rate", out.size(), lattice_.size() + 1);
    gain_and_loss(values, gain_, loss_);
    out = gain_ - loss_.cwiseProduct(values);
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
  [[nodiscard]] bool has_condensate() const { return C::enabled && lattice_.mass() > 0; }

  S sum_;
  LatticeBase lattice_;
  Vector occupation_, gain_, loss_;
  Vector scale_;  ///< k / omega
};

}  // namespace bosekin

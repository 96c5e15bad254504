/// Signs that a lattice does not suit the state on it.
#pragma once

#include <algorithm>
#include <limits>

#include "bosekin/collision/statistics.hpp"
#include "bosekin/core/compiled.hpp"
#include "bosekin/observe/lattice_moments.hpp"

namespace bosekin {

/// A state that passes can still be inaccurate: only refinement gives an error.
struct Health {
  /// The particles at sites where f is below its range, as a share of n.
  double negative_share = 0;
  /// The share of the kinetic energy in the top tenth of the lattice's energies.
  double cutoff_share = 0;
  /// The share of the particles outside the condensate that sit in the lowest two rows.
  double soft_share = 0;
  /// The root mean square of p_z outside the condensate, in sites. Infinite where it does not matter: on
  /// an isotropic lattice, or with no particles.
  double pz_width = std::numeric_limits<double>::infinity();
  /// On a lattice that leaves out columns, the share of P_L in the last tenth of those that it has.
  double pz_cutoff_share = 0;

  /// Whether over a thousandth of the particles are negative.
  [[nodiscard]] bool too_negative() const { return negative_share > 1e-3; }
  /// Whether over 1% of the kinetic energy lies next to the cutoff.
  [[nodiscard]] bool cutoff_too_low() const { return cutoff_share > 1e-2; }
  /// Whether P_L may lack more than a few tenths of a percent.
  [[nodiscard]] bool pz_cutoff_too_low() const { return pz_cutoff_share > 1e-2; }
  /// Whether over a quarter of the particles are in the lowest rows.
  [[nodiscard]] bool soft_modes_unresolved() const { return soft_share > 0.25; }
  /// Whether f is under two sites wide in p_z.
  [[nodiscard]] bool too_narrow() const { return pz_width < 2; }
  /// Whether the lattice suits the gas, by all of these.
  [[nodiscard]] bool ok() const {
    return !too_negative() && !cutoff_too_low() && !pz_cutoff_too_low() && !soft_modes_unresolved() &&
           !too_narrow();
  }
};

namespace detail {

/// The worse of two, in each respect.
[[nodiscard]] inline Health worse(const Health& a, const Health& b) {
  return {.negative_share = std::max(a.negative_share, b.negative_share),
          .cutoff_share = std::max(a.cutoff_share, b.cutoff_share),
          .soft_share = std::max(a.soft_share, b.soft_share),
          .pz_width = std::min(a.pz_width, b.pz_width),
          .pz_cutoff_share = std::max(a.pz_cutoff_share, b.pz_cutoff_share)};
}

/// For an array with the layout of State::values, in which f may fall to -shift. It allocates nothing.
[[nodiscard]] Health health_of(const LatticeBase& lattice, const ConstVectorRef& values, double shift);

}  // namespace detail

/// The health of one state. A run watches its own at every step: see Evolution::doubts.
template <Statistics St>
[[nodiscard]] Health health(const LatticeBase& lattice, const State& state, St /*statistics*/) {
  detail::require_lattice("the state", state.lattice(), lattice);
  return detail::health_of(lattice, state.values(), St::shift);
}

}  // namespace bosekin

#ifndef BOSEKIN_COMPILED
#include "bosekin/observe/health.impl.hpp"
#endif

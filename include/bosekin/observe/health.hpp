/// Signs that a lattice does not suit the state on it.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "bosekin/collision/statistics.hpp"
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
[[nodiscard]] inline Health health_of(const LatticeBase& lattice, const ConstVectorRef& values,
                                      double shift) {
  const SiteData& sites = data(lattice);
  const auto f = values.head(lattice.size()).array();
  const auto number = sites.volume.array() * f.abs();
  const auto kinetic = sites.omega.array() - sites.mass;
  const double total = number.sum();
  if (!(total > 0)) return {};
  Health result;
  result.negative_share =
      (sites.volume.array() * (-shift - f).max(0.0)).sum() / (total + values[lattice.size()]);
  result.cutoff_share =
      (kinetic > 0.9 * kinetic.maxCoeff()).select(number * kinetic, 0.0).sum() / (number * kinetic).sum();
  result.soft_share = (kinetic < 2.5 * sites.d_omega).select(number, 0.0).sum() / total;
  if (sites.d_pz > 0)
    result.pz_width = std::sqrt((number * sites.mean_pz2.array()).sum() / total) / sites.d_pz;
  const double last = sites.pz[lattice.size() - 1];
  const auto pressure = number * sites.mean_pz2.array() / sites.omega.array();
  if (sites.d_pz > 0 && last < sites.cutoff - sites.d_pz / 2 && pressure.sum() > 0)
    result.pz_cutoff_share = (sites.pz.array() > 0.9 * last).select(pressure, 0.0).sum() / pressure.sum();
  return result;
}

}  // namespace detail

/// The health of one state. A run watches its own at every step: see Evolution::doubts.
template <Statistics St>
[[nodiscard]] Health health(const LatticeBase& lattice, const State& state, St /*statistics*/) {
  detail::require_lattice("the state", state.lattice(), lattice);
  return detail::health_of(lattice, state.values(), St::shift);
}

}  // namespace bosekin

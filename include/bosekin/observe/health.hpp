/// Signs that a lattice does not suit the state on it.
#pragma once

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

  [[nodiscard]] bool too_negative() const { return negative_share > 1e-3; }
  [[nodiscard]] bool cutoff_too_low() const { return cutoff_share > 1e-2; }
  [[nodiscard]] bool soft_modes_unresolved() const { return soft_share > 0.25; }
  [[nodiscard]] bool too_narrow() const { return pz_width < 2; }
  [[nodiscard]] bool ok() const {
    return !too_negative() && !cutoff_too_low() && !soft_modes_unresolved() && !too_narrow();
  }
};

template <Statistics St>
[[nodiscard]] Health health(const LatticeBase& lattice, const State& state, St /*statistics*/) {
  detail::require_lattice("the state", state.lattice(), lattice);
  const detail::SiteData& sites = detail::data(lattice);
  const Eigen::ArrayXd number = sites.volume.array() * state.f().array().abs();
  const Eigen::ArrayXd kinetic = sites.omega.array() - sites.mass;
  if (!(number.sum() > 0)) return {};
  const Eigen::ArrayXd below = (-St::shift - state.f().array()).max(0.0);
  Health result;
  result.negative_share = (sites.volume.array() * below).sum() / (number.sum() + state.condensate());
  result.cutoff_share =
      (kinetic > 0.9 * kinetic.maxCoeff()).select(number * kinetic, 0.0).sum() / (number * kinetic).sum();
  result.soft_share = (kinetic < 2.5 * sites.d_omega).select(number, 0.0).sum() / number.sum();
  if (sites.d_pz > 0)
    result.pz_width = std::sqrt((number * sites.mean_pz2.array()).sum() / number.sum()) / sites.d_pz;
  return result;
}

}  // namespace bosekin

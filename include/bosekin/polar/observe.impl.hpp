#pragma once

#include <vector>

#include "bosekin/polar/observe.hpp"

namespace bosekin {

BOSEKIN_INLINE double occupancy(const State& state) {
  const LatticeBase& lattice = state.lattice();
  const Index count =
      lattice.size() /
      (detail::polar::is_polar(lattice) ? std::ssize(detail::polar::layout_of(lattice).species) : 1);
  const auto f = state.values().head(count).array();
  const Eigen::ArrayXd energy =
      lattice.sites().volume.head(count).array() * lattice.sites().omega.head(count).array() * f;
  return (energy * f).sum() / energy.sum();
}

BOSEKIN_INLINE double scaled_moment(const std::vector<MasslessSpecies>& species, const State& state, int n,
                                    int m) {
  detail::require_between("n", n, 0, 9);
  detail::require_between("m", m, 0, 9);
  const Sites& sites = state.lattice().sites();
  detail::require(sites.mass == 0, "mass = ", sites.mass, ", but for a scaled moment it must be 0");
  const Eigen::ArrayXd number = sites.volume.array() * state.f().array();
  const double t = landau_temperature(species, (number * sites.omega.array()).sum());
  Eigen::ArrayXd weight = (sites.omega.array() / t).pow(n - 1 + 2 * m);
  if (!detail::is_isotropic(state.lattice()))
    weight *= (2 * m + 1) * (sites.mean_pz2.array() / sites.omega.array().square()).pow(m);
  return (number * weight).sum() / (t * t * t * detail::polar::thermal_moment(species, n - 1 + 2 * m));
}

}  // namespace bosekin

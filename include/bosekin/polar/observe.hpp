/// What is measured of a massless gas, on any lattice.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/core/compiled.hpp"
#include "bosekin/observe/lattice_moments.hpp"
#include "bosekin/polar/mesh.hpp"

namespace bosekin {

/// f of a species in equilibrium, at (p - mu) / T = y.
[[nodiscard]] inline double thermal_occupation(const MasslessSpecies& species, double y) {
  return species.s > 0 ? 1 / std::expm1(y) : 1 / (std::exp(y) - species.s);
}

namespace detail::polar {

/// The integral of p^power f over d^3p / (2 pi)^3 at T = 1 and mu = 0, over all states. The power is >= -1.
[[nodiscard]] inline double thermal_moment(const std::vector<MasslessSpecies>& species, int power) {
  const double order = power + 3;
  // Euler and Maclaurin's sum for Riemann's zeta function.
  constexpr double last = 40;
  double zeta = std::pow(last, -order) * (last / (order - 1) + 0.5 + order / (12 * last)), total = 0;
  for (int k = 1; k < last; ++k) zeta += std::pow(k, -order);
  for (const MasslessSpecies& one : species) {
    require(one.q == 1, one.name, " is classical, but it must have an equilibrium without a cutoff");
    total += one.states * (one.s > 0 ? zeta : one.s < 0 ? zeta * (1 - std::exp2(1 - order)) : 1);
  }
  return total * std::tgamma(order) / (2 * std::numbers::pi * std::numbers::pi);
}

}  // namespace detail::polar

/// The temperature of the equilibrium at mu = 0 that has this energy density.
[[nodiscard]] inline double landau_temperature(const std::vector<MasslessSpecies>& species, double energy) {
  detail::require_non_negative("the energy", energy);
  return std::pow(energy / detail::polar::thermal_moment(species, 1), 0.25);
}

/// The integral of p f^2 over that of p f; on a polar mesh, for the first species.
[[nodiscard]] double occupancy(const State& state);

/// The integral of p^(n - 1) p_z^(2 m) f, over its value in the equilibrium at `landau_temperature`. The
/// state has these species, and n and m are from 0 to 9.
[[nodiscard]] double scaled_moment(const std::vector<MasslessSpecies>& species, const State& state, int n,
                                   int m);

/// The entropy density of a state on a polar mesh, each species with its own statistics. An f that has
/// overshot its range counts as lying at the edge.
[[nodiscard]] inline double polar_entropy(const State& state) {
  const auto& species = detail::polar::layout_of(state.lattice()).species;
  const Index count = state.lattice().size() / std::ssize(species);
  double total = 0;
  for (Index k = 0; k < state.lattice().size(); ++k) {
    const MasslessSpecies& one = species[k / count];
    total += state.lattice().volume(k) * detail::entropy_of(state.f()[k], one.q, one.s);
  }
  return total;
}

}  // namespace bosekin

#ifndef BOSEKIN_COMPILED
#include "bosekin/polar/observe.impl.hpp"
#endif

/// A gas as a list of momenta, which is all that a change of mass leaves alone.
#pragma once

#include "bosekin/background/background.hpp"
#include "bosekin/core/compiled.hpp"
#include "bosekin/core/vector.hpp"

namespace bosekin::detail {

/// Test particles, or the sites of a lattice. A condensate is an entry with p = 0.
struct Momenta {
  explicit Momenta(Index size) : density(size), perp2(size), pz2(size) {}

  /// I(m). An entry that is empty and at rest must not make it NaN at m = 0.
  [[nodiscard]] double inverse_energy(double mass) const;

  /// The mass that the policy gives these momenta at time t, if I is `factor` times theirs. The search starts
  /// from `last`.
  [[nodiscard]] double mass(const AnyMass& policy, double t, double last, double factor = 1) const;

  /// Streams freely while the scale factors change from `from` to `to`.
  void stream(const ScaleFactors& from, const ScaleFactors& to);

  /// The rates of change of both pressures, mean field included, at a time t > 0. `collisions` holds those of
  /// the moments by collisions alone. A free particle has
  ///
  ///     omega d omega / dt = (dm^2 / dt) / 2 - H_perp p_perp^2 - H_z p_z^2.
  [[nodiscard]] Moments pressure_rates(const Background& background, double t, double m,
                                       const Moments& collisions) const;

  Eigen::ArrayXd density, perp2, pz2;
};

}  // namespace bosekin::detail

#ifndef BOSEKIN_COMPILED
#include "bosekin/background/momenta.impl.hpp"
#endif

/// What particles move in between collisions: an expansion and a mass. Every solver takes the same one.
#pragma once

#include "bosekin/background/expansion.hpp"
#include "bosekin/background/mass.hpp"
#include "bosekin/observe/moments.hpp"

namespace bosekin {

/// `Background{PowerLaw{.transverse = 0.5, .longitudinal = 0.5}, ThermalMass{.bare = 0, .lambda = 1}}`.
/// Threads may share it if they may share both.
struct Background {
  AnyExpansion expansion = Bjorken{};  ///< any Expansion
  AnyMass mass = FixedMass{};          ///< any Mass
};

/// The moments of the particles alone, with the mean field U of their mass added. The same holds for their
/// rates of change.
[[nodiscard]] inline Moments with_mean_field(Moments particles, double mean_field) {
  particles.energy -= mean_field;
  particles.longitudinal_pressure += mean_field;
  particles.transverse_pressure += mean_field;
  return particles;
}

}  // namespace bosekin

/// The start of a run, put on its lattice.
#pragma once

#include <cmath>
#include <string>

#include "bosekin/run/lattice_solver.hpp"

namespace bosekin::detail::runs {

/// Unlike bosekin::sample, it lets the slightly negative f of a snapshot through.
[[nodiscard]] inline Level level_on(const LatticeBase& lattice, const Plan& plan, const Settings& settings,
                                    const std::string& prefix) {
  Level level{.settings = settings, .start = State(lattice), .saved = plan.saved.get(), .prefix = prefix};
  if (plan.saved) return level;
  for (Index k = 0; k < lattice.size(); ++k)
    level.start.f()[k] = plan.start.f(lattice.omega(k), lattice.pz(k));
  level.start.condensate() = settings.condensate;
  if (settings.method == "isotropic") check_isotropy(level.start, plan.start.f);
  const Moments gas = moments(lattice, level.start);
  require(gas.longitudinal_pressure > 0 && gas.transverse_pressure > 0 && std::isfinite(gas.energy),
          "on the lattice the start has P_L = ", gas.longitudinal_pressure,
          " and P_T = ", gas.transverse_pressure,
          ", but both must be finite and > 0; f must not vanish, and the lattice must resolve it");
  return level;
}

}  // namespace bosekin::detail::runs

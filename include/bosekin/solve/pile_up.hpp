/// Bosons that should condense, and have no condensate to go to, pile up in the lowest row.
///
/// A row of one site then mimics a condensate. In a row of several, the piled-up particles also scatter
/// among its sites, at a rate that has no counterpart in the continuum: P_L is soon wrong by a quarter.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "bosekin/core/times.hpp"
#include "bosekin/lattice/grid.hpp"
#include "bosekin/lattice/lattice_base.hpp"

namespace bosekin::detail {

/// The share of the particles that is piled up in a lowest row of several sites. Short of condensing, f is
/// never as steep as (omega - m)^-2, so what counts is f above four times that of the second row.
[[nodiscard]] inline double piled_up_share(const LatticeBase& lattice, const Vector& values) {
  const SiteData& sites = data(lattice);
  const auto f = values.head(lattice.size()).array();
  const auto in_row = sites.omega.array() == sites.omega[0];
  const double total = (sites.volume.array() * f.abs()).sum();
  if (in_row.count() == 1 || total == 0) return 0;
  return in_row.select(sites.volume.array() * (f - 4 * f[1]).max(0.0), 0.0).sum() / total;
}

/// Stops a run whose step from `before` to `after` adds to a pile that has begun to spoil the pressures.
inline void check_pile_up(const LatticeBase& lattice, const Vector& before, const Vector& after,
                          double time) {
  constexpr double harmless = 0.02;
  const double share = piled_up_share(lattice, after);
  if (share <= harmless || share <= piled_up_share(lattice, before)) return;
  // The lowest row has one site once its momentum is below the first p_z. Fewer columns would do that too,
  // but they would undo the advice for a narrow f.
  const SiteData& sites = data(lattice);
  const double kinetic = sites.omega.maxCoeff() - sites.mass;
  const double allowed = sites.d_pz * sites.d_pz / (std::hypot(sites.d_pz, sites.mass) + sites.mass);
  const double rows = std::floor(kinetic / allowed * (1 + 1e-9)) + 1;
  const std::string finer =
      join(", or raise --nf to ", rows, ", so that one site can stand in for the condensate");
  throw RunError(time, join("the gas has no condensate, and ", rounded(100 * share),
                            "% of it has piled up at the lowest energy; give it a mass and a condensate > 0",
                            rows <= Grid::max_size ? finer : ""));
}

/// A graded mesh follows the pile-up as the continuum has it: a peak that narrows and rises without bound at
/// a finite time. This stops the run when the peak is as narrow as the lowest elements, and so is steeper
/// there than the 1 / k of any equilibrium.
inline void check_blow_up(const LatticeBase& mesh, const Vector& before, const Vector& after, double q,
                          double time) {
  const Index other = std::min<Index>(4, mesh.size() - 1);
  const auto kinetic = [&](Index site) { return kinetic_at(2 * data(mesh).mean_abs_pz[site], mesh.mass()); };
  const bool rises = after[0] > std::max(q, before[0]) && after[0] == after.head(mesh.size()).maxCoeff();
  if (!rises || after[0] < std::pow(kinetic(other) / kinetic(0), 1.1) * after[other]) return;
  throw RunError(time, join("f blows up at p = 0 at this time, and without a condensate the equation has no "
                            "solution beyond it; ",
                            mesh.mass() > 0 ? "allow a condensate" : "a condensate needs a mass > 0"));
}

}  // namespace bosekin::detail

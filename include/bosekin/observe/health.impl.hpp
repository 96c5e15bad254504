#pragma once

#include <cmath>

#include "bosekin/observe/health.hpp"

namespace bosekin::detail {

BOSEKIN_INLINE Health health_of(const LatticeBase& lattice, const ConstVectorRef& values, double shift) {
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

}  // namespace bosekin::detail

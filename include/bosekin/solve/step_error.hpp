#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "bosekin/lattice/lattice_base.hpp"

namespace bosekin::detail {

/// The unit in which steppers get n_c: about the volume in momentum space that a gas on this lattice fills,
/// (L / 5)^3. That makes it an occupation like the other entries of y, so that a norm of y means the same at
/// every scale. It is a power of 2, so converting is exact.
[[nodiscard]] inline double condensate_unit(const LatticeBase& lattice) {
  return std::exp2(3 * std::round(std::log2(lattice.cutoff() / 5)));
}

/// The size of a step's error, in terms that do not depend on the lattice: the largest relative change
/// that |error| could make to the number of particles above the condensate, to P_T, to P_L, or to n_c.
/// The vectors hold n_c in `unit`.
[[nodiscard]] inline double step_error(const LatticeBase& lattice, const Vector& error, const Vector& before,
                                       const Vector& after, double unit = 1) {
  constexpr double tiny = std::numeric_limits<double>::min();
  constexpr double failed = std::numeric_limits<double>::infinity();
  const SiteData& sites = data(lattice);
  const Index n = lattice.size();
  Eigen::Array3d wrong = Eigen::Array3d::Zero(), whole = Eigen::Array3d::Constant(tiny);
  for (Index k = 0; k < n; ++k) {
    const Eigen::Array3d weight = sites.volume[k] / sites.omega[k] *
                                  Eigen::Array3d(sites.omega[k], sites.mean_pperp2[k], sites.mean_pz2[k]);
    wrong += std::abs(error[k]) * weight;
    whole += std::max(std::abs(before[k]), std::abs(after[k])) * weight;
  }
  if (!std::isfinite(wrong.sum() + error[n] + after.sum()) || after[n] < 0) return failed;
  // A growing condensate is followed however small it is, since its size sets the time of its onset.
  const double negligible = after[n] < before[n] ? 1e-12 * whole[0] / unit : 0;
  const double condensate = std::abs(error[n]) / (std::max(before[n], after[n]) + negligible + tiny);
  return std::max((wrong / whole).maxCoeff(), condensate);
}

}  // namespace bosekin::detail

/// The estimate of f from the particles in each bin: f = (2 pi)^3 (n / N) N_bin / V_bin.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "bosekin/core/vector.hpp"
#include "bosekin/particles/binning.hpp"
#include "bosekin/particles/gas/gas.hpp"

namespace bosekin {
namespace detail {

inline constexpr int condensate_bin = 0;

template <Binning B>
[[nodiscard]] int bin_of(const B& bins, const Particle& p) {
  return bins.find(p.perp2(), std::abs(p.z));
}

/// The number of particles in each bin, and last the number beyond.
template <Binning B>
[[nodiscard]] std::vector<int> count_particles(const B& bins, const Gas& gas) {
  std::vector<int> counts(bins.size() + 1);
  for (const Particle& p : gas.particles) ++counts[bin_of(bins, p)];
  return counts;
}

/// What one particle adds to f in each bin, and last 0, for beyond.
template <Binning B>
[[nodiscard]] std::vector<double> occupation_per_particle(const B& bins, double weight) {
  constexpr double two_pi = 2 * std::numbers::pi;
  std::vector<double> units(bins.size() + 1);
  for (int bin = 0; bin < bins.size(); ++bin) {
    units[bin] = two_pi * two_pi * two_pi * weight / bins.shape(bin).volume;
  }
  return units;
}

}  // namespace detail

/// The particles' estimate of f at one time, as a Distribution. It is 0 off the mass shell, beyond the last
/// bin, and in the volume of a condensate, whose particles count as n_c. It owns its data. Threads may share
/// it.
template <Binning B>
class BinnedDistribution {
 public:
  /// `values` holds f in each bin, and last beyond them. The bins take momenta in `unit`.
  BinnedDistribution(B bins, double mass, std::vector<double> values, double unit = 1)
      : bins_(std::move(bins)), mass_(mass), unit_(unit), values_(std::move(values)) {
    detail::require_size("f", std::ssize(values_), bins_.size() + 1);
  }

  /// f in the bin that holds this point.
  [[nodiscard]] double operator()(double omega, double pz) const {
    const double perp2 = omega * omega - mass_ * mass_ - pz * pz;
    if (!(perp2 >= -1e-12 * omega * omega) || !std::isfinite(perp2)) return 0;
    return values_[bins_.find(std::max(0.0, perp2) / (unit_ * unit_), std::abs(pz) / unit_)];
  }

 private:
  B bins_;
  double mass_;
  double unit_;
  std::vector<double> values_;
};

}  // namespace bosekin

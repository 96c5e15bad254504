/// The estimate of f: a partition of momentum space into bins, in each of which f is taken as constant.
#pragma once

#include <concepts>
#include <numbers>

#include "bosekin/core/check.hpp"

namespace bosekin {

/// A bin's volume in d^3p, counting both signs of p_z, and bounds on |p| within it.
struct BinShape {
  double volume = 0;  ///< in d^3p
  double low = 0;     ///< no |p| in the bin is smaller
  double high = 0;    ///< and none is larger
};

/// - `size()` is the number of bins, at least 2. Bin 0 is the condensate's volume, around p = 0; every
///   other bin has `low` > 0.
/// - `find(p_perp^2, |p_z|)` is the bin of a momentum, or `size()` beyond the last, where f is taken as 0.
/// - `shape(bin)` describes one.
/// - If there is a `for_scale(Q)`, a run takes the bins that it returns for the scale Q of the start.
template <class B>
concept Binning = std::copy_constructible<B> && requires(const B bins, double perp2, double pz, int bin) {
  { bins.size() } -> std::convertible_to<int>;
  { bins.find(perp2, pz) } -> std::convertible_to<int>;
  { bins.shape(bin) } -> std::convertible_to<BinShape>;
};

namespace detail {

inline constexpr int max_bins = 1'000'000;

[[nodiscard]] inline double ball_volume(double radius) {
  return 4 * std::numbers::pi / 3 * radius * radius * radius;
}

/// The bins for a gas of this scale, if they can follow one.
template <Binning B>
[[nodiscard]] B fitted(const B& bins, double scale) {
  if constexpr (requires {
                  { bins.for_scale(scale) } -> std::same_as<B>;
                })
    return bins.for_scale(scale);
  return bins;
}

}  // namespace detail
}  // namespace bosekin

/// The bins with which Appendix E of arXiv:1506.05580 treats an isotropic box.
#pragma once

#include <algorithm>
#include <cmath>

#include "bosekin/particles/binning.hpp"
#include "bosekin/particles/bins/sizes.hpp"

namespace bosekin {

/// A size that is given is a momentum. One left at its default is in units of the scale Q.
struct SphericalBinSettings {
  double radius = detail::in_scale(0.05);  ///< p_min: the condensate is the ball |p| <= radius
  double width = detail::in_scale(0.2);    ///< of a bin, in |p|
  double reach = detail::in_scale(6);      ///< the bins cover at least |p| < reach
  double scale = 0;                        ///< Q; 0 takes it from the start of the run
};

/// Equal intervals of |p|, less the condensate's ball. They see only the mean of f over directions, and so
/// suit only an isotropic gas. Threads may share it.
class SphericalBins {
 public:
  explicit SphericalBins(SphericalBinSettings settings = {})
      : SphericalBins(settings, Sizes::alone(settings)) {}

  /// The same bins with their default sizes in units of this Q, unless the settings state a scale.
  [[nodiscard]] SphericalBins for_scale(double scale) const {
    return {given_, Sizes::for_gas(given_, scale)};
  }

  /// The settings in force: every size as a momentum, and the scale.
  [[nodiscard]] const SphericalBinSettings& settings() const { return sizes_; }

  /// The number of bins; the first is the condensate's volume.
  [[nodiscard]] int size() const { return 1 + end_ - first_; }

  /// The bin of a momentum, from p_perp^2 and |p_z|; `size()` beyond the last.
  [[nodiscard]] int find(double perp2, double pz) const {
    const double p = std::sqrt(perp2 + pz * pz);
    if (p <= radius_) return 0;
    return 1 + static_cast<int>(std::clamp<double>(p / width_, first_, end_)) - first_;
  }

  /// The volume of a bin, and the range of |p| in it.
  [[nodiscard]] BinShape shape(int bin) const {
    const double low = bin == 0 ? 0 : outer_edge(bin - 1);
    const double high = outer_edge(bin);
    return {.volume = detail::ball_volume(high) - detail::ball_volume(low), .low = low, .high = high};
  }

 private:
  using Settings = SphericalBinSettings;

  static void check(const Settings& sizes) {
    detail::check_radius(sizes.radius, sizes.reach);
    detail::require_between("the width of a bin", sizes.width, sizes.reach / detail::max_bins, sizes.reach);
  }
  using Sizes = detail::BinSizes<Settings, check, &Settings::radius, &Settings::width, &Settings::reach>;

  SphericalBins(const Settings& given, const Settings& sizes)
      : given_(given),
        sizes_(sizes),
        radius_(sizes.radius),
        width_(sizes.width),
        first_(static_cast<int>(radius_ / width_ + 1e-6)),
        end_(static_cast<int>(std::ceil(sizes.reach / width_))) {}

  [[nodiscard]] double outer_edge(int bin) const { return bin == 0 ? radius_ : (first_ + bin) * width_; }

  Settings given_;
  Settings sizes_;
  double radius_;
  double width_;
  int first_;  ///< the interval in which the ball ends
  int end_;
};

}  // namespace bosekin

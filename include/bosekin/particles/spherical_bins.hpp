/// The bins with which Appendix E of arXiv:1506.05580 treats an isotropic box.
#pragma once

#include <algorithm>
#include <cmath>

#include "bosekin/particles/binning.hpp"

namespace bosekin {

struct SphericalBinSettings {
  double radius = 0.05;  ///< p_min: the condensate is the ball |p| <= radius
  double width = 0.2;    ///< of a bin, in |p|
  double reach = 6;      ///< the bins cover at least |p| < reach
};

/// Equal intervals of |p|, less the condensate's ball. They see only the mean of f over directions, and so
/// suit only an isotropic gas. Threads may share it.
class SphericalBins {
 public:
  explicit SphericalBins(SphericalBinSettings settings = {})
      : radius_(settings.radius), width_(settings.width) {
    detail::check_radius(radius_, settings.reach);
    detail::require_between("the width of a bin", width_, settings.reach / detail::max_bins, settings.reach);
    first_ = static_cast<int>(radius_ / width_ + 1e-6);
    end_ = static_cast<int>(std::ceil(settings.reach / width_));
  }

  [[nodiscard]] int size() const { return 1 + end_ - first_; }

  [[nodiscard]] int find(double perp2, double pz) const {
    const double p = std::sqrt(perp2 + pz * pz);
    if (p <= radius_) return 0;
    return 1 + static_cast<int>(std::clamp<double>(p / width_, first_, end_)) - first_;
  }

  [[nodiscard]] BinShape shape(int bin) const {
    const double low = bin == 0 ? 0 : outer_edge(bin - 1);
    const double high = outer_edge(bin);
    return {.volume = detail::ball_volume(high) - detail::ball_volume(low), .low = low, .high = high};
  }

 private:
  [[nodiscard]] double outer_edge(int bin) const { return bin == 0 ? radius_ : (first_ + bin) * width_; }

  double radius_;
  double width_;
  int first_ = 0;  ///< the interval in which the ball ends
  int end_ = 0;
};

}  // namespace bosekin

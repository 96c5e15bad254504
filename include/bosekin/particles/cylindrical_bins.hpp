/// The bins with which Appendix E of arXiv:1506.05580 treats the expanding gas.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bosekin/particles/binning.hpp"

namespace bosekin {

/// The defaults are the paper's.
struct CylindricalBinSettings {
  double radius = 0.05;   ///< the condensate is the cylinder p_perp <= radius, |p_z| <= radius
  int transverse = 320;   ///< M_perp
  int longitudinal = 20;  ///< M_z
  double reach = 6;       ///< the bins cover p_perp < reach, |p_z| < reach
};

/// Equal intervals of p_perp^2 and of |p_z|; the first bin less the condensate's cylinder.
/// Threads may share it.
class CylindricalBins {
 public:
  explicit CylindricalBins(CylindricalBinSettings settings = {})
      : radius_(settings.radius), rings_(settings.transverse), slabs_(settings.longitudinal) {
    detail::check_radius(radius_, settings.reach);
    detail::require_between("the number of transverse bins", rings_, 1, detail::max_bins);
    detail::require_between("the number of longitudinal bins", slabs_, 1, detail::max_bins / rings_);
    ring_ = settings.reach * settings.reach / rings_;
    slab_ = settings.reach / slabs_;
    const double first_bin = std::min(std::sqrt(ring_), slab_);
    detail::require(radius_ < first_bin, "the condensate's radius = ", radius_,
                    ", but it must be < the size of the first bin, ", detail::rounded(first_bin));
  }

  [[nodiscard]] int size() const { return 1 + rings_ * slabs_; }

  [[nodiscard]] int find(double perp2, double pz) const {
    if (perp2 <= radius_ * radius_ && pz <= radius_) return 0;
    const double ring = perp2 / ring_;
    const double slab = pz / slab_;
    if (ring >= rings_ || slab >= slabs_) return size();
    return 1 + static_cast<int>(ring) * slabs_ + static_cast<int>(slab);
  }

  [[nodiscard]] BinShape shape(int bin) const {
    const double condensate = 2 * std::numbers::pi * radius_ * radius_ * radius_;
    if (bin == 0) return {.volume = condensate, .low = 0, .high = std::numbers::sqrt2 * radius_};
    const int ring = (bin - 1) / slabs_;
    const int slab = (bin - 1) % slabs_;
    return {.volume = 2 * std::numbers::pi * ring_ * slab_ - (bin == 1 ? condensate : 0),
            .low = bin == 1 ? radius_ : corner(ring, slab),
            .high = corner(ring + 1, slab + 1)};
  }

 private:
  [[nodiscard]] double corner(int ring, int slab) const {
    return std::sqrt(ring * ring_ + (slab * slab_) * (slab * slab_));
  }

  double radius_;
  int rings_;
  int slabs_;
  double ring_ = 0;  ///< Delta p_perp^2
  double slab_ = 0;  ///< Delta p_z
};

}  // namespace bosekin

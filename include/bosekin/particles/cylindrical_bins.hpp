/// The bins with which Appendix E of arXiv:1506.05580 treats the expanding gas.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bosekin/particles/binning.hpp"
#include "bosekin/particles/bins/sizes.hpp"

namespace bosekin {

/// A size that is given is a momentum. One left at its default is in units of the scale Q. The defaults are
/// the paper's.
struct CylindricalBinSettings {
  double radius =
      detail::in_scale(0.05);          ///< the condensate is the cylinder p_perp <= radius, |p_z| <= radius
  int transverse = 320;                ///< M_perp
  int longitudinal = 20;               ///< M_z
  double reach = detail::in_scale(6);  ///< the bins cover p_perp < reach, |p_z| < reach
  double scale = 0;                    ///< Q; 0 takes it from the start of the run
};

/// Equal intervals of p_perp^2 and of |p_z|; the first bin less the condensate's cylinder.
/// Threads may share it.
class CylindricalBins {
 public:
  explicit CylindricalBins(CylindricalBinSettings settings = {})
      : CylindricalBins(settings, Sizes::alone(settings)) {}

  /// The same bins with their default sizes in units of this Q, unless the settings state a scale.
  [[nodiscard]] CylindricalBins for_scale(double scale) const {
    return {given_, Sizes::for_gas(given_, scale)};
  }

  /// The settings in force: every size as a momentum, and the scale.
  [[nodiscard]] const CylindricalBinSettings& settings() const { return sizes_; }

  /// The number of bins; the first is the condensate's volume.
  [[nodiscard]] int size() const { return 1 + rings_ * slabs_; }

  /// The bin of a momentum, from p_perp^2 and |p_z|; `size()` beyond the last.
  [[nodiscard]] int find(double perp2, double pz) const {
    if (perp2 <= radius_ * radius_ && pz <= radius_) return 0;
    const double ring = perp2 / ring_;
    const double slab = pz / slab_;
    if (ring >= rings_ || slab >= slabs_) return size();
    return 1 + static_cast<int>(ring) * slabs_ + static_cast<int>(slab);
  }

  /// The volume of a bin, and the range of |p| in it.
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
  using Settings = CylindricalBinSettings;

  static void check(const Settings& sizes) {
    detail::check_radius(sizes.radius, sizes.reach);
    detail::require_between("the number of transverse bins", sizes.transverse, 1, detail::max_bins);
    detail::require_between("the number of longitudinal bins", sizes.longitudinal, 1,
                            detail::max_bins / sizes.transverse);
    const double first_bin = sizes.reach / std::max<double>(std::sqrt(sizes.transverse), sizes.longitudinal);
    detail::require(sizes.radius < first_bin, "the condensate's radius = ", sizes.radius,
                    ", but it must be < the size of the first bin, ", detail::rounded(first_bin));
  }
  using Sizes = detail::BinSizes<Settings, check, &Settings::radius, &Settings::reach>;

  CylindricalBins(const Settings& given, const Settings& sizes)
      : given_(given),
        sizes_(sizes),
        radius_(sizes.radius),
        rings_(sizes.transverse),
        slabs_(sizes.longitudinal),
        ring_(sizes.reach * sizes.reach / rings_),
        slab_(sizes.reach / slabs_) {}

  [[nodiscard]] double corner(int ring, int slab) const {
    return std::sqrt(ring * ring_ + (slab * slab_) * (slab * slab_));
  }

  Settings given_;
  Settings sizes_;
  double radius_;
  int rings_;
  int slabs_;
  double ring_;  ///< Delta p_perp^2
  double slab_;  ///< Delta p_z
};

}  // namespace bosekin

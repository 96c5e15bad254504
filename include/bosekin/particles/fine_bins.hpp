/// The default bins, which are narrow where f has structure: near p = 0 and near p_z = 0.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "bosekin/particles/binning.hpp"
#include "bosekin/particles/bins/octaves.hpp"
#include "bosekin/particles/bins/sizes.hpp"

namespace bosekin {

/// A size that is given is a momentum. One left at its default is in units of the scale Q.
struct FineBinSettings {
  double radius = detail::in_scale(0.02);  ///< the condensate is the ball |p| <= radius
  double reach = detail::in_scale(32);     ///< the bins cover at least |p| < reach
  double scale = 0;                        ///< Q; 0 takes it from the start of the run
};

/// Spherical shells, cut into slabs of |p_z|. With r the condensate's radius, the first shell is r^2/2 thick
/// in p^2 and the first slab r/2 thick; both double after every sixteen. Far out, a shell spans 1.5 to 3% of
/// |p|, and a slab 3 to 6% of |p_z|. So a smaller radius refines the bins too. Threads may share it.
class FineBins {
 public:
  explicit FineBins(FineBinSettings settings = {}) : FineBins(settings, Sizes::alone(settings)) {}

  /// The same bins with their default sizes in units of this Q, unless the settings state a scale.
  [[nodiscard]] FineBins for_scale(double scale) const { return {given_, Sizes::for_gas(given_, scale)}; }

  /// The settings in force: every size as a momentum, and the scale.
  [[nodiscard]] const FineBinSettings& settings() const { return sizes_; }

  /// The number of bins; the first is the condensate's volume.
  [[nodiscard]] int size() const { return static_cast<int>(shapes_.size()); }

  /// The bin of a momentum, from p_perp^2 and |p_z|; `size()` beyond the last.
  [[nodiscard]] int find(double perp2, double pz) const {
    const double beyond_ball = perp2 + pz * pz - radius_ * radius_;
    if (beyond_ball <= 0) return 0;
    const int last = static_cast<int>(shells_.size()) - 1;
    const Shell& shell = shells_[std::min(Grid::cell(1 + beyond_ball * shell_scale_), last)];
    return shell.first_bin + std::min(slab_of(pz), shell.last_slab);
  }

  /// The volume of a bin, and the range of |p| in it.
  [[nodiscard]] BinShape shape(int bin) const { return shapes_[bin]; }

 private:
  using Grid = detail::Octaves<4>;

  static void check(const FineBinSettings& sizes) { detail::check_radius(sizes.radius, sizes.reach); }
  using Sizes = detail::BinSizes<FineBinSettings, check, &FineBinSettings::radius, &FineBinSettings::reach>;

  FineBins(const FineBinSettings& given, const FineBinSettings& sizes)
      : given_(given),
        sizes_(sizes),
        radius_(sizes.radius),
        shell_scale_(1 / (8 * radius_ * radius_)),
        slab_scale_(1 / (8 * radius_)) {
    shapes_.push_back({.volume = detail::ball_volume(radius_), .low = 0, .high = radius_});
    for (int shell = 0; shell_edge(shell) < sizes.reach; ++shell) add_shell(shell);
    shells_.push_back({.first_bin = size(), .last_slab = 0});
  }

  struct Shell {
    int first_bin;
    int last_slab;
  };

  [[nodiscard]] int slab_of(double pz) const { return Grid::cell(1 + pz * slab_scale_); }
  [[nodiscard]] double slab_edge(int slab) const { return (Grid::edge(slab) - 1) / slab_scale_; }
  [[nodiscard]] double shell_edge(int shell) const {
    return std::sqrt(radius_ * radius_ + (Grid::edge(shell) - 1) / shell_scale_);
  }

  /// Below |p_z| = low, a slab of thickness dz has the volume 2 pi (high^2 - low^2) dz. The last slab starts
  /// at least half a slab below that and takes the polar caps, so that no bin is a sliver with a noisy
  /// estimate.
  void add_shell(int shell) {
    const double low = shell_edge(shell);
    const double high = shell_edge(shell + 1);
    const double area = 2 * std::numbers::pi * (high * high - low * low);
    const double thickness = slab_edge(slab_of(low) + 1) - slab_edge(slab_of(low));
    const int last = slab_of(low - thickness / 2);
    shells_.push_back({.first_bin = size(), .last_slab = last});
    for (int slab = 0; slab < last; ++slab) {
      shapes_.push_back({.volume = area * (slab_edge(slab + 1) - slab_edge(slab)), .low = low, .high = high});
    }
    const double caps = detail::ball_volume(high) - detail::ball_volume(low) - area * slab_edge(last);
    shapes_.push_back({.volume = caps, .low = low, .high = high});
  }

  FineBinSettings given_;
  FineBinSettings sizes_;
  double radius_;
  double shell_scale_;
  double slab_scale_;
  std::vector<Shell> shells_;  ///< and one more, for all that lies beyond
  std::vector<BinShape> shapes_;
};

}  // namespace bosekin

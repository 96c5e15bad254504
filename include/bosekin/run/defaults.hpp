/// Every default that depends on the problem. The equation has no scale of its own, so a default that has a
/// unit is a multiple of the start's scale: a problem in other units is solved on the same lattice.
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/core/doubt.hpp"
#include "bosekin/lattice/isotropic_lattice.hpp"
#include "bosekin/run/start.hpp"
#include "bosekin/solve/refine.hpp"
#include "bosekin/stepper/step_control.hpp"

namespace bosekin::detail::runs {

/// The paper's values, in units of its scale.
inline constexpr double paper_cutoff = 5, paper_seed = 1e-6;

/// To six digits, so that a default reads well, and does not depend on how its computation was rounded.
[[nodiscard]] inline double tidy(double value) { return read_whole(rounded(value, 6), value) ? value : 0; }

/// S: the start is as wide, in its wider direction, as exp(-2 p^2 / S^2). It is 1 for the paper's start. One
/// that fills all momenta has no scale but the cutoff's.
[[nodiscard]] inline double scale_of(const Settings& s, const Measures& start) {
  const double width = std::max(std::numbers::sqrt2 * start.rms_pperp, 2 * start.rms_pz);
  if (start.falls_off && width > 0) return width;
  return s.cutoff > 0 ? s.cutoff / paper_cutoff : 1;
}

/// Fills in the settings that the user did not give.
class Defaults {
 public:
  Defaults(const RunSettings& given, const Start& start, Settings& settings)
      : given_(given), start_(start), s_(settings), scale_(scale_of(settings, start.measures)) {}

  /// Returns the doubts about its choices.
  [[nodiscard]] std::vector<Doubt> choose() {
    choose_condensate();
    choose_times();
    if (s_.method == "particles") {
      const double radius = tidy((s_.bins == "fine" ? 0.02 : 0.05) * scale_);
      fill("condensate-radius", s_.condensate_radius, radius);
    } else {
      choose_cutoff();
      choose_sizes();
      choose_steps();
    }
    return doubts_;
  }

 private:
  template <class T>
  void fill(std::string_view name, T& field, const std::type_identity_t<T>& value) const {
    if (!given_.contains(name)) field = value;
  }

  /// The seed only has to be there, and to be no part of the gas worth counting: the onset comes later by its
  /// logarithm. The paper's scheme keeps the paper's, for as long as that is so.
  void choose_condensate() {
    const double n = start_.measures.n;
    double seed = paper_seed * std::pow(scale_, 3);
    if (start_.measures.falls_off) seed = std::clamp(seed, 1e-6 * n, 1e-5 * n);
    if (s_.scheme == "paper" && paper_seed <= 1e-3 * n) seed = paper_seed;
    fill("condensate", s_.condensate, s_.can_condense() && s_.mass > 0 ? tidy(seed) : 0);
    if (!start_.table || given_.contains("condensate")) return;
    s_.condensate = start_.table->condensate().value_or(s_.condensate);
    require(s_.can_condense() || s_.condensate == 0, "in ", path_text(s_.initial), ", n_c = ", s_.condensate,
            ", but it must be 0 with statistics = ", s_.statistics);
  }

  /// With expansion the first time is part of the physics, so it moves by whole powers of ten alone: a start
  /// a little wider than the paper's begins when that does.
  void choose_times() {
    const double unit = tidy(std::pow(10.0, -std::round(std::log10(scale_))));
    const std::optional<double> own = start_.table ? start_.table->time() : std::nullopt;
    if (!given_.contains("times")) {
      const double first = own.value_or(unit);
      require(first > 0 || !s_.expanding(), "in ", path_text(s_.initial), ", the time = ", first,
              ", but with expansion it must be > 0; give --times");
      s_.times = first > 0 ? log_times(first, 100 * first) : linear_times(0, 100 * unit);
    } else if (own && s_.expanding() && std::abs(s_.times[0] - *own) > 1e-5 * *own) {
      doubts_.push_back({"time", join("the table holds f at time ", *own, ", but the run starts from it at ",
                                      s_.times[0], "; begin --times with ", *own, " to go on where it was")});
    }
  }

  /// Classical statistics fill the lattice, so there the cutoff defines the theory, and stays the paper's.
  void choose_cutoff() {
    if (given_.contains("cutoff")) return;
    const Measures& gas = start_.measures;
    const double fitting = tidy(std::max(paper_cutoff * scale_, gas.falls_off ? 1.25 * gas.reach : 0));
    const bool fixed = s_.classical() || s_.scheme == "paper";
    const std::optional<double> inherited = start_.inherited("cutoff");
    s_.cutoff = inherited.value_or(fixed ? paper_cutoff : fitting);
    if (fixed && !inherited && std::abs(std::log2(fitting / paper_cutoff)) > 1) {
      doubts_.push_back(
          {"scale", join("with ", s_.classical() ? s_.statistics + " statistics" : "the paper's scheme",
                         " the cutoff is ", paper_cutoff, " for any gas, but ", rounded(fitting),
                         " would fit this one as that fits the paper's; give --cutoff")});
    }
  }

  void choose_sizes() {
    const Resolution finest;
    const LatticeSettings usual;
    const bool isotropic = s_.method == "isotropic", small = s_.scheme == "paper" || s_.sum != "spectral";
    const int rows = s_.refine ? finest.nf : usual.nf, columns = s_.refine ? finest.nz : usual.nz;
    // Massless bosons have no condensate, and pile up in the lowest row. That is stable only if the row has
    // a single site, which takes nz < nf.
    const bool piles_up = s_.mass == 0 && s_.can_condense();
    const int unit = s_.refine ? 4 : 1;
    const auto times = [&](int above, int below, int size) {
      return std::min(unit * (above * std::clamp(size, 2, Grid::max_size) / (below * unit)), Grid::max_size);
    };
    const int more_rows = piles_up && s_.nz >= rows ? times(4, 3, s_.nz) : rows;
    fill("nf", s_.nf, isotropic ? IsotropicLatticeSettings{}.nf : small ? 64 : more_rows);
    fill("nz", s_.nz, small ? 32 : piles_up ? times(3, 4, s_.nf) : columns);
    if (isotropic || s_.sum != "spectral") return;
    const Grid grid({.nf = s_.nf, .nz = s_.nz, .cutoff = s_.cutoff, .mass = s_.mass});
    fill("radial-nodes", s_.radial_nodes,
         s_.refine ? std::max(16, s_.nf * 3 / 16 * 4) : SpectralSum::radial_nodes(grid));
    require_between("radial-nodes", s_.radial_nodes, 1, SpectralSum::max_radial_nodes);
  }

  void choose_steps() {
    fill("stepper", s_.stepper, "rkc");
    fill("tolerance", s_.tolerance, s_.refine ? Resolution{}.tolerance : AdaptiveSettings{}.tolerance);
    fill("dt", s_.dt, s_.scheme == "paper" ? 1e-3 : tidy(1e-3 / scale_));
  }

  const RunSettings& given_;
  const Start& start_;
  Settings& s_;
  double scale_;
  std::vector<Doubt> doubts_;
};

}  // namespace bosekin::detail::runs

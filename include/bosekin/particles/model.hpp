/// What the particle solver is asked to solve, and how.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "bosekin/background/background.hpp"
#include "bosekin/core/times.hpp"
#include "bosekin/core/vector.hpp"
#include "bosekin/lattice/distribution.hpp"
#include "bosekin/particles/fine_bins.hpp"
#include "bosekin/particles/shell_pairs.hpp"
#include "bosekin/particles/single_bound.hpp"

namespace bosekin {

/// A way to choose the pairs that try to collide. It changes the cost, and not the process.
template <class P>
concept PairChoice = std::same_as<P, ShellPairs> || std::same_as<P, SingleBound>;

/// The policies of the particle solver: `ParticleModel(Bose{}, Contact{.g4 = 50})`. Threads may share it if
/// they may share its policies.
template <Statistics S, MatrixElement M, Binning B = FineBins, PairChoice P = ShellPairs>
class ParticleModel {
  static_assert(S::shift == 0,
                "particles cannot follow the CSA: its f may be negative, and its vacuum f = 1/2 would take "
                "infinitely many particles; use the lattice");
  static_assert(S::s >= 0 && S::q >= 0,
                "particles cannot follow fermions: 1 - f3 - f4 may be negative, so it is no probability; use "
                "the lattice");
  static_assert(S::s <= 0 || can_condense<S>, "particles need statistics with s = 0 or s = 1");

 public:
  ParticleModel(S /*statistics*/, M element, B bins = B(), P /*pairs*/ = {})
      : element_(std::move(element)), bins_(std::move(bins)) {
    detail::check_element(element_);
    detail::require_between("the number of bins", bins_.size(), 2, 2 * detail::max_bins);
    for (int bin = 0; bin < bins_.size(); ++bin) {
      const BinShape shape = bins_.shape(bin);
      detail::require(shape.volume > 0 && (bin == 0 || shape.low > 0) && shape.high > shape.low &&
                          std::isfinite(shape.high),
                      "bin ", bin, " has volume ", shape.volume, " and |p| from ", shape.low, " to ",
                      shape.high, ", but it must have volume > 0 and 0 < low < high; only bin 0 starts at 0");
    }
  }

  /// The squared matrix element.
  [[nodiscard]] const M& element() const { return element_; }
  /// The bins in which f is estimated.
  [[nodiscard]] const B& bins() const { return bins_; }

  /// The same model, with the bins that a run takes if its start has this scale Q.
  [[nodiscard]] ParticleModel for_scale(double scale) const {
    ParticleModel fitted(S{}, element_, detail::fitted(bins_, scale));
    fitted.background_ = background_;
    return fitted;
  }

  /// The same model in another expansion, or with a mass that changes. Of the ParticleSettings, `expanding`
  /// then means nothing, and `mass` is only the one in the omega of the start. The sizes of the bins are
  /// those at the start, and fall as the cube root of the volume rises.
  [[nodiscard]] ParticleModel in(Background background) const {
    ParticleModel moved = *this;
    moved.background_ = std::move(background);
    return moved;
  }

  /// What `in` was given.
  [[nodiscard]] const std::optional<Background>& background() const { return background_; }

 private:
  M element_;
  B bins_;
  std::optional<Background> background_;
};

/// The defaults are the expanding case of arXiv:1506.05580.
struct ParticleSettings {
  static constexpr Index max_particles = 100'000'000;  ///< in one run
  static constexpr Index max_runs = 100'000;           ///< in one ensemble

  Index particles = 100'000;  ///< in each run
  Index runs = 4;             ///< of an ensemble; a lone ParticleRun starts like the first
  std::uint64_t seed = 1;     ///< of the random numbers
  double mass = 0.1;          ///< m
  bool expanding = true;      ///< false: a box
  double start = 1;           ///< the first time; a box may start at 0
  double time_step = 0.01;    ///< with expansion, the longest slice as a fraction of the time
  int probes = 20;  ///< trial collisions for each particle, in an estimate of a rate such as beta_eff
};

namespace detail {

inline void check_settings(const ParticleSettings& settings, bool has_background = false) {
  require_between("particles", settings.particles, 1, ParticleSettings::max_particles);
  require_between("runs", settings.runs, 1, ParticleSettings::max_runs);
  require_between("mass", settings.mass, 0, greatest_scale);
  check_times({&settings.start, 1}, settings.expanding && !has_background);
  require_between("time_step", settings.time_step, 1e-6, 0.1);
  require_between("probes", settings.probes, 1, 1'000'000);
}

template <Statistics S>
void check_start_condensate(double condensate, double mass) {
  check_condensate(condensate, mass);
  require(condensate == 0 || can_condense<S>, "the condensate = ", condensate,
          ", but it must be 0, since these statistics have no condensate");
}

}  // namespace detail
}  // namespace bosekin

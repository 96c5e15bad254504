/// A mixture's run. This header compiles no solver: a unit that constructs a MixtureRun must include
/// bosekin/mixture/mixture.hpp, and the others need only this.
#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bosekin/core/doubt.hpp"
#include "bosekin/mixture/model.hpp"
#include "bosekin/mixture/results.hpp"
#include "bosekin/parallel/any_executor.hpp"

namespace bosekin {

/// How far a mixture is solved, and how well.
struct MixtureSettings {
  double end = 0;          ///< the last value of the clock; the meshes are chosen for the way there
  double accuracy = 1e-4;  ///< the relative error to aim for in densities and yields, from 1e-8 to 1e-2
  double headroom = 1;     ///< a factor by which the meshes reach further, both ways, than seems needed
};

namespace detail::mixing {

/// See MixtureRun.
class Solver {
 public:
  virtual ~Solver() = default;

  [[nodiscard]] virtual double clock() const = 0;
  virtual double step(double to) = 0;
  [[nodiscard]] virtual MixtureState state() = 0;
  [[nodiscard]] virtual std::vector<SpeciesRates> rates() = 0;
  [[nodiscard]] virtual std::vector<Doubt> doubts() const = 0;
  [[nodiscard]] virtual Index steps() const = 0;
  [[nodiscard]] virtual std::vector<double> save() const = 0;
  virtual void restore(std::span<const double> saved) = 0;
};

/// It is a template only so that a build can compile it once, for several programs.
template <class = void>
[[nodiscard]] std::unique_ptr<Solver> make_solver(const Model& model, const MixtureSettings& settings,
                                                  AnyExecutor executor);

}  // namespace detail::mixing

/// A run in progress. It owns a copy of the mixture, and threads may not share it. Bad input throws
/// std::invalid_argument, also when one of the mixture's functions returns it later. A run that cannot go on
/// throws RunError, whose time is the clock. After either, the run stands at its last step.
class MixtureRun {
 public:
  /// Chooses the meshes. The executor shares out the collisions within one process, with the same result to
  /// the last bit for any number of threads.
  template <Executor E = Serial>
  MixtureRun(const Mixture& mixture, const MixtureSettings& settings, E executor = {})
      : solver_(detail::mixing::make_solver(mixture.model_, settings,
                                            detail::AnyExecutor(std::move(executor)))) {}

  /// The time, the plasma's temperature or the scale factor, as the mixture's space has it.
  [[nodiscard]] double clock() const { return solver_->clock(); }

  /// Takes one step towards a value of the clock, and returns the value reached: on arrival, exactly that.
  double step(double to) { return solver_->step(to); }

  /// Goes on to a value of the clock, and returns the state there.
  MixtureState advance(double to) {
    while (step(to) != to) {
    }
    return state();
  }

  /// The present state.
  [[nodiscard]] MixtureState state() { return solver_->state(); }

  /// What collisions now do to each species, in the order in which they were added. Baths get zeros.
  [[nodiscard]] std::vector<SpeciesRates> rates() { return solver_->rates(); }

  /// The reasons, so far, not to trust the results. docs/mixtures.md lists their kinds.
  [[nodiscard]] std::vector<Doubt> doubts() const { return solver_->doubts(); }

  /// The number of steps taken.
  [[nodiscard]] Index steps() const { return solver_->steps(); }

  /// Everything that changes during a run, as an array for a Checkpoint.
  [[nodiscard]] std::vector<double> save() const { return solver_->save(); }

  /// Goes on from `save` of a run with the same mixture and settings, with the same result to the last bit.
  /// It refuses a run with other meshes, another start, or other rates at the start.
  void restore(std::span<const double> saved) { solver_->restore(saved); }

 private:
  std::unique_ptr<detail::mixing::Solver> solver_;
};

}  // namespace bosekin

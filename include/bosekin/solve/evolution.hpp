/// A run in progress, for hosts that drive it step by step or save it.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "bosekin/core/archive.hpp"
#include "bosekin/core/times.hpp"
#include "bosekin/solve/equation.hpp"
#include "bosekin/solve/pile_up.hpp"
#include "bosekin/solve/relaxation.hpp"
#include "bosekin/solve/step_error.hpp"
#include "bosekin/solve/watch.hpp"
#include "bosekin/stepper/stepper.hpp"
#include "bosekin/streaming/hopping.hpp"

namespace bosekin {
namespace detail {
struct EvolutionAccess;
}  // namespace detail

/// What a run has cost.
struct Effort {
  std::int64_t steps = 0;        ///< that were accepted
  std::int64_t evaluations = 0;  ///< of the collision term
};

/// Steps y = V values, where V is the volume (tau, or 1 in a box). V n is then a linear invariant, which
/// every Runge-Kutta method keeps to round-off. It owns its equation and stepper; threads may not share it.
template <detail::AnEquation E, Stepper St>
class Evolution {
  using Solved = std::remove_reference_t<E>;

 public:
  Evolution(E equation, St stepper, const State& start, double time)
      : equation_(std::forward<E>(equation)),
        stepper_(std::move(stepper)),
        time_(time),
        checked_time_(time),
        condensate_unit_(detail::condensate_unit(equation_.lattice())),
        step_error_(equation_.lattice(), needs_seed()),
        relaxation_(equation_.lattice(), condensate_unit_),
        watch_(equation_.lattice(), typename Solved::statistics_type{}) {
    detail::check_times(std::span(&time, 1), Solved::expanding_directions > 0);
    equation_.collision().check(start);
    y_ = volume(time) * start.values();
    values_ = attempt_ = y_;
    if constexpr (has_jacobian)
      detail::fill_conserved(equation_.lattice(), equation_.lattice().mass(), conserved_);
    watch_.look(time, start.values(), volume(time));
  }

  /// The equation that it solves.
  [[nodiscard]] Solved& equation() & { return equation_; }
  /// The time reached.
  [[nodiscard]] double time() const { return time_; }
  /// What the run has cost.
  [[nodiscard]] Effort effort() const {
    return {static_cast<std::int64_t>(steps_), static_cast<std::int64_t>(evaluations_)};
  }
  /// f and n_c now.
  [[nodiscard]] State state() const {
    State now(equation_.lattice());
    now.values() = y_ / volume(time_);
    return now;
  }

  /// The worst health that the state has had, at the start or after any step, in each respect.
  [[nodiscard]] Health worst_health() const { return watch_.worst(); }
  /// Each kind of doubt that has arisen so far, as it first did. These are the command's warnings.
  [[nodiscard]] std::vector<Doubt> doubts() const { return watch_.doubts(); }

  /// Takes one step towards t_end and returns the time reached. If the run cannot go on it throws
  /// RunError, and keeps the last good state.
  double step(double t_end) {
    detail::require(std::isfinite(t_end) && t_end > time_, "the end time = ", t_end,
                    ", but it must be finite and > the present time, ", time_);
    attempt_ = y_;
    last(attempt_) /= condensate_unit_;
    const double next = stepper_.step(ode(), time_, attempt_, t_end);
    last(attempt_) *= condensate_unit_;
    if (!(next > time_ && next <= t_end)) {
      throw RunError(time_, detail::join("the stepper returned the time ", next, ", but it must be > ", time_,
                                         " and <= ", t_end));
    }
    check_attempt(next);
    y_.swap(attempt_);
    time_ = next;
    values_ = y_ / volume(time_);
    watch_.look(time_, values_, stretch());
    if (std::fmod(++steps_, pace_steps()) == 0) check_pace(t_end);
    return time_;
  }

  /// Steps until t_end, which may be the present time.
  void advance(double t_end) {
    while (time_ != t_end) step(t_end);
  }

  /// Everything that changes during a run, the stepper's memory included if it has `save` and `restore`.
  [[nodiscard]] std::vector<double> save() const {
    detail::Saver saver;
    saver(watch_mark);
    detail::Watch::fields(watch_, saver);
    fields(*this, saver);
    if constexpr (requires { stepper_.save(); }) {
      for (const double number : stepper_.save()) saver(number);
    }
    return saver.numbers;
  }

  /// Goes on from `save` of a run with the same settings, with the same result to the last bit.
  void restore(std::span<const double> saved) {
    Evolution<Solved&, St> other(equation_, stepper_, State(equation_.lattice()), time_);
    detail::Restorer restorer{saved};
    if (!saved.empty() && saved[0] == watch_mark) {
      restorer = {saved.subspan(1)};
      detail::Watch::fields(other.watch_, restorer);
    }
    const detail::Restorer after_watch = restorer;
    fields(other, restorer);
    detail::require_size("the saved state", other.y_.size(), y_.size());
    detail::check_times(std::span(&other.time_, 1), Solved::expanding_directions > 0);
    detail::require(other.y_.allFinite(), "the saved state is not finite");
    if constexpr (requires { stepper_.restore(saved); }) {
      other.stepper_.restore(restorer.rest);
    } else {
      restorer.finish();
    }
    restorer = after_watch;
    fields(*this, restorer);
    watch_ = std::move(other.watch_);
    values_ = y_ / volume(time_);
    watch_.look(time_, values_, stretch());
    stepper_ = std::move(other.stepper_);
  }

 private:
  template <detail::AnEquation, Stepper>
  friend class Evolution;
  friend detail::EvolutionAccess;

  /// Whether the collision term is a Collision, rather than one of the user's.
  static constexpr bool knows_collision = requires(Solved & equation) {
    detail::CollisionAccess::last_loss(equation.collision());
  };
  /// Whether the equation is a box of collisions alone, with a Jacobian.
  static constexpr bool has_jacobian = requires(Solved & equation, Vector y, Matrix out) {
    equation.jacobian(0, y, out);
  };
  /// Opens a saved run that holds its doubts. One of release 1.0.0 opens with its time, which is >= 0.
  static constexpr double watch_mark = -1;

  template <class Self, class Visit>
  static void fields(Self& self, Visit& visit) {
    visit(self.time_);
    visit(self.checked_time_);
    visit(self.steps_);
    visit(self.evaluations_);
    visit(self.y_);
  }

  [[nodiscard]] static double volume(double t) { return std::pow(t, Solved::expanding_directions); }

  /// For the Watch. The stepper of a run in a background does the streaming, and knows best.
  [[nodiscard]] double stretch() const {
    if constexpr (requires { stepper_.own_stretch(); }) return stepper_.own_stretch();
    return volume(time_);
  }

  [[nodiscard]] bool needs_seed() {
    if constexpr (knows_collision) return !detail::CollisionAccess::has_soft_modes(equation_.collision());
    return true;
  }

  [[nodiscard]] static double& last(Vector& vector) { return vector[vector.size() - 1]; }

  /// The stepper's y holds n_c in condensate_unit_.
  [[nodiscard]] Ode ode() {
    Ode ode{.rate =
                [this](double t, const Vector& y, Vector& dydt) {
                  equation_.rate(t, values_of(t, y), dydt);
                  dydt *= volume(t);
                  last(dydt) /= condensate_unit_;
                  if constexpr (Solved::expanding_directions > 0)
                    dydt += Solved::expanding_directions / t * y;
                },
            .error_size = std::cref(step_error_)};
    ode.internal.repair = [this](Vector& y) { step_error_.repair(y); };
    if constexpr (knows_collision) {
      ode.internal.linearise = [this](double t, double gamma, const Vector& y, Vector& weights) {
        const Vector& loss = detail::CollisionAccess::last_loss(equation_.collision());
        relaxation_.prepare<typename Solved::statistics_type>(gamma, y, loss, volume(t));
        step_error_.weigh(y, weights);
      };
      ode.internal.precondition = std::cref(relaxation_);
    }
    if constexpr (has_jacobian) {
      ode.jacobian = [this](double t, const Vector& y, Matrix& out) {
        values_ = y;
        last(values_) *= condensate_unit_;
        equation_.jacobian(t, values_, out);
        out.bottomRows(1) /= condensate_unit_;
        out.rightCols(1) *= condensate_unit_;
      };
      if constexpr (knows_collision) ode.internal.conserved = &conserved_;
    }
    using Stencil = std::remove_cvref_t<decltype(detail::EquationAccess::streaming(equation_))>;
    if constexpr (detail::is_plain_stencil<Stencil>) {
      ode.internal.rest = [this](double t, const Vector& y, Vector& dydt) {
        detail::EquationAccess::rate_without_streaming(equation_, t, values_of(t, y), dydt);
        detail::HoppingAccess::add_rest(detail::EquationAccess::streaming(equation_), t, values_, dydt);
        dydt *= volume(t);
        last(dydt) /= condensate_unit_;
      };
      ode.internal.carry = [this](double from, double to, detail::Bundle& bundle) {
        detail::HoppingAccess::carry(detail::EquationAccess::streaming(equation_), from, to, bundle);
      };
    }
    return ode;
  }

  /// The values at which the equation is evaluated; it counts the evaluation.
  const Vector& values_of(double t, const Vector& y) {
    ++evaluations_;
    values_ = y / volume(t);
    last(values_) *= condensate_unit_;
    return values_;
  }

  void check_attempt(double next) {
    const bool may_pile_up = needs_seed() && can_condense<typename Solved::statistics_type> &&
                             (y_[y_.size() - 1] == 0 || detail::is_graded(equation_.lattice()));
    const auto fail = [&](std::string_view symptom) {
      throw RunError(
          time_,
          detail::join(
              "the solution blew up (", symptom, "); take smaller time steps or a finer lattice",
              may_pile_up ? ". If the gas is overpopulated, it needs a mass and a condensate > 0" : ""));
    };
    const double shift = Solved::statistics_type::shift * volume(next);
    if (!attempt_.allFinite()) fail("f is not finite");
    if (attempt_[attempt_.size() - 1] < 0) fail("n_c is negative");
    if (detail::negative_part(equation_.lattice(), attempt_, shift) > 0.25) fail("much of f is negative");
    if (!may_pile_up) return;
    if (detail::is_graded(equation_.lattice()))
      return detail::check_blow_up(equation_.lattice(), y_, attempt_, Solved::statistics_type::q, time_);
    detail::check_pile_up(equation_.lattice(), y_, attempt_, time_);
  }

  /// A graded mesh spends many steps on the last moments before the onset.
  [[nodiscard]] double pace_steps() const { return detail::is_graded(equation_.lattice()) ? 10'000 : 500; }

  /// Stops a run that neither nears its end nor moves on the scale of its own time.
  void check_pace(double t_end) {
    const double covered = time_ - std::exchange(checked_time_, time_);
    const double needed = pace_steps() * (t_end - time_) / covered;
    if (needed > 1e7 && covered < 1e-2 * time_) {
      throw RunError(time_,
                     detail::join("the time step collapsed to ", detail::rounded(covered / pace_steps()),
                                  ", which needs ", detail::rounded(needed), " more steps to reach ", t_end));
    }
  }

  E equation_;
  St stepper_;
  double time_;
  double checked_time_;
  double steps_ = 0;
  double evaluations_ = 0;
  double condensate_unit_;
  detail::StepError step_error_;
  detail::Relaxation relaxation_;
  detail::Watch watch_;
  Matrix conserved_;
  Vector y_, attempt_, values_;
};

namespace detail {

struct EvolutionAccess {
  /// Lets a run in a box go on from another, with these values on its own lattice.
  template <class E>
  static void take_over(E& next, const E& last, const Vector& values) {
    Saver saver;
    Watch::fields(last.watch_, saver);
    Restorer restorer{saver.numbers};
    Watch::fields(next.watch_, restorer);
    next.checked_time_ = last.checked_time_;
    next.steps_ = last.steps_;
    next.evaluations_ = last.evaluations_;
    next.y_ = values;
  }
};

}  // namespace detail
}  // namespace bosekin

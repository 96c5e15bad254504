/// A run on a lattice in any expansion, with a mass that may change. bosekin.hpp leaves it out.
#pragma once

#include <algorithm>
#include <concepts>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "bosekin/solve/evolution.hpp"
#include "bosekin/solve/moving/course.hpp"

namespace bosekin {

/// Called with each lattice that a run goes over to, and returns a Collision on it.
template <class M>
concept CollisionMaker = requires(M& make, const Lattice<>& lattice) {
  { make(lattice) } -> detail::CollisionTerm;
};

/// As an Evolution with an Implicit stepper, but in a Background, and on a lattice that follows the gas: it
/// keeps N_f and N_z, while its mass and its cutoffs change. With classical statistics the cutoff only
/// redshifts, by the scale factor that has grown less. Comoving number is kept to round-off. Threads and
/// ranks share the work of the collision term. It owns its arguments; threads may not share it.
template <CollisionMaker Make>
class MovingEvolution {
  using Solved = Equation<std::invoke_result_t<Make&, const Lattice<>&>>;
  using Leg = Evolution<Solved, detail::Relay>;
  static_assert(
      Solved::statistics_type::shift == 0,
      "CSA has no meaning in a background: its vacuum, f + 1/2, would stream in through the cutoff");

 public:
  /// The statistics of the collision term.
  using statistics_type = typename Solved::statistics_type;

  /// `start` lies on `lattice`, and gives the particles' momenta at `time`; its mass need not be the
  /// background's. Throws std::invalid_argument for bad input, and RunError if the background has no value.
  MovingEvolution(Make make, Background background, const Lattice<>& lattice, const State& start, double time,
                  const AdaptiveSettings& settings = {})
      : make_(std::move(make)) {
    detail::require_lattice("the state", start.lattice(), lattice);
    detail::check_times(std::span(&time, 1), false);
    course_ = std::make_unique<detail::Course>(std::move(background), settings, lattice, start.values(), time,
                                               statistics_type::q == 0);
    State moved = start;
    if (course_->frame().misfit(lattice.mass()) > settings.tolerance || (lattice.mass() == 0 && mass() > 0)) {
      const Lattice<> fitting(lattice_settings());
      moved = State(fitting);
      moved.values() = course_->move_to(fitting, start.values());
      moved.f() = moved.f().cwiseMin(detail::max_occupation<statistics_type>());
    }
    leg_ = leg_on(*course_, moved);
  }

  /// The time reached.
  [[nodiscard]] double time() const { return course_->frame().time; }
  /// The mass now.
  [[nodiscard]] double mass() const { return course_->frame().mass; }
  /// What the run has cost.
  [[nodiscard]] Effort effort() const { return leg_->effort(); }
  /// As Evolution::worst_health, over all the lattices so far.
  [[nodiscard]] Health worst_health() const { return leg_->worst_health(); }
  /// As Evolution::doubts.
  [[nodiscard]] std::vector<Doubt> doubts() const {
    std::vector<Doubt> all = leg_->doubts();
    for (const Doubt& doubt : course_->doubts()) {
      const auto same = [&](const Doubt& known) { return known.kind == doubt.kind; };
      if (std::none_of(all.begin(), all.end(), same)) all.push_back(doubt);
    }
    return all;
  }

  /// Those of the lattice of `state()`.
  [[nodiscard]] LatticeSettings lattice_settings() const { return course_->true_settings(); }

  /// f and n_c, on a lattice with the present mass. Its `moments` lack the mean field.
  [[nodiscard]] State state() const { return on_true_lattice(leg_->state(), Vector::Zero(size()), 0); }

  /// The rate of change of `state()` by collisions alone, from one evaluation.
  [[nodiscard]] State collision_rate() {
    const State own = leg_->state();
    return on_true_lattice(own, own_rate(own), 1);
  }

  /// The moments of `state()`, with the mean field of the mass.
  [[nodiscard]] Moments moments() const {
    const State now = state();
    return with_mean_field(bosekin::moments(now.lattice(), now),
                           course_->background().mass.mean_field(mass()));
  }

  /// As Collision::condensate: n_c without the thermal particles below the first row.
  [[nodiscard]] double condensate() {
    return leg_->equation().collision().condensate(leg_->state()) * std::pow(course_->frame().unit, 3);
  }

  /// -t d ln(P_L / P_T) / dt of `moments()`, from one evaluation.
  [[nodiscard]] double beta_eff() {
    if (time() == 0) return 0;
    const State rate = collision_rate();
    return bosekin::beta_eff(time(), moments(),
                             course_->gas().pressure_rates(course_->background(), time(), mass(),
                                                           bosekin::moments(rate.lattice(), rate)));
  }

  /// Takes one step towards t_end and returns the time reached. If the run cannot go on it throws RunError,
  /// and keeps the last good state.
  double step(double t_end) {
    detail::require(std::isfinite(t_end) && t_end > time(), "the end time = ", t_end,
                    ", but it must be finite and > the present time, ", time());
    detail::Course::Leg leg = course_->plan(t_end);
    if (leg.lattice) {
      go_over_to(*leg.lattice);
      leg = course_->plan(t_end);
    }
    leg_->step(leg.end);
    course_->accept();
    return time();
  }

  /// Steps until t_end, which may be the present time.
  void advance(double t_end) {
    while (time() != t_end) step(t_end);
  }

  /// Everything that changes during a run, the lattice included.
  [[nodiscard]] std::vector<double> save() const {
    detail::Saver saver;
    saver(format);
    course_->save(saver);
    for (const double number : leg_->save()) saver(number);
    return saver.numbers;
  }

  /// Goes on from `save` of a run with the same arguments, with the same result to the last bit.
  void restore(std::span<const double> saved) {
    detail::require(!saved.empty() && saved[0] == format,
                    "the saved state is not that of a run in a background");
    detail::Restorer restorer{saved.subspan(1)};
    auto course = std::make_unique<detail::Course>(*course_);
    course->restore(restorer);
    std::unique_ptr<Leg> leg = leg_on(*course, State(course->lattice()));
    leg->restore(restorer.rest);
    detail::require(leg->time() == course->frame().time, "the saved state holds two times that differ");
    course->take_values(leg->state().values());
    course_ = std::move(course);
    leg_ = std::move(leg);
  }

 private:
  /// Opens a saved run. That of an Evolution opens with -1 or with its time.
  static constexpr double format = -100;

  [[nodiscard]] Index size() const { return course_->lattice().size() + 1; }

  [[nodiscard]] std::unique_ptr<Leg> leg_on(detail::Course& course, const State& state) {
    return std::make_unique<Leg>(Solved(make_(course.lattice())), detail::Relay{&course}, state,
                                 course.frame().time);
  }

  void go_over_to(const LatticeSettings& settings) {
    auto course = std::make_unique<detail::Course>(*course_);
    std::unique_ptr<Leg> leg;
    try {
      const Vector values = course->move_to(Lattice<>(settings), leg_->state().values());
      leg = leg_on(*course, State(course->lattice()));
      detail::EvolutionAccess::take_over(*leg, *leg_, values);
    } catch (const std::invalid_argument& error) {
      throw RunError(time(), detail::join("no lattice can follow the gas: ", error.what()));
    }
    course_ = std::move(course);
    leg_ = std::move(leg);
  }

  /// Per true time, on the lattice in its own units.
  [[nodiscard]] Vector own_rate(const State& own) {
    return course_->frame().unit * leg_->equation().rate(time(), own).values();
  }

  /// The state, if `which` is 0, or else its rate.
  [[nodiscard]] State on_true_lattice(const State& own, const Vector& rate, int which) const {
    detail::Bundle::Array y = detail::Bundle::Array::Zero(size(), 4);
    y.col(0) = own.values();
    y.col(1) = rate;
    const Lattice<> lattice(lattice_settings());
    course_->carry_to(detail::Transport(lattice), y);
    State result(lattice);
    result.values() = y.col(which);
    return result;
  }

  Make make_;
  std::unique_ptr<detail::Course> course_;
  std::unique_ptr<Leg> leg_;  ///< on the course's lattice
};

}  // namespace bosekin

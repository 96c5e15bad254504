/// The steps of a gas in a Background: all of MovingEvolution that does not depend on the collision term.
///
/// Streaming is the integrating factor of an Implicit stepper: its past values are carried to the frame of
/// the new time, where collisions alone act. A mass that the gas makes is foreseen for that frame, and solved
/// for after the step; the two may differ by about the tolerance, and that error does not add up.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "bosekin/solve/moving/follow.hpp"
#include "bosekin/solve/moving/frame.hpp"
#include "bosekin/solve/step_error.hpp"
#include "bosekin/stepper/implicit.hpp"

namespace bosekin::detail {

/// Threads may not share it.
class Course {
 public:
  Course(Background background, const AdaptiveSettings& settings, const Lattice<>& lattice,
         const ConstVectorRef& values, double time, bool classical)
      : background_(std::move(background)),
        stepper_(settings),
        allowed_(2 * settings.tolerance),
        follower_(lattice.cutoff(), background_.expansion.at(time), classical),
        lattice_(lattice),
        transport_(lattice),
        first_thinning_(thinning({.time = time})),
        gas_(0) {
    settle({.time = time, .mass = lattice.mass()}, values);
  }

  [[nodiscard]] const Background& background() const { return background_; }
  [[nodiscard]] const Lattice<>& lattice() const { return lattice_; }
  [[nodiscard]] const Frame& frame() const { return now_; }
  [[nodiscard]] const Momenta& gas() const { return gas_; }

  [[nodiscard]] std::vector<Doubt> doubts() const { return follower_.doubts(); }

  /// What the next step towards `t_end` needs.
  struct Leg {
    double end;
    std::optional<LatticeSettings> lattice{};  ///< if the present one will not do
  };

  [[nodiscard]] Leg plan(double t_end) {
    const double way = t_end - now_.time, planned = ImplicitAccess::planned(stepper_);
    const double free = planned > 0 ? std::min(way, 1.1 * planned) : way;
    const Move move = forecast().farthest(std::min(free, std::max(longest_, 1e-12 * now_.time)));
    const double steps = std::ceil(way / (move.frame.time - now_.time) - 1e-3);
    Leg leg{.end = move.frame.time < now_.time + free && steps > 1 ? now_.time + way / steps : t_end};
    LatticeSettings next = settings_of(lattice_.grid(), now_.unit);
    const bool other_mass = now_.misfit(next.mass) > allowed_ / 4 && !near_mass();
    const Reach now(gas_, {}, next), ahead(gas_, move.stretch, next);
    follower_.watch(now_.time, gas_, next);
    const ScaleFactors a = background_.expansion.at(now_.time);
    if (follower_.follow(now_.time, a, now, ahead, now_.mass, next) || other_mass) leg.lattice = next;
    return leg;
  }

  /// The lattice that has the true mass, and as nearly as may be the present sites.
  [[nodiscard]] LatticeSettings true_settings() const {
    LatticeSettings settings =
        settings_of(lattice_.grid(), near_mass() ? now_.mass / lattice_.mass() : now_.unit);
    settings.mass = now_.mass;
    if (settings.cutoff >= now_.mass / 99.9) return settings;
    return {.nf = settings.nf, .nz = settings.nz, .cutoff = now_.mass / 99, .mass = now_.mass};
  }

  /// Takes four vectors to a lattice in true units.
  void carry_to(const Transport& target, Bundle::Array& y) const {
    transport_.carry({now_.unit, now_.unit}, target, y);
  }

  /// Goes over to a lattice in true units, and returns the values there.
  [[nodiscard]] Vector move_to(const Lattice<>& lattice, const Vector& values) {
    Bundle::Array y = ImplicitAccess::past(stepper_);
    const bool has_past = y.rows() == values.size();
    if (!has_past) y.setZero(values.size(), 4);
    y.bottomRows(1) *= condensate_unit(lattice_);
    y.col(0) = values;
    Transport target(lattice);
    carry_to(target, y);
    Vector moved = y.col(0);
    y.bottomRows(1) /= condensate_unit(lattice);
    if (has_past) ImplicitAccess::replace_past(stepper_, y);
    lattice_ = lattice;
    transport_ = std::move(target);
    settle({.time = now_.time, .mass = now_.mass}, moved);
    return moved;
  }

  /// One step of the equation `collisions`, which is that of the lattice in its own units.
  double step(const Ode& collisions, double t, Vector& y, double t_end) {
    ahead_ = now_;
    const double& unit = ahead_.unit;
    Ode ode = collisions;
    ode.internal.carry = [&](double /*from*/, double to, Bundle& bundle) {
      const Move move = forecast().at(to);
      ahead_ = move.frame;
      transport_.carry(move.stretch, transport_, bundle.vectors);
    };
    ode.internal.rest = [&](double time, const Vector& values, Vector& rate) {
      collisions.rate(time, values, rate);
      rate *= unit;
    };
    if (collisions.internal.linearise) {
      ode.internal.linearise = [&](double time, double gamma, const Vector& values, Vector& weights) {
        collisions.internal.linearise(time, unit * gamma, values, weights);
      };
      ode.internal.precondition = [&](const ConstVectorRef& offset, const ConstVectorRef& rate,
                                      Vector& residual) {
        own_rate_ = rate / unit;
        collisions.internal.precondition(offset, own_rate_, residual);
      };
    }
    const double next = stepper_.step(ode, t, y, t_end);
    Vector values = y;
    values[values.size() - 1] *= condensate_unit(lattice_);
    arrived_ = momenta_of(lattice_, values, unit);
    arrived_frame_ = frame_of(arrived_, ahead_);
    return next;
  }

  /// The stretch of the longitudinal expansion that would thin n <p_z^2> as much as this run has, by the end
  /// of the last step and in the lattice's units.
  [[nodiscard]] double stretch() const { return std::cbrt(thinning(ahead_) / first_thinning_); }

  /// Makes the last step the present, and learns from what it did to the mass.
  void accept() {
    const double h = ahead_.time - now_.time, miss = arrived_frame_.misfit(ahead_.mass);
    const double surprise = std::log(arrived_.inverse_energy(ahead_.mass) / ahead_.inverse);
    // A step that was cut short tells little.
    if (std::isfinite(surprise)) drift_ += surprise / std::max(h, 0.1 * ImplicitAccess::planned(stepper_));
    longest_ = miss > 1e-3 * allowed_ ? h * std::max(0.9 * std::sqrt(allowed_ / miss), 0.3) : no_limit;
    now_ = arrived_frame_;
    std::swap(gas_, arrived_);
  }

  void save(Saver& saver) const {
    const LatticeSettings settings = settings_of(lattice_.grid());
    for (const double number :
         {static_cast<double>(settings.nz), settings.cutoff, settings.mass, settings.pz_cutoff})
      saver(number);
    fields(*this, saver);
    const std::vector<double> past = stepper_.save();
    saver(Vector(view(past)));
  }

  /// `take_values` must follow.
  void restore(Restorer& restorer) {
    LatticeSettings settings{.nf = lattice_.grid().nf()};
    double nz = 0;
    for (double* number : {&nz, &settings.cutoff, &settings.mass, &settings.pz_cutoff}) restorer(*number);
    require_between("the saved nz", nz, 1, Grid::max_size);
    settings.nz = static_cast<int>(nz);
    lattice_ = Lattice<>(settings);
    transport_ = Transport(lattice_);
    fields(*this, restorer);
    ahead_ = now_;
    require_positive("the saved unit", now_.unit);
    require_non_negative("the saved mass", now_.mass);
    require_positive("the saved longest step", longest_);
    require_finite("the saved drift", drift_);
    Vector past;
    restorer(past);
    stepper_.restore({past.data(), static_cast<std::size_t>(past.size())});
  }

  void take_values(const ConstVectorRef& values) { gas_ = momenta_of(lattice_, values, now_.unit); }

 private:
  static constexpr double no_limit = std::numeric_limits<double>::max();

  template <class Self, class Visit>
  static void fields(Self& self, Visit& visit) {
    auto& now = self.now_;
    for (auto* number :
         {&now.time, &now.unit, &now.mass, &now.inverse, &now.density, &self.drift_, &self.longest_})
      visit(*number);
    Follower::fields(self.follower_, visit);
  }

  [[nodiscard]] double thinning(const Frame& frame) const {
    const ScaleFactors a = background_.expansion.at(frame.time);
    return a.volume() * a.longitudinal * a.longitudinal * std::pow(frame.unit, 5);
  }

  [[nodiscard]] Forecast forecast() const {
    return {background_, now_, gas_, lattice_.mass(), drift_, allowed_};
  }

  /// Whether a slight change of unit would give the lattice the true mass.
  [[nodiscard]] bool near_mass() const {
    return std::abs(lattice_.mass() * now_.unit - now_.mass) < 0.05 * now_.mass;
  }

  /// The frame with the mass that this gas has.
  [[nodiscard]] Frame frame_of(const Momenta& gas, Frame frame) const {
    frame.mass = gas.mass(background_.mass, frame.time, frame.mass);
    if (frame.mass == 0 && gas.density[gas.density.size() - 1] != 0)
      throw RunError(frame.time, "the mass = 0, but a condensate needs mass > 0");
    frame.inverse = gas.inverse_energy(frame.mass);
    frame.density = gas.density.sum();
    return frame;
  }

  void settle(const Frame& frame, const ConstVectorRef& values) {
    gas_ = momenta_of(lattice_, values, frame.unit);
    ahead_ = now_ = frame_of(gas_, frame);
  }

  Background background_;
  Implicit stepper_;
  double allowed_;  ///< the misfit of the lattice's mass
  Follower follower_;
  Lattice<> lattice_;
  Transport transport_;
  double first_thinning_;
  Frame now_, ahead_, arrived_frame_;
  Momenta gas_, arrived_{0};
  double drift_ = 0;           ///< see Forecast
  double longest_ = no_limit;  ///< the step over which the mass can be foreseen
  Vector own_rate_;
};

/// The Stepper through which an Evolution takes the steps of a Course.
struct Relay {
  Course* course;

  double step(const Ode& ode, double t, Vector& y, double t_end) const {
    return course->step(ode, t, y, t_end);
  }

  [[nodiscard]] double own_stretch() const { return course->stretch(); }
};

}  // namespace bosekin::detail

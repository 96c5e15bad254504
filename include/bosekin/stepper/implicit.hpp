/// Backward differentiation formulas of orders 1 to 3, with variable steps. No rate is too fast for them, so
/// their steps grow without limit as a gas settles.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "bosekin/core/archive.hpp"
#include "bosekin/stepper/anderson.hpp"
#include "bosekin/stepper/backward.hpp"

namespace bosekin {
namespace detail {
struct ImplicitAccess;
}  // namespace detail

/// The stepper for stiff and for long runs, and the cheapest for most others. It needs no Jacobian: a step
/// costs a few evaluations, and an Evolution gives it a preconditioner. As in Rkc, the stencils that ship are
/// an integrating factor: the past values are streamed to the new time. Threads may not share it.
class Implicit {
 public:
  /// Throws for a tolerance outside 1e-12 to 0.1.
  explicit Implicit(const AdaptiveSettings& settings = {}) : tolerance_(settings.tolerance) {
    detail::check_tolerance(tolerance_);
  }

  /// See the concept Stepper.
  double step(const Ode& ode, double t, Vector& y, double t_end) {
    detail::require(t_end > t, "the end of the step = ", t_end, ", but it must be > its start, ", t);
    const detail::Derivative& g = ode.internal.carry ? ode.internal.rest : ode.rate;
    if (known_ == 0 || t != time_ || y.size() != past_.rows() || y != past_.col(0))
      start(ode, g, t, y, t_end);
    while (true) {
      const double next = detail::even_target(h_, t, t_end), h = next - t;
      bundle_.resize(y.size());
      bundle_.vectors = past_;
      if (ode.internal.carry) ode.internal.carry(t, next, bundle_);
      const double ratio = attempt(ode, g, next, h) / tolerance_;
      const double factor = std::isfinite(ratio) ? growth(ratio, order()) : 0.3;
      if (ratio <= 1) {
        // A step that was cut short, and easy, says nothing against the longer one that was planned.
        h_ = factor > 1 && h < h_ ? std::max(h_, factor * h) : factor * h;
        accept(next, h);
        y = stage_;
        return next;
      }
      h_ = std::min(factor, 0.8) * h;
      detail::check_step(h_, t, t_end);
      // Past values that lie many steps back say little about so short a step.
      if (known_ > 2 && h_ < 0.1 * ages_[1]) --known_;
    }
  }

  /// Its past values and secants, for Evolution::save.
  [[nodiscard]] std::vector<double> save() const {
    detail::Saver saver;
    fields(*this, saver);
    solver_.save(saver);
    return saver.numbers;
  }

  /// Goes on from what `save` returned.
  void restore(std::span<const double> saved) {
    Implicit other({.tolerance = tolerance_});
    detail::Restorer restorer{saved};
    fields(other, restorer);
    other.solver_.restore(restorer);
    restorer.finish();
    const double known = other.known_;
    detail::require(known == 0 || ((known == 2 || known == 3 || known == most) && other.h_ > 0),
                    "the saved state has ", known, " past values and the step ", other.h_,
                    ", but it must have 0, or 2 to 4 and a step > 0");
    *this = std::move(other);
  }

 private:
  friend detail::ImplicitAccess;
  static constexpr int most = 4;  ///< past values: as many as a Bundle has

  template <class Self, class Visit>
  static void fields(Self& self, Visit& visit) {
    for (auto* number : {&self.h_, &self.time_, &self.known_}) visit(*number);
    for (auto& age : self.ages_) visit(age);
    visit(self.past_);
  }

  [[nodiscard]] int order() const { return static_cast<int>(known_) - 1; }

  /// Longer steps than twice the last would make the formula of order 3 unstable.
  [[nodiscard]] static double growth(double ratio, int order) {
    return std::clamp(0.8 * std::pow(ratio, -1.0 / (order + 1)), 0.2, 2.0);
  }

  /// A second value, a short way back along the tangent, lets the first step be like any other.
  void start(const Ode& ode, const detail::Derivative& g, double t, const Vector& y, double t_end) {
    stage_.resize(y.size());
    g(t, y, stage_);
    if (!stage_.allFinite()) throw RunError(t, "the rate of change is not finite");
    h_ = detail::first_step(0.5 * std::sqrt(tolerance_) / ode.error_size(stage_, y, y), t, t_end);
    if (ode.internal.carry && t > 0) h_ = std::min(h_, std::sqrt(tolerance_) * t);
    past_.setZero(y.size(), most);
    past_.col(0) = y;
    past_.col(1) = y - h_ * stage_;
    ages_ = {0, h_};
    known_ = 2;
    time_ = t;
    solver_.clear();
  }

  /// Leaves the new y in stage_, and returns the size of its error. The polynomial through it and the last
  /// k values has the slope g there. With d_a the time since value a, and l_a its weight in extrapolation,
  ///
  ///     y = gamma sum_a (l_a / d_a) y_a + gamma g(y),    1 / gamma = sum_a 1 / d_a.
  double attempt(const Ode& ode, const detail::Derivative& g, double next, double h) {
    const int k = order();
    Eigen::Vector4d weights = detail::extrapolation_weights(ages_, h, k);
    for (int a = 0; a < k; ++a) weights[a] /= h + ages_[a];
    const double gamma = 1 / weights.sum();
    combine(gamma * weights, known_part_);
    combine(detail::extrapolation_weights(ages_, h, k + 1), predicted_);
    stage_ = predicted_;
    if (!solver_.solve(ode, g, next, gamma, known_part_, tolerance_ / 2, stage_)) return HUGE_VAL;
    if (ode.internal.repair) ode.internal.repair(stage_);
    error_ = gamma / (h + ages_[k]) * (stage_ - predicted_);
    known_part_ = past_.col(0);
    return ode.error_size(error_, known_part_, stage_);
  }

  /// For weights that add up to 1. Taking differences keeps round-off from adding up over a long run.
  void combine(const Eigen::Vector4d& weights, Vector& out) const {
    const detail::Bundle::Array& y = bundle_.vectors;
    out = y.col(0) + weights[1] * (y.col(1) - y.col(0)) + weights[2] * (y.col(2) - y.col(0)) +
          weights[3] * (y.col(3) - y.col(0));
  }

  /// A step that only made up for rounding takes the place of the last value: the two would be too close to
  /// tell a slope from.
  void accept(double next, double h) {
    const int shift = h < 1e-3 * ages_[1] ? 0 : 1;
    for (int a = most - 1; a > 0; --a) {
      past_.col(a) = bundle_.vectors.col(a - shift);
      ages_[a] = ages_[a - shift] + h;
    }
    past_.col(0) = stage_;
    known_ = std::min<double>(known_ + shift, most);
    time_ = next;
  }

  double tolerance_;
  double h_ = 0;
  double time_ = 0;
  double known_ = 0;                 ///< the number of past values
  std::array<double, most> ages_{};  ///< how long before time_ each was
  detail::Bundle::Array past_;       ///< newest first, and streamed to time_
  detail::Anderson solver_;
  detail::Bundle bundle_;
  Vector known_part_, predicted_, stage_, error_;
};

namespace detail {

/// For a run that goes over to another lattice.
struct ImplicitAccess {
  /// The length of the next step, or 0 before the first.
  [[nodiscard]] static double planned(const Implicit& stepper) { return stepper.h_; }
  [[nodiscard]] static const Bundle::Array& past(const Implicit& stepper) { return stepper.past_; }

  static void replace_past(Implicit& stepper, const Bundle::Array& past) {
    stepper.past_ = past;
    stepper.solver_.clear();
  }
};

}  // namespace detail
}  // namespace bosekin

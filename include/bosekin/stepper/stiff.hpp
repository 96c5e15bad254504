/// Backward differentiation formulas of orders 1 to 5, with variable steps and a dense Jacobian.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "bosekin/stepper/backward.hpp"
#include "bosekin/stepper/newton.hpp"

namespace bosekin {

/// The settings of Stiff.
struct StiffSettings {
  double tolerance = 1e-6;  ///< the relative error allowed in each step
};

/// The stepper for tight tolerances and up to a thousand values or so, as on a graded mesh: its memory goes
/// as their square and its time as their cube. It takes the Ode's Jacobian, or else finite differences, and
/// chooses its own order. Threads may not share it.
class Stiff {
 public:
  static constexpr Index max_size = 8192;  ///< of y

  /// Throws for a tolerance outside 1e-12 to 0.1.
  explicit Stiff(const StiffSettings& settings = {}) : tolerance_(settings.tolerance) {
    detail::check_tolerance(tolerance_);
  }

  /// See the concept Stepper.
  double step(const Ode& ode, double t, Vector& y, double t_end) {
    detail::require(t_end > t, "the end of the step = ", t_end, ", but it must be > its start, ", t);
    if (known_ == 0 || t != time_ || y.size() != past_.rows() || y != past_.col(0)) start(ode, t, y, t_end);
    for (int failures = 1;; ++failures) {
      const double next = detail::even_target(h_, t, t_end), h = next - t;
      const double ratio = solve(ode, y, next, h) ? error_ratio(ode, y, h, order()) : HUGE_VAL;
      if (ratio <= 1) {
        const double factor = choose_order(ode, y, h, ratio);
        // A step that was cut short, and easy, says nothing against the longer one that was planned.
        h_ = factor > 1 && h < h_ ? std::max(h_, factor * h) : factor * h;
        accept(next, h);
        y = stage_;
        return next;
      }
      h_ = (std::isfinite(ratio) ? std::min(growth(ratio, order()), 0.8) : 0.3) * h;
      detail::check_step(h_, t, t_end);
      // Past values that lie many steps back say little about so short a step.
      if (failures > 1 && order_ > 1) set_order(order() - 1);
    }
  }

  /// Its past values, and where it took the Jacobian, for Evolution::save.
  [[nodiscard]] std::vector<double> save() const {
    detail::Saver saver;
    fields(*this, saver);
    return saver.numbers;
  }

  /// Goes on from what `save` returned.
  void restore(std::span<const double> saved) {
    Stiff other({.tolerance = tolerance_});
    detail::Restorer restorer{saved};
    fields(other, restorer);
    restorer.finish();
    const double known = other.known_, order = other.order_;
    detail::require(known == 0 || (order >= 1 && order + 1 <= known && known <= most && other.h_ > 0 &&
                                   other.past_.cols() == most),
                    "the saved state has ", known, " past values, the order ", order, " and the step ",
                    other.h_, ", but it must have 0, or more than the order, up to 6, and a step > 0");
    *this = std::move(other);
  }

 private:
  static constexpr int most = 6;  ///< past values: one more than the highest order
  using Weights = Eigen::Matrix<double, most, 1>;

  template <class Self, class Visit>
  static void fields(Self& self, Visit& visit) {
    for (auto* number : {&self.h_, &self.time_, &self.known_, &self.order_, &self.held_}) visit(*number);
    for (auto& age : self.ages_) visit(age);
    visit(self.past_);
    detail::Newton::fields(self.newton_, visit);
  }

  [[nodiscard]] int order() const { return static_cast<int>(order_); }

  void set_order(int order) {
    order_ = order;
    held_ = 0;
  }

  /// The factor on the step. Above order 1, steps that keep growing faster would make the formula unstable.
  [[nodiscard]] static double growth(double ratio, int order) {
    constexpr std::array<double, most> fastest{0, 4, 2, 1.5, 1.25, 1.12};
    return std::clamp(std::pow(4 * ratio, -1.0 / (order + 1)), 0.2, fastest[order]);
  }

  /// A second value, a short way back along the tangent, lets the first step be like any other.
  void start(const Ode& ode, double t, const Vector& y, double t_end) {
    detail::require(y.size() <= max_size, "the equation has ", y.size(),
                    " values, but for Stiff it must have at most ", max_size, "; use Implicit");
    stage_.resize(y.size());
    ode.rate(t, y, stage_);
    if (!stage_.allFinite()) throw RunError(t, "the rate of change is not finite");
    h_ = detail::first_step(0.2 * std::sqrt(tolerance_) / ode.error_size(stage_, y, y), t, t_end);
    past_.setZero(y.size(), most);
    past_.col(0) = y;
    past_.col(1) = y - h_ * stage_;
    ages_ = {0, h_};
    known_ = 2;
    time_ = t;
    set_order(1);
    newton_.clear();
  }

  /// With d_a the time since value a, 1 / gamma = sum_a 1 / d_a over the last `order` values.
  [[nodiscard]] double gamma(double h, int order) const {
    double sum = 0;
    for (int a = 0; a < order; ++a) sum += 1 / (h + ages_[a]);
    return 1 / sum;
  }

  /// For weights that add up to 1. Taking differences keeps round-off from adding up over a long run.
  void combine(const Weights& weights, Vector& out) const {
    out.setZero(past_.rows());
    for (int a = 1; a < most; ++a) out += weights[a] * (past_.col(a) - past_.col(0));
    out += past_.col(0);
  }

  /// Leaves the new y in stage_: the polynomial through it and the past values has the slope g there. With
  /// l_a the weights of extrapolation, y = gamma sum_a (l_a / d_a) y_a + gamma g(y).
  bool solve(const Ode& ode, const Vector& before, double next, double h) {
    const int k = order();
    Weights weights = detail::extrapolation_weights(ages_, h, k);
    for (int a = 0; a < k; ++a) weights[a] *= gamma(h, k) / (h + ages_[a]);
    combine(weights, known_part_);
    combine(detail::extrapolation_weights(ages_, h, k + 1), stage_);
    if (!newton_.solve(ode, next, gamma(h, k), before, known_part_, 0.05 * tolerance_, stage_)) return false;
    if (ode.internal.repair) ode.internal.repair(stage_);
    return true;
  }

  /// The error that the step would have at this order, over the tolerance.
  double error_ratio(const Ode& ode, const Vector& before, double h, int order) {
    combine(detail::extrapolation_weights(ages_, h, order + 1), error_);
    error_ = h / (h + ages_[order]) * (stage_ - error_);
    return ode.error_size(error_, before, stage_) / tolerance_;
  }

  /// Takes the order that allows the longest next step, and returns that as a factor on h.
  double choose_order(const Ode& ode, const Vector& before, double h, double ratio) {
    const int present = order();
    double best = growth(ratio, present);
    if (++held_ <= present) return best;
    for (const int other : {present - 1, present + 1}) {
      if (other < 1 || other + 1 > known_) continue;
      const double factor = growth(error_ratio(ode, before, h, other), other);
      if (!(factor > best)) continue;
      best = factor;
      set_order(other);
    }
    return best;
  }

  /// A step that only made up for rounding takes the place of the last value: the two would be too close to
  /// tell a slope from.
  void accept(double next, double h) {
    const int shift = h < 1e-3 * std::min(ages_[1], h_) ? 0 : 1;
    for (int a = most - 1; a > 0; --a) {
      past_.col(a) = past_.col(a - shift);
      ages_[a] = ages_[a - shift] + h;
    }
    past_.col(0) = stage_;
    known_ = std::min<double>(known_ + shift, most);
    time_ = next;
  }

  double tolerance_;
  double h_ = 0;
  double time_ = 0;
  double known_ = 0;  ///< the number of past values
  double order_ = 1;
  double held_ = 0;                  ///< the steps since the order changed
  std::array<double, most> ages_{};  ///< how long before time_ each past value was
  Matrix past_;                      ///< newest first
  detail::Newton newton_;
  Vector known_part_, stage_, error_;
};

}  // namespace bosekin

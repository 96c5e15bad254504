#pragma once

#include <limits>
#include <span>
#include <vector>

#include "bosekin/core/archive.hpp"
#include "bosekin/stepper/step_control.hpp"

namespace bosekin {

/// The embedded Runge-Kutta pair of Bogacki and Shampine: third order, with three evaluations a step. It
/// suits tight tolerances; with stiff soft modes Rkc needs fewer evaluations. Threads may not share it.
class Rk32 {
 public:
  explicit Rk32(const AdaptiveSettings& settings = {}) : control_(settings) {}

  /// Takes one step from t, no further than `t_end`, and returns the new time.
  double step(const Ode& ode, double t, Vector& y, double t_end) {
    control_.start(ode, ode.rate, t, y, t_end);
    for (Vector* k : {&k2_, &k3_, &k4_}) k->resize(y.size());
    const Vector& k1 = control_.rate();
    while (true) {
      const double next = control_.target(t, t_end, std::numeric_limits<double>::infinity());
      const double h = next - t;
      stage_ = y + h / 2 * k1;
      ode.rate(t + h / 2, stage_, k2_);
      stage_ = y + 3 * h / 4 * k2_;
      ode.rate(t + 3 * h / 4, stage_, k3_);
      stage_ = y + h / 9 * (2 * k1 + 3 * k2_ + 4 * k3_);
      ode.rate(next, stage_, k4_);
      error_ = h / 72 * (-5 * k1 + 6 * k2_ + 8 * k3_ - 9 * k4_);
      if (control_.accepts(h, ode.error_size(error_, y, stage_))) {
        y = stage_;
        control_.finish(next, y, k4_);
        return next;
      }
    }
  }

  /// What it has learnt about the step, for Evolution::save.
  [[nodiscard]] std::vector<double> save() const {
    detail::Saver saver;
    detail::StepControl::fields(control_, saver);
    return saver.numbers;
  }

  /// Goes on from what `save` returned.
  void restore(std::span<const double> saved) {
    detail::Restorer restorer{saved};
    detail::StepControl::fields(control_, restorer);
    restorer.finish();
  }

 private:
  detail::StepControl control_;
  Vector k2_, k3_, k4_, stage_, error_;
};

}  // namespace bosekin

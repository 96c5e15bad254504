#pragma once

#include "bosekin/stepper/stepper.hpp"

namespace bosekin {

/// The step of `Euler`.
struct EulerSettings {
  double dt = 1e-3;  ///< the step; it must stay below 2 / (the fastest rate)
};

/// y += dt g(t, y): of first order, with a fixed step and no check on its error. Threads may not share it.
class Euler {
 public:
  explicit Euler(const EulerSettings& settings = {}) : dt_(settings.dt) {
    detail::require_positive("dt", dt_);
  }

  /// Takes one step from t, no further than `t_end`, and returns the new time.
  double step(const Ode& ode, double t, Vector& y, double t_end) {
    const double next = t_end - t <= dt_ * (1 + 1e-9) ? t_end : t + dt_;
    rate_.resize(y.size());
    ode.rate(t, y, rate_);
    y += (next - t) * rate_;
    return next;
  }

 private:
  double dt_;
  Vector rate_;
};

}  // namespace bosekin

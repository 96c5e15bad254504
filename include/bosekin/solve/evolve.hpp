#pragma once

#include <concepts>
#include <utility>
#include <vector>

#include "bosekin/solve/evolution.hpp"

namespace bosekin {

/// Called at each output time, as observer(time, state) or else as observer(time, state, doubts). The doubts
/// are those of Evolution::doubts: all that have arisen so far, at output times or between them.
template <class O>
concept Observer = std::invocable<O&, double, const State&> || std::invocable < O&,
        double, const State&, const std::vector<Doubt>
& > ;

/// Takes `state` from times[0] through each later time, and shows it to the observer at all of them.
/// Bad input throws std::invalid_argument before any work. A run that cannot go on throws RunError, and
/// leaves `state` as the observer last saw it.
template <detail::AnEquation E, Stepper St, Observer O>
Effort evolve(E&& equation, St stepper, State& state, const std::vector<double>& times, O&& observer) {
  detail::check_times(times, equation.expanding_directions > 0);
  Evolution<E&, St> evolution(equation, std::move(stepper), state, times[0]);
  for (const double time : times) {
    evolution.advance(time);
    if (time > times[0]) state = evolution.state();
    if constexpr (std::invocable<O&, double, const State&>) {
      observer(time, std::as_const(state));
    } else {
      const std::vector<Doubt> doubts = evolution.doubts();
      observer(time, std::as_const(state), doubts);
    }
  }
  return evolution.effort();
}

/// The same, when only the final state matters.
template <detail::AnEquation E, Stepper St>
Effort evolve(E&& equation, St stepper, State& state, const std::vector<double>& times) {
  return evolve(equation, std::move(stepper), state, times, [](double /*time*/, const State& /*state*/) {});
}

}  // namespace bosekin

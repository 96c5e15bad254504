/// Output times, and the error with which a run stops early.
#pragma once

#include <cmath>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "bosekin/core/check.hpp"

namespace bosekin {

/// A run that cannot go on. The message gives the time and the cause.
class RunError : public std::runtime_error {
 public:
  RunError(double time, std::string_view cause)
      : std::runtime_error(detail::join("the run stopped at time ", detail::rounded(time, 8), ": ", cause)),
        time_(time) {}

  /// The time that the run had reached.
  [[nodiscard]] double time() const { return time_; }

 private:
  double time_;
};

namespace detail {

inline void check_span(double first, double last, int count) {
  require(std::isfinite(last) && last > first, "the last time = ", last,
          ", but it must be finite and > the first, ", first);
  require_between("the number of times", count, 2, 10'000'000);
}

}  // namespace detail

/// `count` times from `first` to `last`, evenly spaced in the logarithm.
[[nodiscard]] inline std::vector<double> log_times(double first, double last, int count = 41) {
  detail::require_positive("the first time", first);
  detail::check_span(first, last, count);
  std::vector<double> times(count);
  for (int k = 0; k < count; ++k) times[k] = first * std::pow(last / first, k / (count - 1.0));
  times.back() = last;
  return times;
}

/// `count` times from `first` to `last`, evenly spaced.
[[nodiscard]] inline std::vector<double> linear_times(double first, double last, int count = 41) {
  detail::require_non_negative("the first time", first);
  detail::check_span(first, last, count);
  std::vector<double> times(count);
  for (int k = 0; k < count; ++k) times[k] = first + (last - first) * k / (count - 1);
  times.back() = last;
  return times;
}

namespace detail {

/// Times must rise strictly, from a start that is > 0 with expansion and >= 0 without.
inline void check_times(std::span<const double> times, bool expanding) {
  require(!times.empty(), "there are 0 times, but there must be at least 1, the start");
  if (expanding) require_positive("with expansion, the first time", times[0]);
  require_non_negative("the first time", times[0]);
  for (std::size_t k = 1; k < times.size(); ++k) {
    require(std::isfinite(times[k]) && times[k] > times[k - 1], "time number ", k + 1, " = ", times[k],
            ", but it must be finite and > the one before, ", times[k - 1]);
  }
}

}  // namespace detail
}  // namespace bosekin

/// Matrix elements for the particle solver.
#pragma once

#include <concepts>

#include "bosekin/core/check.hpp"

namespace bosekin {

/// - `element(s, t)` is |M|^2. The particles are identical, so the solver takes the mean of (s, t) and
///   (s, u), with u = 4m^2 - s - t.
/// - `element.bound(s_max)` is at least |M|^2 for all 4m^2 <= s <= s_max and 4m^2 - s <= t <= 0. A run that
///   meets a larger value stops with a RunError. A loose bound costs only time.
template <class M>
concept MatrixElement = std::copy_constructible<M> && requires(const M element, double s, double t) {
  { element(s, t) } -> std::convertible_to<double>;
  { element.bound(s) } -> std::convertible_to<double>;
};

/// The contact interaction of arXiv:1506.05580, |M|^2 = g^4. Threads may share it.
struct Contact {
  double g4 = 50;  ///< |M|^2

  /// |M|^2 at the Mandelstam variables s and t.
  [[nodiscard]] double operator()(double /*s*/, double /*t*/) const { return g4; }
  /// The greatest |M|^2 for s up to `s_max`.
  [[nodiscard]] double bound(double /*s_max*/) const { return g4; }
};

namespace detail {

/// Checks the parameters of the matrix elements that ship; others are judged by their values.
template <MatrixElement M>
void check_element(const M& element) {
  if constexpr (std::same_as<M, Contact>) require_non_negative("g4", element.g4);
}

}  // namespace detail
}  // namespace bosekin

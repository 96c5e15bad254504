/// How space expands: the scale factors a_perp(t) and a_z(t). A free particle keeps p_perp a_perp and
/// p_z a_z, and densities fall as 1 / (a_perp^2 a_z). Only ratios between two times matter.
#pragma once

#include <cmath>
#include <concepts>
#include <functional>

#include "bosekin/core/times.hpp"

namespace bosekin {

/// The scale factors at one time.
struct ScaleFactors {
  double transverse = 1;    ///< a_perp
  double longitudinal = 1;  ///< a_z

  /// a_perp^2 a_z, which times n is constant.
  [[nodiscard]] double volume() const { return transverse * transverse * longitudinal; }
};

/// The rates H = d ln a / dt at one time.
struct ExpansionRates {
  double transverse = 0;    ///< H_perp
  double longitudinal = 0;  ///< H_z
};

/// `at(t)` gives the scale factors, which must be smooth in t. If there is no `rates(t)`, which gives the
/// ExpansionRates, they are found from differences.
template <class X>
concept Expansion = std::copy_constructible<X> && requires(const X expansion, double t) {
  { expansion.at(t) } -> std::convertible_to<ScaleFactors>;
};

/// a_perp = t^transverse and a_z = t^longitudinal. Both 1/2 are the radiation era, and both 0 a box, which
/// alone may start at t = 0. Threads may share it.
struct PowerLaw {
  double transverse = 0;    ///< the power in a_perp
  double longitudinal = 0;  ///< the power in a_z

  /// See the concept Expansion.
  [[nodiscard]] ScaleFactors at(double t) const {
    return {std::pow(t, transverse), std::pow(t, longitudinal)};
  }
  /// See the concept Expansion.
  [[nodiscard]] ExpansionRates rates(double t) const {
    return {transverse == 0 ? 0 : transverse / t, longitudinal == 0 ? 0 : longitudinal / t};
  }
};

/// The longitudinal expansion of arXiv:1506.05580: a_perp = 1 and a_z = t. Threads may share it.
struct Bjorken {
  /// See the concept Expansion.
  [[nodiscard]] static ScaleFactors at(double t) { return {1, t}; }
  /// See the concept Expansion.
  [[nodiscard]] static ExpansionRates rates(double t) { return {0, 1 / t}; }
};

/// Any two functions of time. Threads may share it if they may share those.
struct GivenExpansion {
  std::function<double(double)> transverse;    ///< a_perp(t); if it is empty, 1
  std::function<double(double)> longitudinal;  ///< a_z(t); if it is empty, 1

  /// See the concept Expansion.
  [[nodiscard]] ScaleFactors at(double t) const {
    return {transverse ? transverse(t) : 1, longitudinal ? longitudinal(t) : 1};
  }
};

/// The scale factors at time t. Throws RunError unless both are finite and > 0.
template <Expansion X>
[[nodiscard]] ScaleFactors scale_factors(const X& expansion, double t) {
  const ScaleFactors a = expansion.at(t);
  if (a.transverse > 0 && a.longitudinal > 0 && std::isnormal(a.volume())) return a;
  throw RunError(t, detail::join("the scale factors are a_perp = ", a.transverse, " and a_z = ",
                                 a.longitudinal, ", but they and the volume must be finite and > 0"));
}

namespace detail {

/// dg/dt from g at t and two times just after it, since g need not exist before the start of a run. No scale
/// of time is known at t = 0, so the step starts tiny there, and grows until g changes.
template <std::invocable<double> G>
[[nodiscard]] double slope_after(const G& g, double t) {
  const double here = g(t);
  double h = t == 0 ? 1e-40 : 1e-6 * std::abs(t);
  while (t == 0 && h < 1e30 && std::abs(g(h) - here) <= 1e-8 * std::abs(here)) h *= 4;
  return (4 * (g(t + h) - here) - (g(t + 2 * h) - here)) / (2 * h);
}

}  // namespace detail

/// H_perp and H_z at time t.
template <Expansion X>
[[nodiscard]] ExpansionRates expansion_rates(const X& expansion, double t) {
  if constexpr (requires { expansion.rates(t); }) {
    return expansion.rates(t);
  } else {
    const auto rate = [&](double ScaleFactors::*factor) {
      const auto a = [&](double time) { return scale_factors(expansion, time).*factor; };
      return detail::slope_after(a, t) / a(t);
    };
    return {rate(&ScaleFactors::transverse), rate(&ScaleFactors::longitudinal)};
  }
}

/// Holds a copy of any expansion, so that a solver's type need not depend on it. Threads may share it if they
/// may share that.
class AnyExpansion {
 public:
  /// Converts implicitly, as std::function does.
  template <class X>
  requires(!std::same_as<X, AnyExpansion> && Expansion<X>)
      AnyExpansion(const X& expansion)  // NOLINT(google-explicit-constructor)
      : at_([expansion](double t) { return scale_factors(expansion, t); }),
        rates_([expansion](double t) { return expansion_rates(expansion, t); }) {}

  /// As `scale_factors`.
  [[nodiscard]] ScaleFactors at(double t) const { return at_(t); }
  /// As `expansion_rates`.
  [[nodiscard]] ExpansionRates rates(double t) const { return rates_(t); }

 private:
  std::function<ScaleFactors(double)> at_;
  std::function<ExpansionRates(double)> rates_;
};

}  // namespace bosekin

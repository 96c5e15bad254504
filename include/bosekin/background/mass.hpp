/// The mass of the particles: fixed, a function of time, or made by the gas itself. A change of mass leaves
/// every momentum as it is.
#pragma once

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <limits>

#include "bosekin/core/times.hpp"

namespace bosekin {

/// What a mass may know of the gas. Threads may share it if they may share `at`.
struct Fluctuations {
  /// I(m) = <1 / omega> + n_c / m, the mean square of the field, if the present momenta had the mass m > 0.
  std::function<double(double)> at;
  /// Where a search for the mass starts: the last mass, or else any momentum of the gas. It must be > 0.
  double guess = 1;
};

/// `at(t, fluctuations)` gives the mass. If there is a `mean_field(m)`, it is taken from the energy density
/// and added to each pressure.
template <class M>
concept Mass = std::copy_constructible<M> && requires(const M mass, double t, const Fluctuations& gas) {
  { mass.at(t, gas) } -> std::convertible_to<double>;
};

/// The mass of arXiv:1506.05580. Threads may share it.
struct FixedMass {
  double mass = 0.1;  ///< m

  /// See the concept Mass.
  [[nodiscard]] double at(double /*t*/, const Fluctuations& /*gas*/) const { return mass; }
};

/// Any function of time. Whatever drives it does the work I dm^2 / 2 on the gas. Threads may share it if they
/// may share the function.
struct GivenMass {
  std::function<double(double)> mass;  ///< m(t)

  /// See the concept Mass.
  [[nodiscard]] double at(double t, const Fluctuations& /*gas*/) const {
    detail::require(static_cast<bool>(mass), "the mass is an empty function, but it must give m(t)");
    return mass(t);
  }
};

/// The Hartree approximation of the interaction lambda phi^4 / 4!, whose g^4 is lambda^2:
///
///     m^2 = m0^2 + lambda I(m) / 2,    energy = <omega> + m n_c - U,    P_i = <p_i^2 / omega> + U,
///
/// with the mean field U = lambda I^2 / 8. Threads may share it.
struct ThermalMass {
  double bare = 0;    ///< m0, which may be 0
  double lambda = 0;  ///< the coupling; with a negative one, m^2 could have no solution

  /// The root of the equation above. It has just one, since I falls as m rises.
  [[nodiscard]] double at(double /*t*/, const Fluctuations& gas) const {
    detail::require_non_negative("the bare mass", bare);
    detail::require_non_negative("lambda", lambda);
    detail::require_positive("the guess of the mass", gas.guess);
    if (lambda == 0) return bare;
    const auto image = [&](double m) { return std::sqrt(bare * bare + lambda * gas.at(m) / 2); };
    // The image of a mass lies on the other side of the root.
    const double other = image(gas.guess);
    if (!(other > 0 && std::isfinite(other))) return other;
    const auto excess = [&](double x) { return std::log(gas.guess / image(gas.guess * std::exp(x))) + x; };
    const double far = std::log(other / gas.guess), at_far = excess(far);
    if (!std::isfinite(at_far)) return std::numeric_limits<double>::quiet_NaN();
    if (far * at_far <= 0) return other;
    const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-14 * (1 + std::abs(a)); };
    std::uintmax_t iterations = 100;
    const auto [low, high] =
        boost::math::tools::toms748_solve(excess, std::min(far, 0.0), std::max(far, 0.0),
                                          std::min(-far, at_far), std::max(-far, at_far), close, iterations);
    return gas.guess * std::exp((low + high) / 2);
  }

  /// U at the mass m that solves the equation.
  [[nodiscard]] double mean_field(double m) const {
    const double thermal = (m - bare) * (m + bare);
    return lambda == 0 ? 0 : thermal * thermal / (2 * lambda);
  }
};

/// The mass at time t. Throws RunError unless it is finite and >= 0.
template <Mass M>
[[nodiscard]] double mass_at(const M& mass, double t, const Fluctuations& gas) {
  const double m = mass.at(t, gas);
  if (std::isfinite(m) && m >= 0) return m;
  throw RunError(t, detail::join("the mass = ", m, ", but it must be finite and >= 0",
                                 std::isnan(m) ? "; a negative m^2 has no particles" : ""));
}

/// The mean field U of a mass whose value is m, or 0 if it has none.
template <Mass M>
[[nodiscard]] double mean_field(const M& mass, double m) {
  if constexpr (requires { mass.mean_field(m); }) return mass.mean_field(m);
  return 0;
}

/// Holds a copy of any mass, so that a solver's type need not depend on it. Threads may share it if they may
/// share that.
class AnyMass {
 public:
  /// Converts implicitly, as std::function does.
  template <class M>
  requires(!std::same_as<M, AnyMass> && Mass<M>)
      AnyMass(const M& mass)  // NOLINT(google-explicit-constructor)
      : at_([mass](double t, const Fluctuations& gas) { return mass_at(mass, t, gas); }),
        mean_field_([mass](double m) { return bosekin::mean_field(mass, m); }) {}

  /// As `mass_at`.
  [[nodiscard]] double at(double t, const Fluctuations& gas) const { return at_(t, gas); }
  /// As `mean_field`.
  [[nodiscard]] double mean_field(double m) const { return mean_field_(m); }

 private:
  std::function<double(double, const Fluctuations&)> at_;
  std::function<double(double)> mean_field_;
};

}  // namespace bosekin

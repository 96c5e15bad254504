/// Thermal equilibrium, and the one to which a given number and energy lead.
#pragma once

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <numbers>

#include "bosekin/collision/statistics.hpp"
#include "bosekin/core/check.hpp"

namespace bosekin {

/// The fixed point of collisions. With y = (omega - mu) / T,
///
///     f + shift = q / (exp(y) - s),    or 1 / y where q = 0.
///
/// It is a Distribution, so `sample` takes it. A condensate needs mu = m.
template <Statistics St>
struct Equilibrium {
  double temperature = 1;
  double chemical_potential = 0;
  double condensate = 0;

  [[nodiscard]] double operator()(double omega, double /*pz*/ = 0) const {
    const double y = (omega - chemical_potential) / temperature;
    if constexpr (St::q == 0) return 1 / y - St::shift;
    return St::q / (St::s == 1 ? std::expm1(y) : std::exp(y) - St::s) - St::shift;
  }
};

/// What a box conserves, and the mass of its particles.
struct Densities {
  double n = 0;
  double energy = 0;
  double mass = 0;
};

namespace detail {

struct ThermalDensities {
  double n = 0;
  double kinetic = 0;  ///< the energy less m n
};

/// The continuum integrals at temperature T and z = (mu - m) / T. The panels shrink geometrically towards
/// the Fermi surface, or towards p = 0, where f varies fastest.
template <Statistics St>
[[nodiscard]] ThermalDensities thermal_densities(double mass, double temperature, double z) {
  using Rule = boost::math::quadrature::gauss<double, 15>;
  const Equilibrium<St> f{.temperature = temperature, .chemical_potential = z * temperature};
  ThermalDensities total;
  // The kinetic energy is T v^2, which removes the square root from d^3p.
  const auto add_panel = [&](double low, double high) {
    const auto integrand = [&](double v, int power) {
      const double x = temperature * v * v;
      return std::sqrt(x * (x + 2 * mass)) * (x + mass) * temperature * v * f(x) * (power == 1 ? x : 1) /
             (std::numbers::pi * std::numbers::pi);
    };
    total.n += Rule::integrate([&](double v) { return integrand(v, 0); }, std::sqrt(low), std::sqrt(high));
    total.kinetic +=
        Rule::integrate([&](double v) { return integrand(v, 1); }, std::sqrt(low), std::sqrt(high));
  };
  const double edge = std::max(z, 0.0);
  for (int panel = 0; panel < 40; ++panel) {
    const double far = std::pow(3.0, -panel), near = panel == 39 ? 0 : far / 3;
    add_panel(edge + 60 * near, edge + 60 * far);
    if (edge > 0) add_panel(edge * (1 - far), edge * (1 - near));
  }
  return total;
}

/// The root of a rising function, searched for outwards from `guess`; NaN if it is not within `reach`.
template <std::invocable<double> F>
[[nodiscard]] double rising_root(F f, double guess, double reach) {
  const double direction = f(guess) > 0 ? -1 : 1;
  double near = guess, step = 1;
  while (!(direction * f(near + direction * step) >= 0)) {
    near += direction * step;
    step *= 2;
    if (step > reach) return std::numeric_limits<double>::quiet_NaN();
  }
  const double far = near + direction * step;
  std::uintmax_t iterations = 200;
  const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-13 * (1 + std::abs(a)); };
  const auto [low, high] =
      boost::math::tools::toms748_solve(f, std::min(near, far), std::max(near, far), close, iterations);
  return (low + high) / 2;
}

}  // namespace detail

/// The equilibrium in which a box with no momentum cutoff ends. Bosons that mu = m cannot hold go into the
/// condensate. Throws if no equilibrium has these densities.
template <Statistics St>
[[nodiscard]] Equilibrium<St> equilibrium(St /*statistics*/, const Densities& given) {
  static_assert(St::q > 0 && St::shift == 0,
                "classical statistics have no equilibrium without a cutoff: their energy diverges");
  const double mass = given.mass, kinetic = given.energy - mass * given.n;
  detail::require_non_negative("mass", mass);
  detail::require_positive("n", given.n);
  detail::require(std::isfinite(kinetic) && kinetic > 0, "energy = ", given.energy,
                  ", but it must be finite and > mass * n = ", mass * given.n);
  const auto temperature_at = [&](double z) {
    const auto excess = [&](double log_t) {
      return detail::thermal_densities<St>(mass, std::exp(log_t), z).kinetic / kinetic - 1;
    };
    return std::exp(detail::rising_root(excess, std::log(kinetic / given.n), 128));
  };
  const auto number_at = [&](double z) {
    return detail::thermal_densities<St>(mass, temperature_at(z), z).n;
  };
  // With Bose enhancement, z < ln(s); the search runs over a variable u that has no such end.
  const auto z_of = [](double u) { return St::s > 0 ? std::log(St::s) - std::exp(-u) : u; };
  if constexpr (St::s > 0) {
    const double z = std::log(St::s), saturated = number_at(z), t = temperature_at(z);
    detail::require(can_condense<St> || saturated > given.n, "n = ", given.n,
                    ", but at this energy it must be < ", saturated);
    if (saturated <= given.n * (1 + 1e-12)) return {t, mass, std::max(given.n - saturated, 0.0)};
  }
  const double u = detail::rising_root([&](double v) { return number_at(z_of(v)) / given.n - 1; }, 0, 1e5);
  detail::require(std::isfinite(u), "no equilibrium has n = ", given.n, " and energy = ", given.energy,
                  "; fermions need more energy than their ground state has");
  const double temperature = temperature_at(z_of(u));
  return {temperature, mass + z_of(u) * temperature, 0};
}

}  // namespace bosekin

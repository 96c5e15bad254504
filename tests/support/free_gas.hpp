/// The closed form for a gas without collisions in a Background, by a quadrature that no solver uses.
#pragma once

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

/// f = f0 exp(-across p_perp^2 - along p_z^2). Streaming multiplies `across` by a_perp^2 and `along` by
/// a_z^2.
struct FreeGas {
  double f0, across, along;

  /// The mean of g(p_perp^2, p_z^2), times n.
  template <class G>
  [[nodiscard]] double integral(G g) const {
    using Rule = boost::math::quadrature::gauss<double, 30>;
    const auto on_ray = [&](double c) {
      const auto at = [&](double r) {
        return r * r * std::exp(-r * r) * g(r * r * (1 - c * c) / across, r * r * c * c / along);
      };
      return Rule::integrate(at, 0.0, 6.0);
    };
    return f0 * Rule::integrate(on_ray, 0.0, 1.0) /
           (2 * std::numbers::pi * std::numbers::pi * across * std::sqrt(along));
  }

  [[nodiscard]] FreeGas streamed(double a_perp, double a_z) const {
    return {f0, across * a_perp * a_perp, along * a_z * a_z};
  }

  [[nodiscard]] double inverse_energy(double m) const {
    return integral([=](double u, double z) { return 1 / std::sqrt(u + z + m * m); });
  }

  /// By iterating m^2 = m0^2 + lambda I / 2.
  [[nodiscard]] double thermal_mass(double bare, double lambda) const {
    double m = bare;
    for (int k = 0; k < 60; ++k) m = std::sqrt(bare * bare + lambda * inverse_energy(m) / 2);
    return m;
  }

  /// P_L / P_T, with the mean field lambda I^2 / 8.
  [[nodiscard]] double pressure_ratio(double m, double lambda = 0) const {
    const double field = lambda * std::pow(inverse_energy(m), 2) / 8;
    return (field + integral([=](double u, double z) { return z / std::sqrt(u + z + m * m); })) /
           (field + integral([=](double u, double z) { return u / 2 / std::sqrt(u + z + m * m); }));
  }
};

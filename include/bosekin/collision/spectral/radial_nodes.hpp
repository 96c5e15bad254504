/// The quadrature for I4 = integral r dr J0(p1 r) J0(p2 r) J0(p3 r) J0(p4 r).
#pragma once

#include <algorithm>
#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <numbers>

#include "bosekin/lattice/grid.hpp"

namespace bosekin::detail {

using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

[[nodiscard]] inline double bessel_j0(double x) { return boost::math::cyl_bessel_j(0, x, InDouble{}); }

struct RadialNode {
  double r;
  double weight;
};

/// The Fourier-Bessel rule: r_n = j_n / R and v_n = 2 / (R J1(j_n))^2, where j_n are the zeros of J0.
/// It is exact while the four momenta add up to less than 2R. The window exp(-8 (j_n / j_(N+1))^4) ends
/// the sum smoothly, which rounds off the logarithmic peaks of I4.
[[nodiscard]] inline RadialNode radial_node(int n, int count, double range) {
  const double zero = boost::math::cyl_bessel_j_zero(0.0, n);
  const double x = zero / boost::math::cyl_bessel_j_zero(0.0, count + 1);
  const double norm = range * boost::math::cyl_bessel_j(1, zero);
  return {.r = zero / range, .weight = 2 / (norm * norm) * std::exp(-8 * std::pow(x, 4))};
}

/// The last node, r = pi N / R, sets the smallest transverse momentum that the sum tells from zero. It
/// must reach 8 / m, where the lattice's spacing stands in for a mass that is smaller than that.
[[nodiscard]] inline int default_radial_nodes(const Grid& grid, double range) {
  const double reach = 8 / std::max(grid.mass(), 2 * grid.d_omega());
  return std::max(64, 16 * static_cast<int>(std::ceil(reach * range / std::numbers::pi / 16)));
}

}  // namespace bosekin::detail

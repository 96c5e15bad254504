/// The quadrature for I4 = integral r dr J0(p1 r) J0(p2 r) J0(p3 r) J0(p4 r).
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bosekin/collision/spectral/bessel.hpp"
#include "bosekin/lattice/grid.hpp"

namespace bosekin::detail {

struct RadialNode {
  double r;
  double weight;
};

/// Node n of N. It starts from the Fourier-Bessel rule, with the nodes j_n / R and the weights
/// 2 / (R J1(j_n))^2 at the zeros j_n of J0, which is exact while the four momenta add up to less than 2R.
///
/// Only small momenta matter at large r, so the nodes may thin out there: with x = j_n / j_(N+1), the
/// change of variable r -> r (1 + x^2) doubles their reach, to r_max = 2 pi N / R. The window
/// exp(-8 (r / r_max)^6) ends the sum smoothly, which rounds off the logarithmic peaks of I4.
[[nodiscard]] inline RadialNode radial_node(int n, int count, double range) {
  const double zero = bessel_j0_zero(n);
  const double x = zero / bessel_j0_zero(count + 1);
  const double stretch = 1 + x * x, jacobian = stretch * (1 + 3 * x * x);
  const double norm = range * bessel_j1(zero);
  const double window = std::exp(-8 * std::pow(x * stretch / 2, 6));
  return {.r = zero / range * stretch, .weight = 2 / (norm * norm) * jacobian * window};
}

/// The p_perp at which a site's J0 is taken. A site on the mass shell has J0 = 1 at every r, so four of them
/// would give an I4 that grows as r_max^2; with m = 0 and N_f = N_z every column has such a site. It stands
/// for p_perp^2 from 0 to omega d_omega, so a floor well inside that range costs no order of accuracy.
[[nodiscard]] inline double spectral_pperp(const Grid& grid, Site site) {
  return std::max(grid.pperp(site), std::sqrt(grid.omega(site.i) * grid.d_omega() / 32));
}

/// r_max sets the smallest transverse momentum that the sum tells from zero. A lattice that resolves the
/// mass gains up to r_max = 16 / m, and a coarse one needs 7 / m. Where the mass is below the lattice's
/// spacing, that takes its place: a longer reach would only bring back the peaks of I4 that fall on sites.
[[nodiscard]] inline int default_radial_nodes(const Grid& grid, double range) {
  const double reach = std::max(16 / std::max(grid.mass(), 4 * grid.d_omega()),
                                7 / std::max(grid.mass(), 1.25 * grid.d_omega()));
  return std::max(48, 8 * static_cast<int>(std::ceil(reach * range / (2 * std::numbers::pi) / 8)));
}

}  // namespace bosekin::detail

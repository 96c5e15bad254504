/// The integrals over the transverse directions (Appendix B of arXiv:1506.05580):
///
///     I_n(p1...pn) = integral_0^inf r dr J0(p1 r) ... J0(pn r).
#pragma once

#include <algorithm>
#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/ellint_rf.hpp>
#include <cmath>
#include <concepts>
#include <limits>
#include <numbers>

namespace bosekin {

/// A callable I4(p1, p2, p3, p4), for momenta >= 0. Sums call it from several threads at once.
template <class K, class Real = double>
concept Kernel = std::copy_constructible<K> && requires(const K kernel, Real p) {
  { kernel(p, p, p, p) } -> std::convertible_to<Real>;
};

namespace detail {

/// libc++ 14 gives std::numbers::pi_v only the digits of a double.
template <std::floating_point Real>
inline constexpr Real pi_in = boost::math::constants::pi<Real>();

/// The squared momentum |p1 + p2|^2 = |p3 + p4|^2 can lie from r1 to r2, and r3 <= r1, r2 <= r4.
template <std::floating_point Real>
struct Roots {
  Real r1, r2, r3, r4;

  Roots(Real p1, Real p2, Real p3, Real p4) {
    const Real low12 = std::abs(p1 - p2), low34 = std::abs(p3 - p4);
    r1 = square(std::max(low12, low34));
    r3 = square(std::min(low12, low34));
    r4 = square(std::max(p1 + p2, p3 + p4));
    r2 = square(std::min(p1 + p2, p3 + p4));
  }

  /// Whether the four momenta can form a quadrilateral at all.
  [[nodiscard]] bool closes() const { return !(r2 < r1); }

  static Real square(Real x) { return x * x; }
};

/// Arithmetic-geometric mean of a, b > 0. Once they agree to half the digits, their mean has them all.
template <std::floating_point Real>
[[nodiscard]] Real agm(Real a, Real b) {
  const Real tolerance = std::sqrt(std::numeric_limits<Real>::epsilon());
  while (std::abs(a - b) > tolerance * a) {
    const Real mean = (a + b) / 2;
    b = std::sqrt(a * b);
    a = mean;
  }
  return (a + b) / 2;
}

/// I4 = 4 K(z) / (pi^2 sqrt(d)), with d = (r4 - r1)(r2 - r3) and 1 - z = (r1 - r3)(r4 - r2) / d.
/// `elliptic_k` takes 1 - z, which keeps its digits next to the logarithmic peak at z = 1.
template <std::floating_point Real, std::invocable<Real> K>
[[nodiscard]] Real i4(Real p1, Real p2, Real p3, Real p4, K elliptic_k) {
  constexpr Real pi = pi_in<Real>;
  if (std::isnan(p1 + p2 + p3 + p4)) return p1 + p2 + p3 + p4;
  const Roots<Real> roots(p1, p2, p3, p4);
  if (!roots.closes()) return 0;
  const auto [r1, r2, r3, r4] = roots;
  if (r1 == r3 || r4 == r2) return std::numeric_limits<Real>::infinity();
  // Ratios first: d itself has the fourth power of the momenta, and would overflow early.
  const Real ratio = (r2 - r3) / (r4 - r1);
  const Real complement = (r1 - r3) / (r2 - r3) * ((r4 - r2) / (r4 - r1));
  return 4 * elliptic_k(complement) / (pi * pi * std::sqrt(ratio) * (r4 - r1));
}

}  // namespace detail

/// I3 = 1 / (2 pi A), where A is the area of the triangle with these sides: zero if there is none, and
/// infinite if it is flat.
template <std::floating_point Real>
[[nodiscard]] Real i3(Real p1, Real p2, Real p3) {
  const Real outer = (p1 + p2 + p3) * (p1 + p2 - p3), inner = (p1 - p2 + p3) * (p2 + p3 - p1);
  if (outer < 0 || inner < 0) return 0;
  return 2 / (detail::pi_in<Real> * std::abs(std::sqrt(outer) * std::sqrt(inner)));  // Heron's 4 A
}

/// I4 with K(z) = pi / (2 agm(1, sqrt(1 - z))). It is zero if the momenta cannot add up to zero,
/// infinite if p1 + p2 = p3 + p4 or |p1 - p2| = |p3 - p4|, and I3 if one of them is zero.
struct AgmKernel {
  /// I4 of the four transverse momenta of a collision 1 + 2 -> 3 + 4.
  template <std::floating_point Real>
  [[nodiscard]] Real operator()(Real p1, Real p2, Real p3, Real p4) const {
    return detail::i4(p1, p2, p3, p4, [](Real complement) {
      return detail::pi_in<Real> / (2 * detail::agm(Real{1}, std::sqrt(complement)));
    });
  }
};

/// The same function, with Boost.Math's K in Carlson's form: K(z) = R_F(0, 1 - z, 1).
struct EllipticKernel {
  /// I4 of the four transverse momenta of a collision 1 + 2 -> 3 + 4.
  template <std::floating_point Real>
  [[nodiscard]] Real operator()(Real p1, Real p2, Real p3, Real p4) const {
    return detail::i4(p1, p2, p3, p4, [](Real complement) {
      namespace policies = boost::math::policies;
      using Policy = policies::policy<policies::promote_double<false>, policies::promote_float<false>,
                                      policies::domain_error<policies::ignore_error>>;
      return boost::math::ellint_rf(Real{0}, complement, Real{1}, Policy{});
    });
  }
};

}  // namespace bosekin

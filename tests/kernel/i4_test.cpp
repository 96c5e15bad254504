#include "bosekin/kernel/i4.hpp"

#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <numbers>

#include "support/checks.hpp"

namespace {

/// The defining integral, cut off smoothly at r = 400; away from the peaks that changes it by under 1e-6.
double bessel_integral(const std::array<double, 4>& p) {
  const auto integrand = [&](double r) {
    double value = r * std::exp(-std::pow(r / 400, 6));
    for (const double momentum : p) value *= boost::math::cyl_bessel_j(0, momentum * r);
    return value;
  };
  double total = 0;
  for (int r = 0; r < 720; ++r) {
    total += boost::math::quadrature::gauss<double, 15>::integrate(integrand, 1.0 * r, r + 1.0);
  }
  return total;
}

}  // namespace

TEST_CASE("I4 is the integral of four Bessel functions") {
  for (const auto& p : {std::array{1.0, 1.3, 0.7, 2.1}, {2.0, 0.5, 1.1, 1.0}, {0.3, 1.0, 1.2, 1.7}}) {
    const double expected = bessel_integral(p);
    CHECK(bk::AgmKernel{}(p[0], p[1], p[2], p[3]) == near(expected, 1e-5));
    CHECK(bk::EllipticKernel{}(p[0], p[1], p[2], p[3]) == near(expected, 1e-5));
  }
  CHECK(std::abs(bessel_integral({3.0, 0.5, 0.7, 1.0})) < 1e-6);
  CHECK(bk::AgmKernel{}(3.0, 0.5, 0.7, 1.0) == 0);
}

TEST_CASE("I3 is one over 2 pi times the triangle's area") {
  CHECK(bk::i3(3.0, 4.0, 5.0) == near(1 / (12 * std::numbers::pi), 1e-15));
  CHECK(bk::i3(1.0, 1.3, 0.7) == near(bessel_integral({1.0, 1.3, 0.7, 0}), 1e-5));
  CHECK(bk::i3(1.0, 2.0, 4.0) == 0);
  CHECK(bk::i3(1.0, 2.0, 3.0) == std::numeric_limits<double>::infinity());
}

TEST_CASE_TEMPLATE("both kernels agree to the precision of their type, in any order", Real, float, double,
                   long double) {
  std::mt19937_64 generator(1);
  std::uniform_int_distribution<int> step(1, 255);
  const Real tolerance = 32 * std::numeric_limits<Real>::epsilon();
  for (int trial = 0; trial < 200; ++trial) {
    // Sums and squares of these are exact, and the odd halves keep them off every edge.
    std::array<Real, 4> p{};
    for (Real& momentum : p) momentum = static_cast<Real>(step(generator)) / 64;
    p[0] += Real{1} / 128;
    const Real expected = bk::EllipticKernel{}(p[0], p[1], p[2], p[3]);
    std::shuffle(p.begin(), p.end(), generator);
    CHECK(std::abs(bk::AgmKernel{}(p[0], p[1], p[2], p[3]) - expected) <= tolerance * expected);
  }
}

TEST_CASE_TEMPLATE("I4 has the limits of Appendix B", K, bk::AgmKernel, bk::EllipticKernel) {
  const K i4;
  constexpr double infinity = std::numeric_limits<double>::infinity();
  CHECK(i4(3.0, 4.0, 5.0, 0.0) == near(bk::i3(3.0, 4.0, 5.0), 1e-14));
  CHECK(i4(0.0, 0.7, 1.1, 0.9) == near(bk::i3(0.7, 1.1, 0.9), 1e-14));
  CHECK(i4(1.0, 2.0, 4.0, 0.0) == 0);
  CHECK(i4(1.0, 2.0, 0.0, 0.0) == 0);
  CHECK(i4(1.0, 1.0, 0.0, 0.0) == infinity);
  CHECK(i4(0.0, 0.0, 0.0, 0.0) == infinity);
  CHECK(i4(1.0, 2.0, 1.5, 1.5) == infinity);
  CHECK(i4(1.0, 2.0, 3.0, 4.0) == infinity);
  CHECK(std::isnan(i4(1.0, std::nan(""), 1.0, 2.0)));
}

TEST_CASE_TEMPLATE("I4 scales as one over momentum squared, over the whole range of float", K, bk::AgmKernel,
                   bk::EllipticKernel) {
  for (const float scale : {1e-15F, 1e15F}) {
    CHECK(K{}(scale, 1.3F * scale, 0.7F * scale, 2.1F * scale) * scale * scale ==
          near(K{}(1.0, 1.3, 0.7, 2.1), 1e-5));
  }
}

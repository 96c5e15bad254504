/// What the tests of the particle solver share.
#pragma once

#include <doctest/doctest.h>

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <numbers>

#include "bosekin/particles/particles.hpp"

namespace bk = bosekin;

namespace particle_tests {

inline constexpr double pi = std::numbers::pi;

template <class G>
double integrate(G g, double low, double high) {
  return boost::math::quadrature::gauss_kronrod<double, 31>::integrate(g, low, high, 12, 1e-11);
}

/// The integral of g(p) over d^3p / (2 pi)^3, up to |p| = reach.
template <class G>
double isotropic_integral(G g, double reach) {
  return integrate([&](double p) { return p * p * g(p); }, 0, reach) / (2 * pi * pi);
}

/// The mean and standard error of `measure(seed)` over seeds 1...count.
template <class Measure>
bk::Estimate over_seeds(int count, Measure measure) {
  Eigen::ArrayXd values(count);
  for (int k = 0; k < count; ++k) values[k] = measure(static_cast<std::uint64_t>(k) + 1);
  return {values.mean(), std::sqrt((values - values.mean()).square().sum() / (count * (count - 1.0)))};
}

/// Two values agree within four standard errors, and the errors are below `precision` of the value, so that
/// the agreement means something.
inline void check_agreement(bk::Estimate found, bk::Estimate expected, double precision) {
  INFO("found ", found.mean, " +- ", found.error, ", expected ", expected.mean, " +- ", expected.error);
  const double error = std::hypot(found.error, expected.error);
  CHECK(std::abs(found.mean - expected.mean) <= 4 * error);
  CHECK(error <= precision * std::abs(expected.mean));
}

inline doctest::Approx within(double value, double relative) {
  return doctest::Approx(value).epsilon(relative).scale(0);
}

inline bk::detail::Particle random_particle(bk::detail::Random& random, double scale, double mass) {
  const double x = scale * (2 * random.uniform() - 1);
  const double y = scale * (2 * random.uniform() - 1);
  const double z = scale * (2 * random.uniform() - 1);
  return bk::detail::Particle::on_shell(x, y, z, mass);
}

inline auto paper_model(double g4 = 50) { return bk::ParticleModel(bk::Bose{}, bk::Contact{.g4 = g4}); }

}  // namespace particle_tests

#define CHECK_REFUSED(expression, text) \
  CHECK_THROWS_WITH_AS(static_cast<void>(expression), doctest::Contains(text), std::invalid_argument)

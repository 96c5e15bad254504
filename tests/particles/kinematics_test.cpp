#include <boost/math/quadrature/gauss.hpp>

#include "particles/support.hpp"

namespace particle_tests {
namespace {

using bk::detail::Pair;
using bk::detail::Particle;

void check_conservation(const Particle& one, const Particle& two, double mass, double c, double angle) {
  const auto [three, four] = Pair(one, two, mass).scatter(c, {std::cos(angle), std::sin(angle)});
  const auto omega = [mass](const Particle& p) { return std::hypot(std::hypot(p.x, p.y, p.z), mass); };
  const double energy = omega(one) + omega(two);
  REQUIRE(std::abs(omega(three) + omega(four) - energy) <= 1e-13 * energy);
  REQUIRE(std::hypot(three.x + four.x - one.x - two.x, three.y + four.y - one.y - two.y,
                     three.z + four.z - one.z - two.z) <= 1e-15 * energy);
  REQUIRE(std::abs(mass + three.kinetic - omega(three)) <= 1e-15 * energy);
}

/// The mean of g(direction) over the sphere.
template <class G>
double mean_over_sphere(G g) {
  constexpr int angles = 64;
  const auto ring = [&](double c) {
    double sum = 0;
    for (int k = 0; k < angles; ++k) sum += g(c, 2 * pi * k / angles);
    return sum / angles;
  };
  return boost::math::quadrature::gauss<double, 30>::integrate(ring, -1.0, 1.0) / 2;
}

}  // namespace

TEST_CASE("A collision conserves energy and momentum to round-off") {
  bk::detail::Random random(1);
  for (const double mass : {0.0, 0.1, 20.0}) {
    for (int k = 0; k < 20'000; ++k) {
      const Particle one = random_particle(random, std::pow(10.0, 4 * random.uniform() - 3), mass);
      const Particle two = random_particle(random, 1, mass);
      const double c = 2 * random.uniform() - 1;
      check_conservation(one, two, mass, c, 2 * pi * random.uniform());
    }
  }
}

TEST_CASE("Equal, opposite, parallel and vanishing momenta scatter to finite momenta that conserve") {
  for (const double mass : {0.0, 0.1}) {
    const auto at = [mass](double x, double y, double z) { return Particle::on_shell(x, y, z, mass); };
    for (const double c : {-1.0, 0.0, 0.3, 1.0}) {
      check_conservation(at(0.3, -0.2, 0.5), at(0.3, -0.2, 0.5), mass, c, 1);
      check_conservation(at(0.3, -0.2, 0.5), at(-0.3, 0.2, -0.5), mass, c, 1);
      check_conservation(at(0, 0, -1), at(0, 0, -2), mass, c, 1);
      check_conservation(at(0, 0, 0), at(0.3, -0.2, 0.5), mass, c, 1);
      check_conservation(at(0, 0, 0), at(0, 0, 0), mass, c, 1);
    }
  }
}

TEST_CASE("Scattering in the pair's rest frame gives the distribution of the paper's formulas") {
  const double mass = 0.4;
  const Particle one = Particle::on_shell(0.5, -0.2, 0.3, mass);
  const Particle two = Particle::on_shell(-0.1, 0.6, -0.7, mass);
  const auto probe = [](const Eigen::Vector3d& p) { return p.z() * p.z() + p.x() * p.y() + std::sin(p.x()); };

  // Appendix E of arXiv:1506.05580: p3 = (P + p Omega) / 2, with Omega uniform in the frame of the gas.
  const Eigen::Vector3d total(one.x + two.x, one.y + two.y, one.z + two.z);
  const double energy = 2 * mass + one.kinetic + two.kinetic;
  const double root = std::sqrt(energy * energy - total.squaredNorm() - 4 * mass * mass);
  const double expected = mean_over_sphere([&](double c, double angle) {
    const double sine = std::sqrt(1 - c * c);
    const Eigen::Vector3d direction(sine * std::cos(angle), sine * std::sin(angle), c);
    const double depth = std::sqrt(energy * energy - std::pow(total.dot(direction), 2));
    return energy * energy * root / std::pow(depth, 3) *
           probe((total + energy * root / depth * direction) / 2);
  });

  const Pair pair(one, two, mass);
  const double found = mean_over_sphere([&](double c, double angle) {
    const Particle three = pair.scatter(c, {std::cos(angle), std::sin(angle)})[0];
    return pair.speed() * probe({three.x, three.y, three.z});
  });
  CHECK(found == within(expected, 1e-10));
}

}  // namespace particle_tests

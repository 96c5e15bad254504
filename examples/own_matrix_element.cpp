// The particle solver with a matrix element of your own: |M|^2(s, t), and a bound on it.
#include <bosekin/particles/particles.hpp>
#include <cmath>
#include <iostream>
#include <numbers>

namespace bk = bosekin;

/// For massless particles, where u = -s - t. It favours wide angles: t u <= s^2 / 4.
struct WideAngle {
  double strength = 1;

  double operator()(double s, double t) const { return strength * t * (-s - t); }
  [[nodiscard]] double bound(double s_max) const { return strength * s_max * s_max / 4; }
};

int main() {
  const bk::ParticleModel model(bk::Boltzmann{}, WideAngle{.strength = 1});
  const bk::ParticleSettings settings{.particles = 20'000, .mass = 0, .expanding = false, .start = 0};
  bk::ParticleRun run(model, settings, [](double omega, double /*pz*/) { return std::exp(-omega); });
  run.advance(2000);
  const auto collisions = static_cast<double>(run.counters().collisions);
  const double rate = 2 * collisions / (static_cast<double>(settings.particles) * run.time());

  // A particle collides at the rate n <|M|^2 / (omega1 omega2)> / (64 pi). Here n = 1 / pi^2, and the mean
  // over angles of |M|^2 is s^2 / 6, so the bracket is (8/9) <omega>^2 = 8.
  const double expected = 1 / (8 * std::pow(std::numbers::pi, 3));
  std::cout << "collision rate " << rate << ", expected " << expected << '\n';
  return std::abs(rate / expected - 1) < 0.03 ? 0 : 1;
}

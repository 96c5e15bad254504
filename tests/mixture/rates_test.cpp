// Absolute rates. Conservation and detailed balance cannot see a wrong factor; these can.
#include <array>
#include <random>

#include "mixture/support.hpp"

namespace mixture_tests {
namespace {

double bessel_k1(double z) {
  double sum = std::exp(-z) / 2;
  const double step = 0.3 / std::sqrt(1 + z);
  for (int k = 1; z * (std::cosh(k * step) - 1) < 35; ++k)
    sum += std::cosh(k * step) * std::exp(-z * std::cosh(k * step));
  return sum * step;
}

/// The momentum of two particles in their own frame.
double back_to_back(double s, double m1, double m2) {
  return std::sqrt((s - (m1 + m2) * (m1 + m2)) * (s - (m1 - m2) * (m1 - m2)) / (4 * s));
}

double phase_space(double s, double m1, double m2) {
  return back_to_back(s, m1, m2) / (4 * pi * std::sqrt(s));
}

struct FourVector {
  double e;
  Eigen::Vector3d p;
};

Eigen::Vector3d direction(std::mt19937_64& random) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  const double z = uniform(random), angle = pi * uniform(random), across = std::sqrt(1 - z * z);
  return {across * std::cos(angle), across * std::sin(angle), z};
}

/// An isotropic decay of `whole`, whose squared mass is s.
std::array<FourVector, 2> split(const FourVector& whole, double s, double m1, double m2,
                                std::mt19937_64& random) {
  const double mass = std::sqrt(s), size = back_to_back(s, m1, m2), e = std::hypot(size, m1);
  const Eigen::Vector3d p = size * direction(random);
  const double boosted = (whole.e * e + whole.p.dot(p)) / mass;
  const FourVector first{boosted, p + whole.p * (e + boosted) / (whole.e + mass)};
  return {first, {whole.e - first.e, whole.p - first.p}};
}

struct Sampled {
  double mass, sign;
  std::function<double(double)> f;
};

/// The integral of F over the phase space of 2 -> 3, and its standard error.
std::array<double, 2> two_to_three(const std::array<Sampled, 5>& legs, double scale, int samples) {
  std::mt19937_64 random(5);
  std::uniform_real_distribution<double> uniform(0, 1);
  double sum = 0, squares = 0;
  for (int sample = 0; sample < samples; ++sample) {
    std::array<FourVector, 5> p;
    double weight = 1;
    for (int leg = 0; leg < 2; ++leg) {
      const double size = -scale * std::log(uniform(random) * uniform(random) * uniform(random));
      p[leg] = {std::hypot(size, legs[leg].mass), size * direction(random)};
      weight *= 2 * std::pow(scale, 3) * std::exp(size / scale) / (4 * pi * pi * p[leg].e);
    }
    const FourVector total{p[0].e + p[1].e, p[0].p + p[1].p};
    const double s = total.e * total.e - total.p.squaredNorm();
    const double low = legs[3].mass + legs[4].mass, high = std::sqrt(s) - legs[2].mass;
    if (high <= low) continue;
    const double s45 = std::lerp(low * low, high * high, uniform(random));
    weight *= (high * high - low * low) / (2 * pi) * phase_space(s, legs[2].mass, std::sqrt(s45)) *
              phase_space(s45, legs[3].mass, legs[4].mass);
    const auto outer = split(total, s, legs[2].mass, std::sqrt(s45), random);
    const auto inner = split(outer[1], s45, legs[3].mass, legs[4].mass, random);
    p = {p[0], p[1], outer[0], inner[0], inner[1]};
    double forward = weight, backward = weight;
    for (int leg = 0; leg < 5; ++leg) {
      const double f = legs[leg].f(p[leg].p.norm()), room = 1 + legs[leg].sign * f;
      forward *= leg < 2 ? f : room;
      backward *= leg < 2 ? room : f;
    }
    sum += forward - backward;
    squares += (forward - backward) * (forward - backward);
  }
  return {sum / samples, std::sqrt(squares - sum * sum / samples) / samples};
}

}  // namespace

TEST_CASE("Annihilation near a resonance has the rate of the one-dimensional thermal average") {
  // Twice the equilibrium's f annihilates 4 times as fast as the bath creates pairs.
  struct Case {
    double unit, temperature, resonance, width;
  };
  for (const Case c :
       {Case{1, 0.05, 2.1, 1e-2}, {1e3, 0.05, 2.02, 1e-5}, {1e-6, 0.05, 2.9, 1e-8}, {1, 2, 3, 1e-4}}) {
    CAPTURE(c.width);
    const double m = c.unit, t = c.temperature * m, pole = std::pow(c.resonance * m, 2),
                 spread = c.width * pole;
    const auto peak = [=](double s, double /*t*/) {
      return pole * pole / ((s - pole) * (s - pole) + spread * spread);
    };
    bk::Mixture gas(bk::GivenSpace{.temperature = t});
    const auto chi =
        gas.species("chi", bk::Boltzmann{}, {.mass = m, .start = bk::ThermalStart{t, t * std::log(2)}});
    const auto light = gas.bath("light", bk::Boltzmann{}, {.mass = 0.1 * m});
    gas.add({chi, chi}, {light, light}, peak);
    const double low = std::asinh((4 * m * m - pole) / spread);
    const double high = std::asinh((std::pow(2 * m + c.resonance * m + 30 * t, 2) - pole) / spread);
    double average = 0;
    constexpr int points = 3000;
    for (int k = 0; k < points; ++k) {
      const double x = (k + 0.5) / points, u = low + (high - low) * x * x, s = pole + spread * std::sinh(u);
      average += 2 * x * (high - low) / points * spread * std::cosh(u) * std::sqrt(s) * t *
                 bessel_k1(std::sqrt(s) / t) * phase_space(s, m, m) * phase_space(s, 0.1 * m, 0.1 * m) *
                 peak(s, 0) / (8 * pi * pi * pi);
    }
    CHECK(first_rates(gas, chi).n == near(-2 * 3 * average / 4, 1e-3));
  }
}

TEST_CASE("A forward peak of any height moves energy at the rate of its transport cross section") {
  // Massless particles exchange (omega_b - omega_a) y on average, with y = -t / s.
  for (const double screening : {0.3, 1e-4, 1e-9}) {
    for (const bool crossed : {false, true}) {
      CAPTURE(screening);
      const double cold = 2e5, hot = 3e5;
      bk::Mixture gas;
      const auto a = gas.species("a", bk::Boltzmann{}, {.states = 3, .start = bk::ThermalStart{cold}});
      const auto b = gas.species("b", bk::Boltzmann{}, {.start = bk::ThermalStart{hot}});
      const auto peak = [=](double s, double t) {
        return std::pow(screening - (crossed ? -s - t : t) / s, -2);
      };
      gas.add({a, b}, crossed ? std::vector{b, a} : std::vector{a, b}, peak);
      const double transport = std::log1p(1 / screening) - 1 / (1 + screening);
      const double expected = transport * std::pow(cold * hot, 2) * (hot - cold) / (64 * std::pow(pi, 5));
      CHECK(first_rates(gas, a).energy == near(expected, 1e-4));
    }
  }
}

TEST_CASE("A contact process has the same rates by the graded sum as by the general one") {
  for (const double mass : {0.0, 2e-3, 0.5}) {
    CAPTURE(mass);
    const auto spreading = [&](const bk::SquaredAmplitude& amplitude) {
      bk::Mixture gas;
      const auto shell = [](double p) { return 0.9 * std::exp(-std::pow(p / 2e-3 - 1, 2) * 4); };
      const auto a = gas.species("a", bk::Fermi{}, {.mass = mass, .states = 2, .start = shell});
      gas.add({a, a}, {a, a}, amplitude);
      bk::MixtureRun run(gas, {.end = 0});
      const bk::SpeciesState sites = run.state()[a];
      return (sites.volume.array() * sites.p.array().pow(4) * run.rates()[0].f.array()).sum();
    };
    const double graded = spreading(1e3);
    CHECK(graded > 0);
    CHECK(spreading([](double /*s*/, double /*t*/) { return 1e3; }) == near(graded, 1e-3));
  }
}

TEST_CASE("A particle decays at its width, slowed by time dilation") {
  const double mass = 5e-3, t = 2e-3, m1 = 1e-3, m2 = 3e-3, squared = 7e-6;
  bk::Mixture gas;
  const auto parent =
      gas.species("parent", bk::Boltzmann{}, {.mass = mass, .states = 3, .start = bk::ThermalStart{t}});
  const auto one = gas.species("one", bk::Fermi{}, {.mass = m1, .states = 2});
  const auto two = gas.species("two", bk::Fermi{}, {.mass = m2, .states = 2});
  gas.add({one, two}, {parent}, squared);
  const double width = squared * phase_space(mass * mass, m1, m2) / (2 * mass * 3);
  const double decays = 3 * width * mass * mass * t * bessel_k1(mass / t) / (2 * pi * pi);
  CHECK(first_rates(gas, parent).n == near(-decays, 1e-4));
  CHECK(first_rates(gas, two).n == near(decays, 1e-4));
}

TEST_CASE("2 <-> 3 has the rate of a Monte-Carlo integral over phase space" * doctest::test_suite("slow")) {
  const Sampled a{20, 1, [](double p) { return 0.5 * std::exp(-p * p / 4000); }};
  const Sampled b{5, -1, [](double p) { return 0.3 * std::exp(-p / 25); }};
  const Sampled c{12, -1, [](double p) { return 1 / (std::exp(std::hypot(p, 12) / 15) + 1); }};
  const auto check = [&](const std::string& legs, double symmetry, double gained) {
    CAPTURE(legs);
    bk::Mixture gas(bk::GivenSpace{.temperature = 15});
    const std::array species{gas.species("a", bk::Bose{}, {.mass = a.mass, .start = a.f}),
                             gas.species("b", bk::Fermi{}, {.mass = b.mass, .start = b.f}),
                             gas.bath("c", bk::Fermi{}, {.mass = c.mass})};
    const auto leg = [&](int k) { return species[legs[k] - 'a']; };
    const auto kind = [&](int k) { return std::array{a, b, c}[legs[k] - 'a']; };
    gas.add({leg(0), leg(1)}, {leg(2), leg(3), leg(4)}, 0.25);
    const auto [integral, error] = two_to_three({kind(0), kind(1), kind(2), kind(3), kind(4)}, 25, 8'000'000);
    CHECK(std::abs(error / integral) < 2e-3);
    CHECK(first_rates(gas, species[0]).n ==
          near(gained * symmetry * 0.25 * integral, 4 * std::abs(error / integral)));
  };
  check("aaaaa", 1.0 / 12, 1);
  check("abaca", 1.0 / 2, 1);
  check("bbabc", 1.0 / 2, 1);
}

}  // namespace mixture_tests

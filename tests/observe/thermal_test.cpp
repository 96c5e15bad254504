#include <boost/math/special_functions/bessel.hpp>
#include <numbers>

#include "bosekin/collision/isotropic_sum.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/observe/equilibrium.hpp"
#include "bosekin/observe/health.hpp"
#include "bosekin/observe/viscosity.hpp"
#include "support/checks.hpp"

namespace {

constexpr double pi = std::numbers::pi;
constexpr double zeta3 = 1.2020569031595943;

/// f = 1 / (exp(y) - 1/2).
struct HalfBose {
  static constexpr double q = 1, s = 0.5, shift = 0;
};

/// n and the energy from the fugacity series, whose terms are Bessel functions.
bk::Densities series(double sign, double temperature, double mu, double mass) {
  bk::Densities total{.mass = mass};
  for (int k = 1; k <= (sign == 0 ? 1 : 100); ++k) {
    const double t = temperature / k,
                 factor = std::pow(sign, k - 1) * std::exp(mu / t) * mass * mass * t / (2 * pi * pi);
    const double k1 = boost::math::cyl_bessel_k(1, mass / t), k2 = boost::math::cyl_bessel_k(2, mass / t);
    total.n += factor * k2;
    total.energy += factor * (3 * t * k2 + mass * k1);
  }
  return total;
}

}  // namespace

TEST_CASE_TEMPLATE("the equilibrium inverts the fugacity series", St, bk::Bose, bk::Boltzmann, bk::Fermi) {
  const auto found = bk::equilibrium(St{}, series(St::s, 0.7, 0.2, 0.5));
  CHECK(found.temperature == near(0.7, 1e-9));
  CHECK(found.chemical_potential == near(0.2, 1e-8));
  CHECK(found.condensate == 0);
}

TEST_CASE_TEMPLATE("the equilibrium is found at any scale, mass and dilution", St, bk::Bose, bk::Boltzmann,
                   bk::Fermi, HalfBose) {
  std::mt19937_64 generator(5);
  const auto power = [&](double low, double high) {
    return std::pow(10.0, std::uniform_real_distribution(low, high)(generator));
  };
  for (int trial = 0; trial < 8; ++trial) {
    const double t = power(-20, 20), mass = t * power(-4, 0), z = -power(0, 2.5);
    CAPTURE(trial);
    const auto found = bk::equilibrium(St{}, series(St::s, t, mass + z * t, mass));
    CHECK(found.temperature == near(t, 1e-9));
    CHECK(found.chemical_potential - mass == near(z * t, 1e-8));
  }
  // A dilute massless gas has energy = 3 T n and n = exp(mu / T) T^3 / pi^2.
  for (const double n : {1e-10, 1e-300}) {
    const auto found = bk::equilibrium(St{}, {.n = n, .energy = 3 * n});
    CHECK(found.temperature == near(1, 1e-9));
    CHECK(found.chemical_potential == near(std::log(pi * pi * n), 1e-9));
  }
}

TEST_CASE("the equilibrium of a very dense or very cold gas is found") {
  CHECK(bk::equilibrium(bk::Boltzmann{}, {.n = 1e100, .energy = 3e100}).chemical_potential ==
        near(std::log(pi * pi * 1e100), 1e-9));
  CHECK(bk::equilibrium(bk::Bose{}, {.n = 1e100, .energy = pi * pi / 30}).temperature == near(1, 1e-9));
  // Far below the mass, the kinetic energy is 3 T / 2 for each particle.
  CHECK(bk::equilibrium(bk::Bose{}, {.n = 1e-30, .energy = 1e-30 * (1e6 + 1.5), .mass = 1e6}).temperature ==
        near(1, 1e-5));
}

TEST_CASE("bosons beyond the saturated density condense") {
  const auto found =
      bk::equilibrium(bk::Bose{}, {.n = 8 * zeta3 / (pi * pi) + 0.3, .energy = 16 * pi * pi / 30});
  CHECK(found.temperature == near(2, 1e-9));
  CHECK(found.condensate == near(0.3, 1e-8));
}

TEST_CASE("degenerate fermions follow Sommerfeld's polynomials") {
  const double mu = 2, t2 = pi * pi * 0.01 * 0.01;
  const auto found = bk::equilibrium(
      bk::Fermi{}, {.n = mu * (mu * mu + t2) / (6 * pi * pi),
                    .energy = (std::pow(mu, 4) + 2 * mu * mu * t2 + 7 * t2 * t2 / 15) / (8 * pi * pi)});
  CHECK(found.temperature == near(0.01, 1e-5));
  CHECK(found.chemical_potential == near(mu, 1e-8));
}

TEST_CASE("densities that no equilibrium has are refused") {
  CHECK_REFUSED(bk::equilibrium(bk::Bose{}, {.n = 1, .energy = 0.5, .mass = 1}), "energy = 0.5");
  CHECK_REFUSED(bk::equilibrium(bk::Bose{}, {.n = 0, .energy = 1}), "n = 0");
  CHECK_REFUSED(bk::equilibrium(bk::Fermi{}, {.n = 1, .energy = 1}), "ground state");
}

TEST_CASE("the entropy of radiation is 4/3 of its energy over T") {
  const bk::IsotropicLattice lattice({.nf = 2048, .cutoff = 30, .mass = 0});
  const auto entropy = [&]<class St>(St statistics) {
    return bk::entropy(lattice, bk::sample(lattice, bk::Equilibrium<St>{}), statistics);
  };
  CHECK(entropy(bk::Bose{}) == near(2 * pi * pi / 45, 1e-4));
  CHECK(entropy(bk::Fermi{}) == near(7 * pi * pi / 180, 1e-4));
  CHECK(entropy(bk::Boltzmann{}) == near(4 / (pi * pi), 1e-4));
}

TEST_CASE("the shear viscosity is Moore's") {
  // arXiv:0706.3692: eta = 3033.54 T^3 / g^4 at m = 0.
  const double t = 0.5, g4 = 3;
  bk::Collision collision(bk::SpectralSum(bk::Lattice<>({.cutoff = 18 * t, .mass = 0})), bk::Bose{},
                          {.g4 = g4});
  const bk::Viscosity found = bk::shear_viscosity(collision, {.temperature = t});
  MESSAGE("eta g^4 / T^3 = ", found.eta * g4 / (t * t * t), ", eta g^4 / s = ", found.eta_over_s() * g4);
  CHECK(found.eta == near(3033.54 * t * t * t / g4, 0.01));
  CHECK(found.eta_over_s() == near(3033.54 / g4 * 45 / (2 * pi * pi), 0.01));
  CHECK_REFUSED(bk::shear_viscosity(collision, {.temperature = 5}),
                "temperature = 5, but it must be from 0.3");
}

TEST_CASE("a viscosity without collisions is an error, not a number") {
  bk::Collision collision(bk::SpectralSum(bk::Lattice<>({16, 16, 15, 0})), bk::Bose{}, {.g4 = 0});
  CHECK_THROWS_AS(static_cast<void>(bk::shear_viscosity(collision, {})), std::runtime_error);
}

TEST_CASE("health measures what it names") {
  const bk::Lattice<> lattice({.nf = 200, .nz = 100, .cutoff = 5, .mass = 0});
  const auto of = [&](const auto& f) { return bk::health(lattice, bk::sample(lattice, f), bk::Bose{}); };
  CHECK(of(bk::Gaussian{}).ok());
  CHECK(of(bk::Gaussian{.f0 = 0}).ok());
  CHECK(of(bk::Gaussian{}).pz_width == near(std::sqrt(1.0 / 12) / 0.05, 0.01));
  CHECK(of(bk::Gaussian{.beta = 100}).too_narrow());
  const bk::Health flat = of(bk::Gaussian{1, 0, 0});
  CHECK(flat.cutoff_share == near(1 - std::pow(0.9, 4), 0.04));
  CHECK(flat.cutoff_too_low());
  bk::State state = bk::sample(lattice, bk::Gaussian{1, 0, 0});
  for (bk::Index k = 0; k < lattice.size(); ++k) state.f()[k] *= lattice.omega(k) < 2.51 ? -0.4 : 0.4;
  CHECK(bk::health(lattice, state, bk::Bose{}).negative_share == near(0.125, 0.03));
  CHECK(bk::health(lattice, state, bk::Bose{}).too_negative());
  CHECK(bk::health(lattice, state, bk::Csa{}).negative_share == 0);
}

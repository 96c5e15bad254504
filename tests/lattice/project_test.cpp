#include "bosekin/lattice/project.hpp"

#include <functional>
#include <numbers>

#include "bosekin/lattice/isotropic_lattice.hpp"
#include "bosekin/lattice/lattice.hpp"
#include "bosekin/observe/lattice_moments.hpp"
#include "support/checks.hpp"

namespace {

using StartFunction = std::function<double(double, double)>;
constexpr double two_pi2 = 2 * std::numbers::pi * std::numbers::pi;

/// Massless, so that omega = |p|.
std::vector<bk::LatticeBase> massless_lattices(double scale = 1) {
  const bk::LatticeSettings axial{.nf = 48, .nz = 32, .cutoff = 3 * scale, .mass = 0};
  return {bk::Lattice<>(axial), bk::Lattice<bk::Trapezoid>(axial),
          bk::IsotropicLattice({.nf = 48, .cutoff = 3 * scale, .mass = 0})};
}

}  // namespace

TEST_CASE("a line that falls between the sites keeps its n and energy, on any lattice and at any scale") {
  for (const double scale : {1.0, 1e-6, 1e6}) {
    const double centre = 1.02 * scale, width = 0.004 * scale;
    const StartFunction line = [&](double p, double) {
      return 2 * std::exp(-std::pow((p - centre) / width, 2) / 2);
    };
    // The second and third moments of a normal distribution.
    const double area = 2 * width * std::sqrt(2 * std::numbers::pi) / two_pi2;
    const double n = area * (centre * centre + width * width);
    const double energy = area * centre * (centre * centre + 3 * width * width);
    for (const bk::LatticeBase& lattice : massless_lattices(scale)) {
      CHECK(bk::moments(lattice, bk::sample(lattice, line)).n < n / 100);
      const bk::Projection start = bk::project(lattice, line);
      const bk::Moments gas = bk::moments(lattice, start.state);
      CHECK(start.averaged);
      CHECK(start.doubts.empty());
      CHECK(gas.n == near(n, 1e-4));
      CHECK(gas.energy == near(energy, 1e-4));
      CHECK(gas.pressure_ratio() == near(1, 1e-3));
      CHECK(start.state.f().minCoeff() >= 0);
    }
  }
}

TEST_CASE("a peak narrower than a column keeps its n and its P_L") {
  const bk::Lattice<> lattice({.nf = 48, .nz = 32, .cutoff = 3, .mass = 0});
  const double along = 2000;
  const auto f = [&](double pperp, double pz) { return std::exp(-2 * pperp * pperp - along * pz * pz); };
  const bk::Moments gas = bk::moments(lattice, bk::project(lattice, bk::InMomenta(f, 0)).state);
  const double n = 1 / (16 * std::numbers::pi * std::sqrt(std::numbers::pi * along));
  CHECK(gas.n == near(n, 1e-4));
  // <p_z^2> <1 / p_perp>, to first order in the width, which is 0.016.
  CHECK(gas.longitudinal_pressure == near(n / (2 * along) * std::sqrt(2 * std::numbers::pi), 0.05));
}

TEST_CASE("a Fermi sphere keeps its n, and stays below 1") {
  const double radius = 1.005;
  const bk::IsotropicLattice lattice({.nf = 96, .cutoff = 3, .mass = 0});
  const bk::Projection start =
      bk::project(lattice, StartFunction([&](double p, double) { return p < radius ? 1 : 0; }));
  CHECK(bk::moments(lattice, start.state).n == near(std::pow(radius, 3) / 3 / two_pi2, 1e-4));
  CHECK(start.state.f().maxCoeff() <= 1);
}

TEST_CASE("a smooth start keeps its values at the sites") {
  for (const double mass : {0.0, 0.1, 1.0}) {
    const bk::Lattice<> lattice({.nf = 64, .nz = 32, .mass = mass});
    const auto thermal = [&](double omega, double) { return 1 / std::expm1((omega - mass + 0.1) / 0.3); };
    for (const StartFunction& f : {StartFunction(bk::Gaussian{}), StartFunction(thermal)}) {
      const bk::Projection start = bk::project(lattice, f);
      CHECK(start.state.values() == bk::sample(lattice, f).values());
      CHECK(start.doubts.empty());
    }
  }
}

TEST_CASE("a start that the lattice cannot hold says by how much") {
  const bk::IsotropicLattice lattice({.nf = 30, .cutoff = 3, .mass = 0});
  // The mean momentum is 2 / sqrt(5000 pi) = 0.016, and the lowest site has 0.1.
  const StartFunction cold = [](double p, double) { return std::exp(-5000 * p * p); };
  const bk::Projection start = bk::project(lattice, cold);
  REQUIRE(start.doubts.size() == 1);
  CHECK(start.doubts[0].text.find("n is off by 0% and its kinetic energy by 527%") != std::string::npos);
  // A sphere of twice the cutoff's radius has 7/8 of its volume outside.
  const bk::Projection flat = bk::project(lattice, StartFunction([](double, double) { return 1; }));
  REQUIRE(flat.doubts.size() == 1);
  CHECK(flat.doubts[0].text.find("87.5% of the start's particles") != std::string::npos);
}

TEST_CASE("a beam narrower in p_perp than the lattice says that its P_L / P_T is off") {
  const bk::Lattice<> lattice({.nf = 48, .nz = 32, .cutoff = 3, .mass = 0});
  const auto beam = [](double pperp, double pz) { return std::exp(-5000 * pperp * pperp - 2 * pz * pz); };
  const bk::Projection start = bk::project(lattice, bk::InMomenta(beam, 0));
  REQUIRE(!start.doubts.empty());
  CHECK(start.doubts.back().kind == "shape");
}

TEST_CASE("a start in p_perp is the same as one in omega, and must have the lattice's mass") {
  const bk::Lattice<> lattice({.nf = 16, .nz = 12, .cutoff = 3, .mass = 0.5});
  const auto f = [](double pperp, double pz) {
    return 100 * std::exp(-2 * (0.25 + pperp * pperp) - 6 * pz * pz);
  };
  CHECK(relative_difference(bk::sample(lattice, bk::InMomenta(f, 0.5)).f(),
                            bk::sample(lattice, bk::Gaussian{}).f()) < 1e-13);
  CHECK_REFUSED(bk::sample(lattice, bk::InMomenta(f, 0.1)), "mass = 0.1, but it must be the solver's, 0.5");
}

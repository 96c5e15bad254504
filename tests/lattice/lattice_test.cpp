#include "bosekin/lattice/lattice.hpp"

#include <numbers>

#include "bosekin/lattice/isotropic_lattice.hpp"
#include "bosekin/observe/lattice_moments.hpp"
#include "support/checks.hpp"

TEST_CASE("the grid holds exactly the sites on or above the mass shell, each numbered once") {
  for (const bk::LatticeSettings& settings :
       {bk::LatticeSettings{13, 7, 3, 0.4}, {8, 8, 1, 0}, {5, 11, 2, 2}}) {
    const bk::Grid grid(settings);
    bk::Index count = 0;
    for (int j = 0; j <= grid.nz(); ++j) {
      for (int i = 1; i <= grid.nf(); ++i) {
        const bool physical = grid.omega(i) > std::hypot(grid.mass(), grid.pz(j)) - 1e-9;
        REQUIRE(grid.contains({i, -j}) == physical);
        if (physical) CHECK(grid.index({i, -j}) == count++);
      }
    }
    CHECK(count == grid.size());
    CHECK(grid.omega(grid.nf()) == near(std::hypot(settings.cutoff, settings.mass), 1e-14));
    CHECK(grid.pperp({grid.nf(), grid.nz()}) == 0);
  }
}

TEST_CASE("the moments of a massless Gaussian converge to their closed forms") {
  using std::numbers::pi;
  const double n = 1 / (8 * pi * std::sqrt(pi)), energy = 1 / (4 * pi * pi);  // for f = exp(-p^2)
  const auto check = [&](const bk::LatticeBase& lattice, double tolerance) {
    const bk::Moments found = bk::moments(lattice, bk::sample(lattice, bk::Gaussian{1, 1, 0}));
    CHECK(found.n == near(n, tolerance));
    CHECK(found.energy == near(energy, tolerance));
    CHECK(found.longitudinal_pressure == near(energy / 3, tolerance));
    CHECK(found.transverse_pressure == near(energy / 3, tolerance));
    CHECK(found.rho_z == near(energy / 2, tolerance));
  };
  check(bk::Lattice<bk::CutCell>({.nf = 96, .nz = 80, .cutoff = 5, .mass = 0}), 2e-3);
  check(bk::IsotropicLattice({.nf = 256, .cutoff = 6, .mass = 0}), 1e-4);
}

TEST_CASE("the paper's lattice gives the paper's start") {
  // From an independent program with the same lattice and weights.
  const bk::Lattice<bk::Trapezoid> lattice({.nf = 64, .nz = 32});
  const bk::Moments start = bk::moments(lattice, bk::sample(lattice, bk::Gaussian{}, {.condensate = 1e-6}));
  CHECK(start.n == near(0.451851, 2e-6));
  CHECK(start.energy == near(0.32040, 2e-5));
  CHECK(start.pressure_ratio() == near(0.43870, 2e-5));
}

TEST_CASE("a state outlives a temporary lattice") {
  const bk::State state =
      bk::sample(bk::Lattice<>({.nf = 6, .nz = 4}), [](double omega, double) { return omega; });
  CHECK(state.f()[2] == state.lattice().omega(2));
  CHECK(bk::moments(bk::Lattice<>({.nf = 6, .nz = 4}), state).n > 0);
}

TEST_CASE("a bad lattice is refused, with the value and its range") {
  CHECK_REFUSED(bk::Lattice<>({.nf = 0}), "nf = 0, but it must be from 2 to 4096");
  CHECK_REFUSED(bk::Lattice<>({.nz = -3}), "nz = -3, but it must be from 1 to 4096");
  CHECK_REFUSED(bk::Lattice<>({.nz = 1 << 30}), "nz = 1073741824");
  CHECK_REFUSED(bk::Lattice<>({.cutoff = 0}), "cutoff = 0");
  CHECK_REFUSED(bk::Lattice<>({.mass = -1}), "mass = -1, but it must be from 0 to 500");
  CHECK_REFUSED(bk::Lattice<>({.mass = std::nan("")}), "mass = nan");
  CHECK_REFUSED(bk::IsotropicLattice({.nf = 1}), "nf = 1, but it must be from 3");
}

TEST_CASE("a bad start is refused, with the value and its range") {
  const bk::Lattice<> lattice({.nf = 6, .nz = 4});
  CHECK_REFUSED(bk::sample(lattice, bk::Gaussian{.f0 = -1}), "f0 = -1, but it must be finite and >= 0");
  CHECK_REFUSED(bk::sample(lattice, [](double, double pz) { return 1 - pz; }), "f = -0.25 at omega");
  CHECK_REFUSED(bk::sample(lattice, [](double, double) { return std::nan(""); }), "f = nan");
  CHECK_REFUSED(bk::sample(lattice, bk::Gaussian{}, {.condensate = -1}), "condensate = -1");
  CHECK_REFUSED(bk::sample(bk::Lattice<>({.mass = 0}), bk::Gaussian{}, {.condensate = 1}), "needs mass > 0");
  CHECK_REFUSED(bk::sample(bk::IsotropicLattice(), bk::Gaussian{}), "must not depend on pz");
  const bk::State state(lattice);
  CHECK_REFUSED(bk::moments(bk::Lattice<>({.nf = 6, .nz = 4, .cutoff = 4}), state), "cutoff = 4");
  CHECK_REFUSED(bk::moments(bk::Lattice<bk::Trapezoid>({.nf = 6, .nz = 4}), state), "same quadrature");
}

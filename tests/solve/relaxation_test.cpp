// Boxes that run to their end, against thermodynamics and against each other.
#include "bosekin/collision/isotropic_sum.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/observe/equilibrium.hpp"
#include "bosekin/solve/evolve.hpp"
#include "bosekin/stepper/rkc.hpp"
#include "support/checks.hpp"
#include "support/executor.hpp"

namespace {

/// Runs a box of bosons to its end, and compares that with the prediction from its n and energy.
template <class S>
void check_end_state(S sum, const bk::Gaussian& start, double t_end, bool overpopulated) {
  const bk::LatticeBase lattice = sum.lattice();
  bk::State state = bk::sample(lattice, start, {.condensate = 1e-6});
  const bk::Moments conserved = bk::moments(lattice, state);
  const auto expected = bk::equilibrium(bk::Bose{}, {conserved.n, conserved.energy, lattice.mass()});
  REQUIRE((expected.condensate > 0) == overpopulated);
  bk::evolve(bk::Equation(bk::Collision(std::move(sum), bk::Bose{})), bk::Rkc(), state, {0, t_end});

  // ln(1 + 1/f) = (omega - mu) / T, read off at two sites.
  const bk::Index low = 4, high = 40;
  const auto y = [&](bk::Index k) { return std::log1p(1 / state.f()[k]); };
  const double temperature = (lattice.omega(high) - lattice.omega(low)) / (y(high) - y(low));
  const double mu = lattice.omega(low) - temperature * y(low);
  const double second =
      overpopulated ? state.condensate() / expected.condensate : mu / expected.chemical_potential;
  MESSAGE("T over its prediction ", temperature / expected.temperature, ", n_c or mu ", second);
  CHECK(temperature == near(expected.temperature, 0.01));
  CHECK(second == near(1, 0.01));
  if (!overpopulated) CHECK(state.condensate() < 1e-9);
}

}  // namespace

TEST_CASE("an isotropic box ends at the predicted temperature, and condensate or chemical potential") {
  const bk::IsotropicLattice lattice({.nf = 192, .cutoff = 9, .mass = 0.5});
  check_end_state(bk::IsotropicSum(lattice), {.f0 = 100, .alpha = 2, .beta = 0}, 3000, true);
  check_end_state(bk::IsotropicSum(lattice), {.f0 = 0.05, .alpha = 1, .beta = 0}, 1e6, false);
}

TEST_SUITE("slow") {
  TEST_CASE("an anisotropic box ends at the predicted temperature, and condensate or chemical potential") {
    const bk::Lattice<> lattice({.nf = 128, .nz = 64, .cutoff = 8, .mass = 0.5});
    // The lattice counts the softest thermal particles as condensed, so n_c is given the paper's small mass.
    const bk::Lattice<> light({.nf = 192, .nz = 64, .cutoff = 11, .mass = 0.1});
    check_end_state(bk::SpectralSum(light, {}, AllCores{}), {.f0 = 100, .alpha = 2, .beta = 1}, 300, true);
    check_end_state(bk::SpectralSum(lattice, {}, AllCores{}), {.f0 = 0.05, .alpha = 1, .beta = 1}, 1e6,
                    false);
  }

  TEST_CASE("the isotropic and the axisymmetric solver agree on an isotropic start") {
    const auto run = [](auto sum) {
      const bk::LatticeBase lattice = sum.lattice();
      bk::State state = bk::sample(lattice, bk::Gaussian{.beta = 0}, {.condensate = 1e-6});
      bk::evolve(bk::Equation(bk::Collision(std::move(sum), bk::Bose{})), bk::Rkc(), state, {0, 1});
      return bk::moments(lattice, state);
    };
    const bk::Moments axial = run(bk::SpectralSum(bk::Lattice<>({.nf = 192, .nz = 128}), {}, AllCores{}));
    const bk::Moments isotropic = run(bk::IsotropicSum(bk::IsotropicLattice({.nf = 512})));
    MESSAGE("axisymmetric over isotropic: n_c ", axial.condensate / isotropic.condensate, ", P_L ",
            axial.longitudinal_pressure / isotropic.longitudinal_pressure, ", P_T ",
            axial.transverse_pressure / isotropic.transverse_pressure, ", rho_z ",
            axial.rho_z / isotropic.rho_z);
    CHECK(axial.condensate == near(isotropic.condensate, 0.01));
    CHECK(axial.longitudinal_pressure == near(isotropic.longitudinal_pressure, 0.01));
    CHECK(axial.transverse_pressure == near(isotropic.transverse_pressure, 0.01));
    CHECK(axial.rho_z == near(isotropic.rho_z, 0.01));
  }
}

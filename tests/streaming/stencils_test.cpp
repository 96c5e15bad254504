#include "bosekin/observe/lattice_moments.hpp"
#include "bosekin/streaming/streamline.hpp"
#include "bosekin/streaming/upwind.hpp"
#include "support/checks.hpp"

namespace {

/// Checks tau dn/dtau = -n and tau d energy/dtau = -energy - P_L, and returns tau d rho_z/dtau / rho_z.
template <class Stencil>
double check_laws(const Stencil& stencil, const bk::State& state) {
  const double tau = 1.7;
  bk::State rate(state.lattice());
  stencil.add_rate(tau, state.values(), rate.values());
  const bk::Moments now = bk::moments(state.lattice(), state), change = bk::moments(state.lattice(), rate);
  CHECK(tau * change.n == near(-now.n, 1e-13));
  CHECK(tau * change.condensate == near(-now.condensate, 1e-14));
  CHECK(tau * change.energy == near(-now.energy - now.longitudinal_pressure, 1e-13));
  return tau * change.rho_z / now.rho_z;
}

}  // namespace

TEST_CASE("Upwind obeys the laws for n, the energy and rho_z") {
  for (const bk::LatticeSettings& settings :
       {bk::LatticeSettings{64, 32, 5, 0.1}, {21, 9, 2, 0}, {33, 5, 3, 1}}) {
    const bk::Lattice<bk::Trapezoid> lattice(settings);
    CHECK(check_laws(bk::Upwind(lattice), random_state(lattice, 1, 0.3)) == near(-2, 1e-13));
  }
}

TEST_CASE("Upwind refuses a lattice on which a hop has nowhere to land") {
  CHECK_REFUSED(bk::Upwind(bk::Lattice<bk::Trapezoid>({.nf = 128, .nz = 64})),
                "nf = 128, nz = 64 give 0.00912 >= 0.0061; raise nf");
}

TEST_CASE("Streamline obeys the laws for n, the energy and rho_z on any lattice") {
  for (const bk::LatticeSettings& settings :
       {bk::LatticeSettings{32, 32, 5, 0.1}, {21, 40, 2, 0}, {33, 5, 3, 1}, {2, 1, 1, 0.5}}) {
    const bk::Lattice<bk::CutCell> lattice(settings);
    check_laws(bk::Streamline(lattice), random_state(lattice, 1, 0.3));
  }
  const bk::Lattice<bk::CutCell> lattice;
  CHECK(check_laws(bk::Streamline(lattice), bk::sample(lattice, bk::Gaussian{}, {.condensate = 1})) ==
        near(-2, 5e-3));
}

TEST_CASE("a stencil refuses a time at which the volume is not positive") {
  const bk::Lattice<> lattice({.nf = 8, .nz = 8});
  bk::State state(lattice), rate(lattice);
  CHECK_REFUSED(bk::Streamline(lattice).add_rate(0, state.values(), rate.values()), "the time = 0");
}

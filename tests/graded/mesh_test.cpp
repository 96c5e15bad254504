#include "bosekin/graded/basis.hpp"
#include "bosekin/observe/lattice_moments.hpp"
#include "support/checks.hpp"

TEST_CASE("a graded mesh integrates a Boltzmann gas, at any scale") {
  constexpr double pi2 = std::numbers::pi * std::numbers::pi;
  for (const double t : {1e-9, 1.0, 1e9}) {
    const bk::GradedMesh mesh({.mass = 0, .lowest = 1e-4 * t, .cutoff = 40 * t, .widest = 3 * t});
    const auto gas = moments(mesh, sample(mesh, [t](double omega, double) { return std::exp(-omega / t); }));
    CHECK(gas.n == near(t * t * t / pi2, 1e-7));
    CHECK(gas.energy == near(3 * t * gas.n, 1e-7));
    CHECK(gas.longitudinal_pressure == near(t * gas.n, 1e-7));
  }
}

TEST_CASE("the basis holds 1, k and 1 / k exactly, whatever the mass has become") {
  const bk::GradedMesh mesh({.mass = 0.5, .lowest = 1e-6});
  bk::detail::EnergyBasis basis(mesh);
  for (const double mass : {0.5, 0.0, 1e4}) {
    basis.set_mass(mass);
    for (double p = 1.1e-6; p < 12; p *= 1.7) {
      const double k = p * p / (std::hypot(p, mass) + mass);
      const bk::Index e = basis.element_of(k);
      REQUIRE((mesh.momentum(4 * e) <= p && p <= mesh.momentum(4 * e + 4)));
      CHECK(basis.test(e, k).sum() == near(1, 1e-13));
      CHECK(basis.test(e, k).dot(basis.kinetic().segment<5>(4 * e)) == near(k, 1e-13));
      CHECK(basis.interpolate(basis.kinetic().cwiseInverse(), k) == near(1 / k, 1e-13));
      CHECK(basis.interpolate(bk::Vector::Ones(mesh.size()), k) == near(1, 1e-13));
    }
  }
}

TEST_CASE("a graded mesh refuses bad edges and settings") {
  CHECK_REFUSED(bk::GradedMesh(std::vector{0.0, 1.0}, 0), "the first edge = 0");
  CHECK_REFUSED(bk::GradedMesh(std::vector{1.0, 2.0, 2.0}, 0), "edge number 3 = 2");
  CHECK_REFUSED(bk::GradedMesh(std::vector{1.0}, 0), "the number of elements = 0");
  CHECK_REFUSED(bk::GradedMesh({.mass = -1}), "mass = -1");
  CHECK_REFUSED(bk::GradedMesh({.lowest = 20}), "cutoff = 12");
  CHECK_REFUSED(bk::GradedMesh({.ratio = 1}), "ratio = 1,");
  CHECK_REFUSED(bk::GradedMesh({.widest = 1e-9}), "more than 500 elements");
}

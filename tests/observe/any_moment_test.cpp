#include "bosekin/observe/any_moment.hpp"

#include <numbers>

#include "bosekin/lattice/isotropic_lattice.hpp"
#include "bosekin/lattice/lattice.hpp"
#include "support/checks.hpp"

TEST_CASE("moments of any function match those of a normal distribution") {
  using std::numbers::pi;
  for (const double sigma : {1e-6, 0.5, 1e6}) {
    const double mass = 0.4 * sigma, n = std::pow(sigma * sigma / (2 * pi), 1.5);
    const auto normal = [&](double x, double z) { return std::exp(-(x * x + z * z) / (2 * sigma * sigma)); };
    for (const bk::LatticeBase& lattice : std::vector<bk::LatticeBase>{
             bk::Lattice<>({256, 128, 8 * sigma, mass}), bk::IsotropicLattice({256, 8 * sigma, mass})}) {
      const bk::State state = bk::sample(lattice, bk::InMomenta(normal, mass), {.condensate = n});
      const auto mean = [&](const auto& x) { return bk::moment(state, x) / n; };
      CHECK(mean([](const bk::Momentum&) { return 1; }) == near(1, 1e-3));
      CHECK(mean([](const bk::Momentum& k) { return k.pperp; }) == near(sigma * std::sqrt(pi / 2), 2e-3));
      CHECK(mean([](const bk::Momentum& k) { return k.p; }) == near(sigma * std::sqrt(8 / pi), 1e-3));
      CHECK(mean([](const bk::Momentum& k) { return std::pow(k.pz, 4); }) ==
            near(3 * std::pow(sigma, 4), 1e-3));
      CHECK(mean([](const bk::Momentum& k) { return k.omega * k.omega; }) ==
            near(3 * sigma * sigma + mass * mass, 1e-3));
      CHECK(mean([](const bk::Momentum& k) { return k.pz * k.omega; }) == 0);
    }
  }
}

TEST_CASE("a moment's function must be finite at every site") {
  const bk::State state = random_state(bk::Lattice<>({.nf = 8, .nz = 8}), 1);
  CHECK_REFUSED(bk::moment(state, [](const bk::Momentum& k) { return 1 / k.pz; }),
                "pz = 0, but it must be finite");
}

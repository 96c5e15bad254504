// What every sum must obey, for every statistics.
#include "bosekin/collision/collision.hpp"
#include "bosekin/collision/direct_sum.hpp"
#include "bosekin/collision/isotropic_sum.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/collision/table_sum.hpp"
#include "bosekin/observe/equilibrium.hpp"
#include "bosekin/observe/lattice_moments.hpp"
#include "support/checks.hpp"

#define ALL_STATISTICS bk::Bose, bk::Classical, bk::Csa, bk::Boltzmann, bk::Fermi

namespace {

const std::vector<bk::LatticeSettings> small_lattices{
    {8, 4, 2, 0.3}, {11, 5, 3, 0.1}, {5, 7, 2, 1.5}, {6, 6, 1, 0}, {2, 1, 1, 0.5}};

template <class St>
double seed_for(const bk::LatticeBase& lattice) {
  return bk::can_condense<St> && lattice.mass() > 0 ? 0.01 : 0;
}

/// Calls check(collision, exact) for each sum on each small lattice.
template <class St, class Check>
void for_each_sum(Check check) {
  const auto with = [&](auto sum, bool exact) {
    bk::Collision collision(std::move(sum), St{});
    check(collision, exact);
  };
  for (const bk::LatticeSettings& settings : small_lattices) {
    CAPTURE(settings.nf);
    const bk::Lattice<bk::CutCell> lattice(settings);
    with(bk::DirectSum(lattice), true);
    with(bk::TableSum(lattice), true);
    with(bk::SpectralSum(lattice, {.radial_nodes = 13}), false);
    with(bk::IsotropicSum(bk::IsotropicLattice({settings.nf + 6, settings.cutoff, settings.mass})), true);
  }
}

/// The size of the terms that cancel in the rate.
template <class C>
double gross_rate(C& collision, const bk::State& state) {
  bk::State gain(state.lattice()), loss(state.lattice());
  collision.gain_and_loss(state.values(), gain.values(), loss.values());
  return absolute_number(gain);
}

}  // namespace

TEST_CASE_TEMPLATE("the table sum equals the direct sum", St, ALL_STATISTICS) {
  for (const bk::LatticeSettings& settings : small_lattices) {
    if (settings.nf == 2) continue;  // nothing scatters there, so there is only round-off to compare
    CAPTURE(settings.nf);
    const bk::Lattice<bk::Trapezoid> lattice(settings);
    const bk::State state = random_state(lattice, 1, seed_for<St>(lattice));
    const bk::State direct = bk::Collision(bk::DirectSum(lattice, bk::EllipticKernel{}), St{}).rate(state);
    const bk::State table = bk::Collision(bk::TableSum(lattice), St{}).rate(state);
    CHECK(relative_difference(table.f(), direct.f()) < 1e-11);
    CHECK(std::abs(table.condensate() - direct.condensate()) <= 1e-11 * std::abs(direct.condensate()));
  }
}

TEST_CASE_TEMPLATE("every sum conserves number and energy", St, ALL_STATISTICS) {
  for_each_sum<St>([](auto& collision, bool /*exact*/) {
    const bk::LatticeBase& lattice = collision.lattice();
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      const bk::State state = random_state(lattice, seed, seed_for<St>(lattice));
      const bk::State rate = collision.rate(state);
      const bk::Moments change = bk::moments(lattice, rate);
      const double allowed = 1e-12 * absolute_number(rate) + 1e-15 * gross_rate(collision, state);
      CHECK(std::abs(change.n) <= allowed);
      CHECK(std::abs(change.energy) <= allowed * lattice.omega(lattice.size() - 1));
    }
  });
}

TEST_CASE_TEMPLATE("the exact sums raise the entropy", St, ALL_STATISTICS) {
  for_each_sum<St>([](auto& collision, bool exact) {
    const bk::LatticeBase& lattice = collision.lattice();
    if (!exact || lattice.size() < 5) return;
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      const bk::State state = random_state(lattice, seed, seed_for<St>(lattice));
      const bk::Vector rate = collision.rate(state).values();
      bk::State later = state;
      later.values() += 1e-5 / rate.cwiseAbs().maxCoeff() * rate;
      CHECK(bk::entropy(lattice, later, St{}) > bk::entropy(lattice, state, St{}));
    }
  });
}

TEST_CASE_TEMPLATE("equilibria are fixed points of every sum", St, ALL_STATISTICS) {
  for_each_sum<St>([](auto& collision, bool /*exact*/) {
    const bk::LatticeBase& lattice = collision.lattice();
    for (const double gap : {0.0, 0.4}) {
      const bk::Equilibrium<St> f{.temperature = 2.5, .chemical_potential = lattice.mass() - gap};
      const bk::State state = bk::sample(lattice, f, {.condensate = gap == 0 ? seed_for<St>(lattice) : 0});
      CHECK(absolute_number(collision.rate(state)) <= 1e-12 * gross_rate(collision, state));
    }
  });
}

TEST_CASE("gain and loss add up to the rate, on a host's own arrays") {
  const bk::Lattice<> lattice({.nf = 9, .nz = 6});
  bk::Collision collision(bk::SpectralSum(lattice), bk::Csa{});
  const bk::State state = random_state(lattice, 4, 0.02);
  const bk::Index n = lattice.size() + 1;
  std::vector<double> memory(2 * n);
  Eigen::Map<bk::Vector> gain(memory.data(), n), loss(memory.data() + n, n);
  collision.gain_and_loss(state.values(), gain, loss);
  CHECK(relative_difference(gain - loss.cwiseProduct(state.values()), collision.rate(state).values()) <
        1e-14);
}

TEST_CASE("switching the condensate off is the same as having none") {
  const bk::Lattice<> lattice({.nf = 9, .nz = 6});
  const bk::State state = random_state(lattice, 5);
  bk::Collision off(bk::SpectralSum(lattice), bk::Bose{}, {}, bk::WithoutCondensate{});
  CHECK(off.rate(state).values() == bk::Collision(bk::SpectralSum(lattice), bk::Bose{}).rate(state).values());
  CHECK_REFUSED(off.rate(random_state(lattice, 5, 0.5)), "condensate = 0.5, but it must be 0");
}

TEST_CASE("a collision term refuses bad input") {
  const bk::Lattice<> lattice({.nf = 6, .nz = 4});
  CHECK_REFUSED(bk::Collision(bk::DirectSum(lattice), bk::Bose{}, {.g4 = -1}),
                "g4 = -1, but it must be finite and >= 0");
  CHECK_REFUSED(bk::SpectralSum(lattice, {.radial_nodes = -2}),
                "radial_nodes = -2, but it must be from 1 to");
  bk::Collision fermions{bk::DirectSum(lattice), bk::Fermi{}};
  CHECK_REFUSED(fermions.rate(bk::sample(lattice, bk::Gaussian{})), "must be from 0 to 1");
  CHECK_REFUSED(fermions.rate(bk::State(bk::Lattice<>({.nf = 7, .nz = 4}))), "nf = 7");
  bk::State state = random_state(lattice, 1);
  bk::Vector too_short(3);
  CHECK_REFUSED(fermions.rate(state.values(), too_short), "has 3 entries");
  state.f() *= -1;
  CHECK_REFUSED(fermions.rate(state), "must be >= 0");
  state.f()[1] = std::nan("");
  CHECK_REFUSED(fermions.rate(state), "f = nan");
}

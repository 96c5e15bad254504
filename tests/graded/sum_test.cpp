#include "bosekin/graded/sum.hpp"

#include <boost/math/special_functions/laguerre.hpp>

#include "bosekin/collision/collision.hpp"
#include "bosekin/collision/isotropic_sum.hpp"
#include "bosekin/graded/start.hpp"
#include "bosekin/lattice/remap.hpp"
#include "bosekin/observe/lattice_moments.hpp"
#include "support/checks.hpp"

namespace graded_sum {

const double rate_unit = 1 / (128 * std::pow(std::numbers::pi, 3));

template <class St>
auto collision_on(const bk::State& state, St statistics, double g4 = 1) {
  return bk::Collision(bk::GradedSum(bk::GradedMesh::of(state.lattice())), statistics, {.g4 = g4});
}

TEST_CASE_TEMPLATE("on any mesh the graded sum conserves, and its Jacobian is its slope", St, bk::Bose,
                   bk::Classical, bk::Csa, bk::Boltzmann, bk::Fermi) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    std::mt19937_64 generator(seed);
    std::uniform_real_distribution<double> uniform(0, 1);
    const double scale = std::pow(1e6, uniform(generator) - 0.5),
                 mass = seed == 1 ? 0 : scale * uniform(generator);
    std::vector<double> edges{0.01 * scale};
    while (edges.back() < 3 * scale)
      edges.push_back(edges.back() * (1.001 + std::pow(uniform(generator), 2)));
    const bk::GradedMesh mesh(edges, mass);
    const bk::State state = random_state(mesh, seed, bk::can_condense<St> ? 0.1 * mass * scale * scale : 0);
    auto collision = collision_on(state, St{});
    const bk::State rate = collision.rate(state);
    CHECK(std::abs(moments(mesh, rate).n) < 1e-12 * absolute_number(rate));
    CHECK(std::abs(moments(mesh, rate).energy) < 1e-12 * scale * absolute_number(rate));

    bk::Matrix jacobian;
    collision.jacobian(state.values(), jacobian);
    const bk::Vector change = 1e-5 * state.values().cwiseProduct(random_state(mesh, seed + 9, 1).values());
    bk::Vector above(change.size()), below(change.size());
    collision.rate(state.values() + change, above);
    collision.rate(state.values() - change, below);
    for (bk::Index i = 0; i < change.size(); ++i) {
      CHECK(std::abs(jacobian.row(i).dot(change) - (above[i] - below[i]) / 2) <=
            1e-7 * jacobian.row(i).cwiseAbs().dot(change));
    }
  }
}

TEST_CASE("on a graded mesh a condensate decays at its closed form") {
  // In a bath with mu = 0, the rate is g^4 T^2 Li2(exp(-m / T)) / (128 pi^3 m).
  for (const auto& [t, m] : {std::pair{1.0, 1.0}, {1e6, 1e5}, {1e-6, 8e-6}}) {
    double dilogarithm = 0;
    for (int k = 1; k < 400; ++k) dilogarithm += std::exp(-k * m / t) / (k * k);
    const bk::State state = graded_start(bk::Equilibrium<bk::Bose>{.temperature = t}, bk::Bose{},
                                         {.mass = m, .condensate = 1e-7 * t * t * t})
                                .state;
    const double decay = -collision_on(state, bk::Bose{}).rate(state).condensate() / state.condensate();
    CHECK(decay == near(rate_unit * t * t * dilogarithm / m, 1e-5));
  }
}

TEST_CASE("on a graded mesh linear modes decay at the eigenvalues of Denicol and Noronha") {
  // arXiv:2209.10370: p dphi/dt = -g^4 T^2 / (128 pi^3) (n - 1) / (n + 1) phi, around exp(-p / T).
  const bk::GradedMesh mesh({.mass = 0, .lowest = 1e-4, .cutoff = 45, .widest = 2});
  const bk::State bath = sample(mesh, bk::Equilibrium<bk::Boltzmann>{});
  bk::Matrix jacobian;
  collision_on(bath, bk::Boltzmann{}).jacobian(bath.values(), jacobian);
  for (const unsigned n : {2U, 3U, 4U, 6U}) {
    bk::State change = bath;
    for (bk::Index k = 0; k < mesh.size(); ++k) change.f()[k] *= boost::math::laguerre(n, 1, mesh.omega(k));
    double projected = 0, norm = 0;
    for (bk::Index k = 0; k < mesh.size(); ++k) {
      const double weight = mesh.volume(k) * change.f()[k] / bath.f()[k];
      projected += weight * jacobian.row(k).dot(change.values());
      norm += weight * change.f()[k] / mesh.omega(k);
    }
    CHECK(-projected / norm == near(rate_unit * (n - 1) / (n + 1), 1e-5));
  }
}

TEST_CASE("two narrow lines collide on their graded mesh as on a fine uniform lattice") {
  const auto lines = [](double omega, double) {
    return 30 * std::exp(-std::pow((omega - 1) / 0.01, 2)) +
           10 * std::exp(-std::pow((omega - 1.7) / 0.01, 2));
  };
  const auto spreading = [](const bk::State& rate) {
    double sum = 0;
    for (bk::Index k = 0; k < rate.lattice().size(); ++k)
      sum += rate.lattice().volume(k) * rate.f()[k] * std::pow(rate.lattice().omega(k), 3);
    return sum;
  };
  const bk::State start = graded_start(lines, bk::Bose{}, {.mass = 0.5}).state;
  const bk::IsotropicLattice lattice({.nf = 2000, .cutoff = 3.2, .mass = 0.5});
  bk::Collision uniform(bk::IsotropicSum(lattice), bk::Bose{}, {.g4 = 1});
  CHECK(spreading(collision_on(start, bk::Bose{}).rate(start)) ==
        near(spreading(uniform.rate(sample(lattice, lines))), 1e-4));
}

TEST_CASE("a graded start has the n and the energy of a step or a line, at any scale") {
  constexpr double pi2 = std::numbers::pi * std::numbers::pi;
  for (const double q : {3e-11, 0.7, 5e12}) {
    const auto step = [q](double p, double) { return p < q ? 4.0 : 0.0; };
    const bk::State sphere = graded_start(step, bk::Bose{}, {.mass = 0}).state;
    CHECK(moments(sphere.lattice(), sphere).n == near(4 * q * q * q / (6 * pi2), 1e-9));
    CHECK(moments(sphere.lattice(), sphere).energy == near(4 * std::pow(q, 4) / (8 * pi2), 1e-9));
    const double width = 1e-4 * q;
    const auto line = [=](double p, double) { return std::exp(-std::pow((p - q) / width, 2)); };
    const bk::State shell = graded_start(line, bk::Fermi{}, {.mass = 0}).state;
    CHECK(moments(shell.lattice(), shell).n ==
          near(q * q * width * std::sqrt(std::numbers::pi) / (2 * pi2), 1e-7));
    CHECK(shell.f().maxCoeff() <= 1);
    CHECK(shell.lattice().size() < 250);
  }
}

TEST_CASE("a graded start refuses what it cannot hold") {
  const auto flat = [](double, double) { return 1.0; };
  const bk::Gaussian round{.beta = 0};
  CHECK_REFUSED(graded_start(bk::Gaussian{}, bk::Bose{}), "must not depend on pz");
  CHECK_REFUSED(graded_start(bk::Gaussian{.f0 = 0}, bk::Bose{}), "must neither vanish");
  CHECK_REFUSED(graded_start(flat, bk::Bose{}), "needs a cutoff");
  CHECK_REFUSED(graded_start(round, bk::Classical{}), "classical statistics need one");
  CHECK_REFUSED(graded_start(round, bk::Bose{}, {.tolerance = 0.1}), "tolerance = 0.1, but");
  CHECK_REFUSED(graded_start(round, bk::Bose{}, {.mass = 0, .condensate = 1}), "needs mass > 0");
  CHECK_REFUSED(project(bk::GradedMesh(), round), "use sample, or graded_start");
  CHECK_REFUSED(bk::GradedMesh::of(bk::IsotropicLattice()), "must be a graded mesh");
}

TEST_CASE("a graded state has an f at every momentum, and moves to a uniform lattice") {
  const bk::Gaussian f{.beta = 0};
  const bk::State state = graded_start(f, bk::Bose{}).state;
  const bk::Interpolant between(state);
  for (const double p : {0.0, 1e-3, 0.31, 0.9})
    CHECK(between.at(p, 0) == near(f(std::hypot(p, 0.1), 0), 2e-3));
  const bk::IsotropicLattice lattice({.nf = 256});
  const bk::State moved = remap(state, lattice);
  CHECK(relative_difference(moved.f(), sample(lattice, f).f()) < 1e-3);
  CHECK(moments(lattice, moved).n == near(moments(state.lattice(), state).n, 1e-10));
}

}  // namespace graded_sum

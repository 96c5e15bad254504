// Published results and closed forms.
#include <boost/math/special_functions/laguerre.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <numbers>

#include "bosekin/collision/collision.hpp"
#include "bosekin/collision/isotropic_sum.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/observe/equilibrium.hpp"
#include "support/checks.hpp"

namespace {

const double pi_cubed_128 = 128 * std::pow(std::numbers::pi, 3);

/// The decay rate of a small condensate in a bath with mu = 0 and T = m = 1, over its closed form
/// g^4 T^2 Li2(exp(-m / T)) / (128 pi^3 m).
template <class S>
double decay_ratio(S sum) {
  double dilogarithm = 0;
  for (int k = 1; k < 40; ++k) dilogarithm += std::exp(-k) / (k * k);
  bk::Collision collision(std::move(sum), bk::Bose{}, {.g4 = 1});
  const bk::State state = bk::sample(collision.lattice(), bk::Equilibrium<bk::Bose>{}, {.condensate = 1e-9});
  return -collision.rate(state).condensate() / 1e-9 / (dilogarithm / pi_cubed_128);
}

}  // namespace

TEST_CASE("linear modes decay at the eigenvalues of Denicol and Noronha") {
  // arXiv:2209.10370: p dphi/dt = -g^4 T^2 / (128 pi^3) (n + l - 1) / (n + l + 1) phi, around exp(-p / T).
  const bk::Lattice<> lattice({.nf = 192, .nz = 192, .cutoff = 26, .mass = 0});
  bk::Collision collision(bk::SpectralSum(lattice), bk::Boltzmann{}, {.g4 = 1});
  const bk::State bath = bk::sample(lattice, bk::Equilibrium<bk::Boltzmann>{});
  for (const auto& mode : {std::pair{2U, 0U}, {3U, 0U}, {0U, 2U}, {1U, 2U}, {0U, 4U}}) {
    const auto [n, l] = mode;
    bk::Vector phi(lattice.size());
    for (bk::Index k = 0; k < phi.size(); ++k) {
      const double p = lattice.omega(k), cosine = std::min(lattice.pz(k) / p, 1.0);
      phi[k] = boost::math::laguerre(n, 2 * l + 1, p) * std::pow(p, l) *
               boost::math::legendre_p(static_cast<int>(l), cosine);
    }
    bk::State state = bath;
    const double size = 1e-5 / phi.cwiseProduct(bath.f()).cwiseAbs().maxCoeff();
    state.f() += size * phi.cwiseProduct(bath.f());
    const bk::Vector rate = collision.rate(state).f();
    double projected = 0, norm = 0;
    for (bk::Index k = 0; k < phi.size(); ++k) {
      projected += lattice.volume(k) * phi[k] * rate[k];
      norm += lattice.volume(k) * phi[k] * size * phi[k] * bath.f()[k] / lattice.omega(k);
    }
    const double ratio = -projected / norm * pi_cubed_128 / ((n + l - 1.0) / (n + l + 1.0));
    MESSAGE("n = ", mode.first, ", l = ", mode.second, ": ", ratio, " of the eigenvalue");
    CHECK(ratio == near(1, 0.02));
  }
}

TEST_CASE("the condensate's decay rate converges to its closed form") {
  const auto axial = [](int n) {
    return 1 - decay_ratio(bk::SpectralSum(bk::Lattice<>({.nf = n, .nz = n / 2, .cutoff = 12, .mass = 1})));
  };
  const auto isotropic = [](int n) {
    return 1 - decay_ratio(bk::IsotropicSum(bk::IsotropicLattice({.nf = n, .cutoff = 16, .mass = 1})));
  };
  const std::array errors{axial(64), axial(128), axial(256), isotropic(256), isotropic(1024)};
  MESSAGE("too low by ", errors[0], ", ", errors[1], ", ", errors[2], "; isotropic ", errors[3], ", ",
          errors[4]);
  CHECK(std::abs(errors[1]) < 0.55 * errors[0]);
  CHECK(std::abs(errors[2]) < 0.55 * errors[1]);
  CHECK(std::abs(errors[2]) < 0.03);
  CHECK(std::abs(errors[4]) < errors[3] / 8);
  CHECK(std::abs(errors[4]) < 2e-3);
}

TEST_CASE("the isotropic sum equals the plain triple sum") {
  const bk::IsotropicLattice lattice({.nf = 17, .cutoff = 3, .mass = 0.4});
  const bk::State state = random_state(lattice, 2);
  const auto f = state.f();
  const double d_omega = lattice.omega(1) - lattice.omega(0);
  bk::Vector expected = bk::Vector::Zero(17);
  for (int a = 0; a < 17; ++a) {
    for (int c = 0; c < 17; ++c) {
      for (int d = std::max(0, a - c); d < std::min(17, 17 + a - c); ++d) {
        const int b = c + d - a;
        expected[a] += 50 * d_omega * d_omega / (pi_cubed_128 * lattice.omega(a) * lattice.momentum(a)) *
                       lattice.weight(b) * lattice.weight(c) * lattice.weight(d) *
                       lattice.momentum(std::min({a, b, c, d})) *
                       (f[c] * f[d] * (1 + f[a]) * (1 + f[b]) - f[a] * f[b] * (1 + f[c]) * (1 + f[d]));
      }
    }
  }
  CHECK(relative_difference(bk::Collision(bk::IsotropicSum(lattice), bk::Bose{}).rate(state).f(), expected) <
        1e-12);
}

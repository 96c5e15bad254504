#include <boost/math/special_functions/bessel.hpp>
#include <complex>
#include <functional>
#include <numbers>

#include "bosekin/collision/collision.hpp"
#include "bosekin/collision/direct_sum.hpp"
#include "bosekin/collision/spectral/fft.hpp"
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/collision/table_sum.hpp"
#include "bosekin/observe/lattice_moments.hpp"
#include "support/checks.hpp"

namespace {

/// The plain sum with I4 replaced by the radial quadrature: what the transforms must reproduce.
bk::Vector plain_convolution(const bk::AxialLattice& lattice, int count, const bk::Vector& f) {
  const bk::Grid& grid = lattice.grid();
  bk::detail::Modes modes(lattice);
  grid.for_each_site(
      [&](bk::Site site, bk::Index k) { modes.pperp[k] = bk::detail::spectral_pperp(grid, site); });
  const bk::Factors bose{1, 1};
  std::vector<bk::Site> all{{0, 0}};
  for (int j = -grid.nz(); j <= grid.nz(); ++j) {
    for (int i = grid.first_row(j); i <= grid.nf(); ++i) all.push_back({i, j});
  }
  bk::Vector rate = bk::Vector::Zero(f.size());
  for (int n = 1; n <= count; ++n) {
    const auto node = bk::detail::radial_node(n, count, grid.cutoff());
    const bk::Vector bessel = (node.r * modes.pperp).unaryExpr(&bk::detail::bessel_j0);
    const bk::Vector jw = bessel.cwiseProduct(modes.weight);
    for (const bk::Site one : all) {
      for (const bk::Site two : all) {
        if (one.j < 0) continue;
        bk::detail::for_each_pair(grid, {one.i + two.i, one.j + two.j}, [&](bk::Site three, bk::Site four) {
          if ((one.i == 0) + (two.i == 0) + (three.i == 0) + (four.i == 0) > 1) return;
          const auto at = [&](bk::Site site) { return bk::detail::entry(grid, site); };
          const auto pair = [&](bk::Site x, bk::Site y) {
            return bk::detail::pair_factors(bose, bk::detail::occupant(f, at(x)),
                                            bk::detail::occupant(f, at(y)));
          };
          const auto in = pair(one, two), out = pair(three, four);
          rate[at(one)] += node.weight * bessel[at(one)] * jw[at(two)] * jw[at(three)] * jw[at(four)] *
                           (in.b * out.a - in.a * out.b);
        });
      }
    }
  }
  return rate;
}

}  // namespace

TEST_CASE("the transform evaluates a polynomial at the roots of x^n = -i, and comes back") {
  using std::numbers::pi;
  for (const bk::Index n : {2, 3, 4, 6, 8, 9, 16, 18, 32, 48, 64, 72, 128, 256, 288}) {
    CAPTURE(n);
    const bk::detail::Fft fft(n);
    std::vector<bk::detail::Complex> data(n);
    data[1].re[0] = 1;  // lane 0 holds x itself, and so reveals the order of the roots
    for (bk::Index k = 0; k < n; ++k) data[k].re[1] = std::pow(0.9, k);
    fft.forward(data.data());
    for (const auto& value : data) {
      const std::complex x(value.re[0], value.im[0]), power = std::pow(x, static_cast<int>(n));
      CHECK(std::abs(power - std::complex(0.0, -1.0)) < 1e-12);
      const std::complex expected = (1.0 - std::pow(0.9, n) * power) / (1.0 - 0.9 * x);
      CHECK(std::abs(std::complex(value.re[1], value.im[1]) - expected) < 1e-12);
    }
    fft.inverse(data.data());
    for (bk::Index k = 0; k < n; ++k) {
      CHECK(std::abs(data[k].re[1] / static_cast<double>(n) - std::pow(0.9, k)) < 1e-14);
    }
  }
}

TEST_CASE("the transforms reproduce the plain convolution on any lattice size") {
  for (const auto& [nf, nz] :
       {std::pair{8, 4}, {7, 5}, {6, 3}, {5, 9}, {12, 2}, {3, 1}, {16, 1}, {4, 8}, {19, 2}, {2, 11}}) {
    const bk::Lattice<> lattice({.nf = nf, .nz = nz, .cutoff = 2, .mass = 0.3});
    const bk::Vector f = random_state(lattice, 3, 0.7).values();
    bk::Vector gain(f.size()), loss(f.size());
    bk::SpectralSum(lattice, {.radial_nodes = 9}).evaluate({1, 1}, f, gain, loss);
    CHECK(relative_difference(gain - loss.cwiseProduct(f), plain_convolution(lattice, 9, f)) < 1e-12);
  }
}

TEST_CASE("the spectral sum has work for 64 workers, and they give the bits of one") {
  struct Crowd : bk::Serial {
    bk::Index* most;
    [[nodiscard]] static int workers() { return 64; }
    void for_each(bk::Index count, const std::function<void(bk::Index, int)>& task) const {
      *most = std::max(*most, count);
      for (bk::Index piece = count - 1; piece >= 0; --piece) task(piece, static_cast<int>(piece % 64));
    }
  };
  const bk::Lattice<> lattice({.nf = 24, .nz = 10, .mass = 0.5});
  const bk::State state = random_state(lattice, 2, 0.3);
  const auto term = [&](auto executor) {
    return bk::Collision(bk::SpectralSum(lattice, {.radial_nodes = 96}, executor), bk::Bose{},
                         {.soft_modes = true});
  };
  bk::Index most = 0;
  auto crowded = term(Crowd{{}, &most});
  most = 0;
  CHECK((crowded.rate(state).values() == term(bk::Serial{}).rate(state).values()));
  CHECK(most >= 64);
}

TEST_CASE("an evaluation of NaN leaves no trace in the next") {
  const bk::Lattice<> lattice({.nf = 9, .nz = 7});
  const bk::Vector f = random_state(lattice, 4, 0.2).values();
  bk::Vector gain(f.size()), loss(f.size());
  bk::SpectralSum sum(lattice, {.radial_nodes = 3, .wraps = true});
  sum.evaluate({1, 1}, f, gain, loss);
  const bk::Vector first = loss;
  sum.evaluate({1, 1}, bk::Vector::Constant(f.size(), std::nan("")), gain, loss);
  sum.evaluate({1, 1}, f, gain, loss);
  CHECK((loss == first));
}

TEST_CASE("the zeros of J0 are the tabulated ones") {
  for (const auto& [n, zero] : {std::pair{1, 2.4048255577}, {3, 8.6537279129}, {20, 62.0484691902}}) {
    CHECK(bk::detail::bessel_j0_zero(n) == near(zero, 1e-10));
  }
}

TEST_CASE("the table of J0 gives Boost's values, within its range and beyond") {
  const bk::detail::BesselTable j0(300);
  for (int k = 0; k < 4000; ++k)
    CHECK(std::abs(j0(0.0997 * k) - boost::math::cyl_bessel_j(0, 0.0997 * k)) < 2e-14);
}

TEST_CASE("a flat gas has the same rates without the columns that it leaves empty, wrapped or not") {
  const auto pressure_rate = [](double pz_cutoff, bool wraps) {
    const bk::Lattice<> lattice({.nf = 32, .nz = 64, .cutoff = 4, .pz_cutoff = pz_cutoff});
    const bk::State start = bk::sample(lattice, bk::Gaussian{.beta = 20}, {.condensate = 0.1});
    const bk::State rate = bk::Collision(bk::SpectralSum(lattice, {.wraps = wraps}), bk::Bose{}).rate(start);
    CHECK(std::abs(bk::moments(lattice, rate).n) < 1e-12 * absolute_number(rate));
    CHECK(std::abs(bk::moments(lattice, rate).energy) < 1e-12 * absolute_number(rate));
    return bk::moments(lattice, rate).longitudinal_pressure;
  };
  const double expected = pressure_rate(0, false);
  CHECK(pressure_rate(2.5, false) == near(expected, 1e-3));
  CHECK(pressure_rate(2.5, true) == near(expected, 1e-3));
  CHECK_REFUSED(bk::Lattice<>({.pz_cutoff = -1}), "pz_cutoff = -1");
}

TEST_CASE("the radial nodes integrate four Bessel functions to I4") {
  const std::array p{1.0, 1.3, 0.7, 2.1};
  double sum = 0;
  for (int n = 1; n <= 256; ++n) {
    const auto node = bk::detail::radial_node(n, 256, 12);
    double term = node.weight;
    for (const double momentum : p) term *= bk::detail::bessel_j0(momentum * node.r);
    sum += term;
  }
  CHECK(sum == near(bk::AgmKernel{}(p[0], p[1], p[2], p[3]), 1e-4));
}

TEST_CASE("the default lattice gives the continuum's initial rates") {
  // Quasi-Monte-Carlo over both incoming momenta and the scattering angle, with no lattice and no I4.
  const bk::Lattice<> lattice;
  const bk::State start = bk::sample(lattice, bk::Gaussian{});
  const auto check = [&](auto statistics, double pressure, double omega_squared) {
    bk::State rate = bk::Collision(bk::SpectralSum(lattice), statistics).rate(start);
    CHECK(bk::moments(lattice, rate).longitudinal_pressure == near(pressure, 0.015));
    for (bk::Index k = 0; k < lattice.size(); ++k) rate.f()[k] *= lattice.omega(k);
    CHECK(bk::moments(lattice, rate).energy == near(omega_squared, 0.015));
  };
  check(bk::Bose{}, 0.15544, 0.23177);
  check(bk::Classical{}, 0.15067, 0.22954);
}

TEST_CASE("the sums know their memory beforehand") {
  // 2.4e8 entries, counted by an independent program.
  CHECK(bk::TableSum::bytes_needed({.nf = 64, .nz = 32}) == near(2.0e9, 0.05));
  CHECK(bk::SpectralSum::bytes_needed({.nf = 64, .nz = 32}, {.radial_nodes = 128}) < 50e6);
  CHECK(bk::TableSum::bytes_needed({.nf = 4096, .nz = 4096}) > 1e20);
}

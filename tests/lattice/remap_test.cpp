#include "bosekin/lattice/remap.hpp"

#include "bosekin/lattice/interpolant.hpp"
#include "bosekin/lattice/isotropic_lattice.hpp"
#include "bosekin/lattice/lattice.hpp"
#include "bosekin/observe/lattice_moments.hpp"
#include "support/checks.hpp"

namespace {

/// 10 exp(-2 p_perp^2 - c p_z^2), with momenta in units of `scale`.
struct Ellipsoid {
  double c = 6;
  double scale = 1;

  double operator()(double pperp, double pz) const {
    return 10 * std::exp(-(2 * pperp * pperp + c * pz * pz) / (scale * scale));
  }
  [[nodiscard]] bk::State on(const bk::LatticeBase& lattice) const {
    return bk::sample(lattice, bk::InMomenta(*this, lattice.mass()));
  }
};

struct RemapError {
  double misplaced;  ///< the share of the particles
  double largest;    ///< at a site, over the peak of f
};

RemapError remap_error(const Ellipsoid& f, const bk::LatticeBase& from, const bk::LatticeBase& to) {
  const bk::State exact = f.on(to);
  bk::State error = bk::remap(f.on(from), to);
  error.f() -= exact.f();
  return {absolute_number(error) / absolute_number(exact), error.f().cwiseAbs().maxCoeff() / f(0, 0)};
}

/// The largest error at seeded random momenta, over the peak of f.
double interpolation_error(const Ellipsoid& f, const bk::LatticeBase& lattice) {
  const bk::Interpolant between(f.on(lattice));
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> uniform(0, 1.5 * f.scale);
  double worst = std::abs(between.at(0, 0) - f(0, 0));
  for (int k = 0; k < 2000; ++k) {
    const double pperp = k % 4 == 0 ? 0 : uniform(generator), pz = uniform(generator) - 0.5 * f.scale;
    worst = std::max(worst, std::abs(between.at(pperp, pz) - f(pperp, pz)));
  }
  return worst / f(0, 0);
}

}  // namespace

TEST_CASE("remap converges at second order, to other sizes, cutoffs and masses") {
  const auto errors = [](int n) {
    const bk::Lattice<> start({.nf = 4 * n, .nz = 4 * n, .cutoff = 3, .mass = 0.1});
    const bk::IsotropicLattice round({.nf = 4 * n, .cutoff = 3, .mass = 0.1});
    return std::vector{
        remap_error({}, start, bk::Lattice<>({.nf = 7 * n, .nz = 9 * n, .cutoff = 3, .mass = 0.1})),
        remap_error({}, start, bk::Lattice<>({.nf = 3 * n, .nz = 3 * n, .cutoff = 2.7, .mass = 0.1})),
        remap_error({}, start, bk::Lattice<>({.nf = 5 * n, .nz = 5 * n, .cutoff = 4, .mass = 0})),
        remap_error({}, start, bk::Lattice<>({.nf = 4 * n, .nz = 4 * n, .cutoff = 3, .mass = 1.1})),
        remap_error({.c = 2}, round, bk::IsotropicLattice({.nf = 7 * n, .cutoff = 4, .mass = 0})),
        remap_error({.c = 2}, round, bk::Lattice<>({.nf = 5 * n, .nz = 4 * n, .cutoff = 3, .mass = 0.1}))};
  };
  const std::vector<RemapError> coarse = errors(24), fine = errors(96);
  for (std::size_t k = 0; k < fine.size(); ++k) {
    CAPTURE(k);
    CHECK(coarse[k].misplaced / fine[k].misplaced > 12);  // 16 at second order, 4 at first
    // On shells, the first cell of a massive lattice is as wide as the root of the rows' spacing.
    CHECK(coarse[k].largest / fine[k].largest > (k < 4 ? 8 : 4));
    CHECK(fine[k].largest < 2e-3);
  }
}

TEST_CASE("remap keeps n, the energy and the condensate of rough states, and the range of f, at any scale") {
  std::mt19937_64 generator(7);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(generator);
  };
  for (int trial = 0; trial < 60; ++trial) {
    CAPTURE(trial);
    const double scale = std::pow(10, between(-6, 6)),
                 size = trial % 2 == 0 ? 1 : std::pow(10, between(-9, 9));
    const double mass = trial % 5 == 0 ? 0 : scale * between(0.01, 5);
    const auto lattice = [&](bool round, double m) -> bk::LatticeBase {
      const int nf = static_cast<int>(between(24, 64)), nz = static_cast<int>(between(12, 48));
      const double cutoff = scale * between(2.5, 4);
      if (round) return bk::IsotropicLattice({nf, cutoff, m});
      if (trial % 7 == 0) return bk::Lattice<bk::Trapezoid>({nf, nz, cutoff, m});
      return bk::Lattice<>({nf, nz, cutoff, m});
    };
    const bk::LatticeBase from = lattice(trial % 3 == 0, mass);
    bk::State state = random_state(from, trial, mass > 0 ? size * std::pow(scale, 3) : 0);
    for (bk::Index k = 0; k < from.size(); ++k)
      state.f()[k] *= from.omega(k) < std::hypot(mass, 2 * scale) ? size : 0;
    const bk::Moments before = bk::moments(from, state);

    for (const double new_mass : {mass, scale * between(0.01, 5)}) {
      const bk::State moved = bk::remap(state, lattice(trial % 6 == 0, new_mass));
      const bk::Moments after = bk::moments(moved.lattice(), moved);
      CHECK(after.condensate == before.condensate);
      CHECK(after.n == near(before.n, 1e-14));
      if (new_mass == mass) CHECK(after.energy == near(before.energy, 1e-14));
      CHECK(moved.f().minCoeff() >= 0);
      if (size == 1) CHECK(moved.f().maxCoeff() <= 1);
    }
  }
}

TEST_CASE("remap keeps a cold Fermi gas within f <= 1, and a full sphere within 2% of that") {
  const bk::Lattice<> from({.nf = 64, .nz = 48, .cutoff = 2, .mass = 0}),
      to({.nf = 90, .nz = 70, .cutoff = 2, .mass = 0});
  const bk::State cold =
      bk::remap(bk::sample(from, [](double p, double) { return 1 / (1 + std::exp(100 * (p - 1))); }), to);
  CHECK(cold.f().maxCoeff() <= 1);
  CHECK(bk::Interpolant(cold).at(0.3, 0.3) == near(1, 0.01));
  const bk::State step =
      bk::remap(bk::sample(from, [](double p, double) { return p < 1.01 ? 1.0 : 0.0; }), to);
  CHECK(step.f().maxCoeff() == near(1, 0.02));
  CHECK(bk::Interpolant(step).at(1, 0.6) == 0);
}

TEST_CASE("remap and an Interpolant serve a lattice whose outer columns are left out") {
  const Ellipsoid f{.c = 20};
  const bk::Lattice<> whole({.nf = 64, .nz = 96, .cutoff = 3});
  const bk::Lattice<> flat({.nf = 80, .nz = 128, .cutoff = 3, .pz_cutoff = 1});
  CHECK(remap_error(f, whole, flat).largest < 5e-3);
  CHECK(remap_error(f, flat, whole).largest < 5e-3);
  CHECK(interpolation_error(f, flat) < 1e-3);
  CHECK_REFUSED(bk::remap(Ellipsoid{.c = 2}.on(whole), flat), "lies beyond the lattice");
}

TEST_CASE("many small changes of the mass leave every momentum as it is") {
  const auto lattice = [](double mass) {
    return bk::Lattice<>({.nf = 64, .nz = 48, .cutoff = 3, .mass = mass});
  };
  bk::State state = Ellipsoid{}.on(lattice(1.1));
  for (int k = 1; k <= 200; ++k) state = bk::remap(state, lattice(1.1 - k / 200.0));
  CHECK(relative_difference(state.f(), Ellipsoid{}.on(state.lattice()).f()) < 0.01);
}

TEST_CASE("remap keeps the P_L of a gas two columns wide") {
  const bk::State flat = Ellipsoid{.c = 32}.on(bk::Lattice<>({.nf = 48, .nz = 48, .cutoff = 3}));
  for (const int nz : {32, 150}) {
    const bk::State moved = bk::remap(flat, bk::Lattice<>({.nf = 48, .nz = nz, .cutoff = 3}));
    CHECK(bk::moments(moved.lattice(), moved).pressure_ratio() ==
          near(bk::moments(flat.lattice(), flat).pressure_ratio(), 1e-3));
  }
}

TEST_CASE("remap refuses a lattice that cannot hold the gas") {
  bk::State state = Ellipsoid{}.on(bk::Lattice<>({.nf = 32, .nz = 32, .cutoff = 3}));
  const bk::Lattice<> small({.nf = 32, .nz = 32, .cutoff = 1.8});
  CHECK_REFUSED(bk::remap(state, small), "lies beyond the lattice");
  CHECK(bk::moments(small, bk::remap(state, small, {.beyond = 0.05})).n ==
        near(bk::moments(state.lattice(), state).n, 1e-14));
  CHECK_REFUSED(bk::remap(state, bk::Lattice<>({.nf = 4, .nz = 4, .cutoff = 30})), "raise nf");
  CHECK_REFUSED(bk::remap(state, bk::IsotropicLattice()), "has directions");
  CHECK(bk::remap(bk::State(small), state.lattice()).f().isZero(0));
  state.condensate() = 1;
  CHECK_REFUSED(bk::remap(state, bk::Lattice<>({.nf = 32, .nz = 32, .mass = 0})), "needs mass > 0");
  state.f()[3] = std::nan("");
  CHECK_REFUSED(bk::remap(state, small), "must be finite");
}

TEST_CASE("an Interpolant passes through the sites, and ends at the cutoff") {
  const bk::Lattice<> lattice({.nf = 12, .nz = 9, .cutoff = 2, .mass = 0.7});
  const bk::State state = random_state(lattice, 3);
  const bk::Interpolant f(state);
  lattice.grid().for_each_site([&](bk::Site site, bk::Index k) {
    CHECK(f.at(lattice.grid().pperp(site), -lattice.pz(k)) == near(state.f()[k], 1e-10));
  });
  CHECK(f.at(1.5, 1.5) == 0);
  CHECK_REFUSED(f.at(-1, 0), "pperp = -1");
  CHECK_REFUSED(f.at(0, std::nan("")), "pz = ");
}

TEST_CASE("an Interpolant converges at second order or better, at any scale and mass") {
  for (const double scale : {1e-6, 1.0, 1e6}) {
    for (const double mass : {0.0, 3 * scale}) {
      const auto errors = [&](int n) {
        return std::vector{interpolation_error({6, scale}, bk::Lattice<>({n, n, 3 * scale, mass})),
                           interpolation_error({2, scale}, bk::IsotropicLattice({n, 3 * scale, mass}))};
      };
      const std::vector<double> coarse = errors(40), fine = errors(160);
      for (const int k : {0, 1}) {
        CHECK(coarse[k] / fine[k] > 12);
        CHECK(fine[k] < 1e-3);
      }
    }
  }
}

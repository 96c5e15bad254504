#include "bosekin/solve/evolve.hpp"

#include <boost/math/quadrature/gauss.hpp>

#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/stepper/euler.hpp"
#include "bosekin/stepper/implicit.hpp"
#include "bosekin/stepper/rk32.hpp"
#include "bosekin/stepper/rkc.hpp"
#include "bosekin/streaming/streamline.hpp"
#include "bosekin/streaming/upwind.hpp"
#include "support/checks.hpp"

namespace {

const bk::Lattice<> coarse_lattice({.nf = 24, .nz = 16, .cutoff = 4, .mass = 0.3});

auto coarse_equation(double g4 = 50) {
  return bk::Equation(
      bk::Collision(bk::SpectralSum(coarse_lattice, {.radial_nodes = 32}), bk::Bose{}, {.g4 = g4}),
      bk::Streamline(coarse_lattice));
}

bk::State coarse_start() { return bk::sample(coarse_lattice, bk::Gaussian{.f0 = 200}, {.condensate = 1e-3}); }

/// A sum that finds no collisions, and takes no time.
struct NoCollisions {
  bk::LatticeBase sites;
  [[nodiscard]] const bk::LatticeBase& lattice() const { return sites; }
  static void evaluate(bk::Factors, const bk::ConstVectorRef&, bk::VectorRef gain, bk::VectorRef loss) {
    gain.setZero();
    loss.setZero();
  }
};

}  // namespace

TEST_CASE("all steppers keep tau n to round-off, and find the same solution") {
  const auto run = [](auto stepper) {
    bk::State state = coarse_start();
    const double n = bk::moments(coarse_lattice, state).n;
    bk::evolve(coarse_equation(), stepper, state, {1, 1.5, 3}, [&](double tau, const bk::State& now) {
      CHECK(tau * bk::moments(coarse_lattice, now).n == near(n, 1e-12));
    });
    return bk::moments(coarse_lattice, state);
  };
  const bk::Moments expected = run(bk::Rk32({.tolerance = 1e-6}));
  CHECK(expected.condensate > 0.01);
  for (const bk::Moments& found : {run(bk::Rkc()), run(bk::Implicit()), run(bk::Euler({.dt = 1e-3}))}) {
    CHECK(found.pressure_ratio() == near(expected.pressure_ratio(), 3e-3));
    CHECK(found.condensate == near(expected.condensate, 3e-3));
  }
}

TEST_CASE("free streaming converges to its closed form at second order") {
  const double tau = 2, mass = 0.1;
  const auto closed_form = [&](double omega, double pz) {
    return bk::Gaussian{}(std::sqrt(omega * omega + (tau * tau - 1) * pz * pz), tau * pz);
  };
  const auto pressure = [&](bool longitudinal) {
    using Rule = boost::math::quadrature::gauss<double, 100>;
    const auto column = [&](double pz) {
      const auto integrand = [&](double pperp) {
        const double omega = std::hypot(pperp, pz, mass);
        return pperp * closed_form(omega, pz) / omega * (longitudinal ? pz * pz : pperp * pperp / 2);
      };
      return Rule::integrate(integrand, 0.0, 4.0);
    };
    return Rule::integrate(column, 0.0, 2.0);
  };
  const auto errors = [&](int n, bool positive) {
    const bk::Lattice<> lattice({.nf = n, .nz = n, .cutoff = 4, .mass = mass});
    bk::State state = bk::sample(lattice, bk::Gaussian{});
    bk::evolve(bk::Equation(bk::Collision(NoCollisions{lattice}, bk::Bose{}),
                            bk::Streamline(lattice, {.positive = positive})),
               bk::Rkc(), state, {1, tau});
    const double ratio = bk::moments(lattice, state).pressure_ratio() * pressure(false) / pressure(true);
    const bk::State exact = bk::sample(lattice, closed_form);
    state.f() -= exact.f();
    return std::pair{absolute_number(state) / absolute_number(exact), std::abs(ratio - 1)};
  };
  const auto [f_64, ratio_64] = errors(64, false);
  const auto [f_256, ratio_256] = errors(256, false);
  MESSAGE("error of f ", f_64, " -> ", f_256, ", of P_L/P_T ", ratio_64, " -> ", ratio_256);
  CHECK(f_256 < f_64 / 16);
  CHECK(ratio_256 < ratio_64 / 16);
  // Keeping f positive costs nothing where f is resolved.
  const auto [f_positive, ratio_positive] = errors(256, true);
  CHECK(f_positive < 1.01 * f_256);
  CHECK(ratio_positive < 1.01 * ratio_256);
}

TEST_CASE("free streaming keeps f positive and <p_z^2> exact when the peak is narrower than a column") {
  const bk::Lattice<> lattice({.nf = 24, .nz = 64, .cutoff = 4});
  const auto run = [&](bool positive) {
    bk::State state = bk::sample(lattice, bk::Gaussian{});
    const auto spread = [&] {
      double sum = 0;
      for (bk::Index k = 0; k < lattice.size(); ++k)
        sum += lattice.volume(k) * state.f()[k] * lattice.pz(k) * lattice.pz(k);
      return sum / bk::moments(lattice, state).n;
    };
    const double before = spread();
    bk::evolve(bk::Equation(bk::Collision(NoCollisions{lattice}, bk::Bose{}),
                            bk::Streamline(lattice, {.positive = positive})),
               bk::Implicit(), state, {1, 30});
    CHECK(30 * 30 * spread() == near(before, 0.01));
    return bk::health(lattice, state, bk::Bose{}).negative_share;
  };
  CHECK(run(true) < 1e-5);
  CHECK(run(false) > 0.01);
}

TEST_CASE("beta_eff is the logarithmic slope of the pressure ratio") {
  auto equation = coarse_equation();
  bk::State state = coarse_start();
  std::vector<double> ratio, exponent;
  bk::evolve(equation, bk::Rk32({.tolerance = 1e-7}), state, {1, 2 / 1.01, 2, 2 * 1.01},
             [&](double tau, const bk::State& now) {
               ratio.push_back(bk::moments(coarse_lattice, now).pressure_ratio());
               exponent.push_back(bk::beta_eff(equation, tau, now));
             });
  CHECK(exponent[2] == near(std::log(ratio[1] / ratio[3]) / (2 * std::log(1.01)), 1e-3));
}

TEST_CASE("a further term adds its rate") {
  struct Decay {
    static void add_rate(double t, const bk::ConstVectorRef& values, bk::VectorRef rate) {
      rate -= t * values;
    }
  };
  bk::State state = coarse_start();
  const double n = bk::moments(coarse_lattice, state).n;
  bk::evolve(bk::Equation(bk::Collision(NoCollisions{coarse_lattice}, bk::Bose{}),
                          bk::Streamline(coarse_lattice), Decay{}),
             bk::Rkc({.tolerance = 1e-7}), state, {1, 2});
  CHECK(2 * bk::moments(coarse_lattice, state).n == near(n * std::exp(-1.5), 1e-4));
}

TEST_CASE_TEMPLATE("a restored run goes on to the same bits", S, bk::Rkc, bk::Rk32, bk::Euler, bk::Implicit) {
  bk::Evolution whole(coarse_equation(), S{}, coarse_start(), 1);
  for (int k = 0; k < 3; ++k) whole.step(1.2);
  std::vector<double> saved = whole.save();
  bk::Evolution resumed(coarse_equation(), S{}, coarse_start(), 1);
  resumed.restore(saved);
  whole.advance(1.2);
  resumed.advance(1.2);
  CHECK(resumed.save() == whole.save());
  saved.pop_back();
  CHECK_REFUSED(resumed.restore(saved), "the saved state");
  CHECK(resumed.save() == whole.save());
}

TEST_CASE("the vacuum and a lone condensate only dilute") {
  for (const double condensate : {0.0, 0.6}) {
    bk::State state = bk::sample(coarse_lattice, bk::Gaussian{.f0 = 0}, {.condensate = condensate});
    bk::evolve(coarse_equation(), bk::Rkc(), state, {1, 3});
    CHECK(state.f().isZero(0));
    CHECK(std::abs(state.condensate() - condensate / 3) < 1e-15);
  }
}

TEST_CASE("a run that cannot go on stops with the time and the cause, and keeps the last good state") {
  bk::State state = coarse_start();
  CHECK_THROWS_WITH_AS(bk::evolve(coarse_equation(), bk::Euler({.dt = 0.5}), state, {1, 50}),
                       doctest::Contains("blew up"), bk::RunError);
  CHECK_THROWS_WITH_AS(bk::evolve(coarse_equation(1e30), bk::Rkc(), state, {1, 50}),
                       doctest::Contains("at time 1: the time step collapsed"), bk::RunError);
  CHECK_THROWS_WITH_AS(bk::evolve(coarse_equation(), bk::Euler({.dt = 1e-12}), state, {1, 50}),
                       doctest::Contains("more steps"), bk::RunError);
  CHECK(state.values() == coarse_start().values());
}

TEST_CASE("bosons that pile up without a condensate stop the run, unless one site can stand in for it") {
  const auto run = [](const bk::LatticeSettings& settings, double condensate) {
    const bk::Lattice<> lattice(settings);
    bk::State state = bk::sample(lattice, bk::Gaussian{}, {.condensate = condensate});
    bk::evolve(bk::Equation(bk::Collision(bk::SpectralSum(lattice), bk::Bose{}), bk::Streamline(lattice)),
               bk::Rkc(), state, {1, 1.5});
    return bk::moments(lattice, state).pressure_ratio();
  };
  // The lowest row must lie below p = L / N_z = 0.0781: (5.001 - 0.1) / (0.12690 - 0.1) = 182.2 rows with the
  // mass.
  CHECK_THROWS_WITH_AS(run({.nf = 64, .nz = 64}, 0), doctest::Contains("or raise --nf to 183,"),
                       bk::RunError);
  CHECK_THROWS_WITH_AS(run({.nf = 48, .nz = 48, .mass = 0}, 0), doctest::Contains("or raise --nf to 49,"),
                       bk::RunError);
  CHECK_NOTHROW(run({.nf = 48, .nz = 47, .mass = 0}, 0));
  const double by_particles = 0.336;
  CHECK(run({.nf = 64, .nz = 64}, 1e-6) == near(by_particles, 0.02));
  CHECK(run({.nf = 64, .nz = 34}, 0) == near(by_particles, 0.15));
}

TEST_CASE("evolve refuses bad input before any work") {
  bk::State state = coarse_start();
  const auto run = [&](const std::vector<double>& times) {
    bk::evolve(coarse_equation(), bk::Rkc(), state, times,
               [](double, const bk::State&) { FAIL("it started"); });
  };
  CHECK_REFUSED(run({}), "at least 1");
  CHECK_REFUSED(run({0, 1}), "the first time = 0");
  CHECK_REFUSED(run({1, 3, 2}), "time number 3 = 2, but it must be finite and > the one before, 3");
  CHECK_REFUSED(run({1, std::nan("")}), "nan");
  const bk::Lattice<> other({.nf = 8, .nz = 8});
  state = bk::State(other);
  CHECK_REFUSED(run({1, 2}), "the state belongs to the lattice (nf = 8");
  CHECK_REFUSED(bk::Equation(bk::Collision(NoCollisions{coarse_lattice}, bk::Bose{}), bk::Streamline(other)),
                "the streaming term belongs to");
}

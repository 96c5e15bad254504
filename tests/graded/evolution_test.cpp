#include "bosekin/graded/graded.hpp"
#include "support/checks.hpp"

namespace graded_evolution {

const bk::Gaussian onset_start{.f0 = 20, .alpha = 2, .beta = 0};

template <class St, class F>
bk::GradedEvolution box_of(St statistics, const F& f, const bk::GradedStartSettings& settings) {
  return {statistics, graded_start(f, statistics, settings).state, 0, {.tolerance = settings.tolerance}};
}

/// Runs a box to its end, and compares that with thermodynamics.
template <class St, class F>
void check_graded_end(St statistics, const F& f, const bk::GradedStartSettings& settings, double t_end) {
  bk::GradedEvolution run = box_of(statistics, f, settings);
  const bk::Moments first = run.moments();
  run.advance(t_end);
  const bk::Moments last = run.moments();
  CHECK(last.n == near(first.n, 1e-12));
  CHECK(last.energy == near(first.energy, 1e-12));
  const auto bath = equilibrium(statistics, {first.n, first.energy, settings.mass});
  const bk::State expected = graded_start(bath, statistics, {.mass = settings.mass}).state;
  CHECK(last.longitudinal_pressure ==
        near(moments(expected.lattice(), expected).longitudinal_pressure, 2e-5));
  CHECK(std::abs(last.condensate - bath.condensate) < 1e-4 * first.n);
  CHECK(run.doubts().empty());
}

/// The kinetic energy at which f has fallen to half of f(0), from the sites on either side.
double half_width(const bk::State& state) {
  const bk::GradedMesh mesh = bk::GradedMesh::of(state.lattice());
  const bk::detail::EnergyBasis basis(mesh);
  double low = mesh.kinetic(0), high = mesh.kinetic(mesh.size() - 1);
  for (int k = 0; k < 60; ++k) {
    const double middle = std::sqrt(low * high);
    (basis.interpolate(state.f(), middle) > state.f()[0] / 2 ? low : high) = middle;
  }
  return low;
}

TEST_CASE("a graded box goes through the onset as an independent program does, and ends in equilibrium") {
  // That program has its own mesh of 201 to 281 values, and SciPy's BDF. Its n_c is good to 0.5% at t = 50.
  struct Row {
    double t, condensate, three_p;
  };
  bk::GradedEvolution run = box_of(bk::Bose{}, onset_start, {.mass = 0.5, .condensate = 1e-6});
  const bk::Moments first = run.moments();
  CHECK(first.n == near(0.09627809, 1e-7));
  for (const Row& row : {Row{10, 7.719e-07, 0.0644052},
                         {20, 6.012e-07, 0.0636095},
                         {30, 4.732e-07, 0.0628243},
                         {50, 0.00455, 0.0613205},
                         {70, 0.023843, 0.0601271},
                         {100, 0.032789, 0.0590638},
                         {300, 0.043229, 0.0573277},
                         {1e8, 0.045132, 0.0569176}}) {
    run.advance(row.t);
    const bk::Moments gas = run.moments();
    CHECK(gas.condensate == near(row.condensate, row.t == 50 ? 5e-3 : 3e-4));
    CHECK(3 * gas.longitudinal_pressure == near(row.three_p, 2e-5));
    CHECK(gas.n == near(first.n, 1e-13));
    CHECK(gas.energy == near(first.energy, 1e-13));
  }
  CHECK(run.moments().condensate ==
        near(equilibrium(bk::Bose{}, {first.n, first.energy, 0.5}).condensate, 2e-5));
  CHECK(run.doubts().empty());
}

TEST_CASE("evolve and refine take a fixed graded mesh, with Stiff and its Jacobian") {
  const auto pressure = bk::refine(
      [](const bk::Resolution& level) {
        bk::State f =
            graded_start(onset_start, bk::Bose{}, {.mass = 0.5, .tolerance = level.tolerance}).state;
        bk::Equation equation(bk::Collision(bk::GradedSum(bk::GradedMesh::of(f.lattice())), bk::Bose{}));
        const bk::Effort effort = evolve(equation, bk::Stiff({.tolerance = level.tolerance}), f, {0, 30});
        CHECK(effort.evaluations < f.lattice().size() + 3 * effort.steps);
        return std::vector{3 * moments(f.lattice(), f).longitudinal_pressure};
      },
      {.tolerance = 1e-6})[0];
  CHECK(pressure.value == near(0.0628243, 2e-5));
  CHECK(pressure.error < 1e-4 * pressure.value);
}

TEST_CASE("graded boxes end as thermodynamics says, at other scales and for other statistics") {
  check_graded_end(bk::Bose{}, bk::Gaussian{.f0 = 0.1, .alpha = 1e12, .beta = 0},
                   {.mass = 0, .tolerance = 1e-5}, 1e20);
  check_graded_end(bk::Fermi{}, bk::Gaussian{.f0 = 1, .alpha = 1e-8, .beta = 0},
                   {.mass = 3e3, .tolerance = 1e-5}, 1e9);
}

TEST_CASE("massless bosons that are too many blow up at a time that does not depend on the mesh") {
  const auto stop = [](double tolerance) {
    bk::GradedEvolution run = box_of(bk::Bose{}, onset_start, {.mass = 0, .tolerance = tolerance});
    CHECK_THROWS_WITH_AS(run.advance(100), doctest::Contains("f blows up at p = 0"), bk::RunError);
    return run.time();
  };
  CHECK(stop(1e-4) == near(stop(1e-5), 1e-3));
}

TEST_CASE("a massless gas in isotropic expansion is a box in conformal time") {
  const bk::State start = graded_start(bk::Gaussian{.f0 = 1, .beta = 0}, bk::Fermi{}, {.mass = 0}).state;
  bk::GradedEvolution box(bk::Fermi{}, start, 0);
  bk::GradedEvolution cosmos(bk::Fermi{}, start, 4,
                             {.background = bk::Background{bk::PowerLaw{0.5, 0.5}, bk::FixedMass{0}}});
  // a = sqrt(t / 4), so the integral of dt / a is 4 (sqrt(t) - 2).
  box.advance(4 * (100 - 2));
  cosmos.advance(1e4);
  const auto entropy_of = [](const bk::State& state) { return entropy(state.lattice(), state, bk::Fermi{}); };
  CHECK((entropy_of(cosmos.state()) * std::pow(50, 3) - entropy_of(start)) ==
        near(entropy_of(box.state()) - entropy_of(start), 1e-3));
  CHECK(cosmos.moments().energy * std::pow(50, 4) == near(box.moments().energy, 1e-12));
}

TEST_CASE("a gas whose mass rises slowly stays in equilibrium, and keeps its entropy") {
  const bk::Equilibrium<bk::Fermi> hot{.temperature = 1, .chemical_potential = 0.5};
  const bk::State start =
      graded_start(hot, bk::Fermi{}, {.mass = 0, .tolerance = 1e-5, .mass_changes = true}).state;
  const bk::Background heavier{bk::PowerLaw{}, bk::GivenMass{[](double t) { return t / 1e12; }}};
  bk::GradedEvolution run(bk::Fermi{}, start, 0, {.tolerance = 1e-5, .background = heavier});
  run.advance(2e13);
  const bk::State last = run.state();
  CHECK(run.mass() == near(20, 1e-14));
  const auto cold = equilibrium(bk::Fermi{}, {run.moments().n, run.moments().energy, 20});
  CHECK(relative_difference(last.f(), sample(last.lattice(), cold).f()) < 1e-3);
  CHECK(entropy(last.lattice(), last, bk::Fermi{}) ==
        near(entropy(start.lattice(), start, bk::Fermi{}), 1e-4));
}

TEST_CASE("with a thermal mass a graded box keeps its energy, and goes on from what it saved") {
  const bk::State start =
      graded_start(onset_start, bk::Bose{},
                   {.mass = 0.1, .condensate = 0.05, .tolerance = 1e-4, .mass_changes = true})
          .state;
  const bk::GradedSettings settings{.tolerance = 1e-5,
                                    .background = bk::Background{bk::PowerLaw{}, bk::ThermalMass{0.1, 7}}};
  bk::GradedEvolution run(bk::Bose{}, start, 0, settings), resumed(bk::Bose{}, start, 0, settings);
  const double energy = run.moments().energy, mass = run.mass();
  run.advance(100);
  resumed.restore(run.save());
  for (bk::GradedEvolution* each : {&run, &resumed}) each->advance(1e6);
  CHECK(run.state().values() == resumed.state().values());
  const bk::Moments gas = run.moments();
  CHECK(gas.energy == near(energy, 1e-6));
  CHECK(run.mass() != near(mass, 0.01));
  // The trace is m0^2 I, and m^2 = m0^2 + lambda I / 2.
  CHECK(gas.energy - 3 * gas.longitudinal_pressure ==
        near(0.01 * 2 * (run.mass() * run.mass() - 0.01) / 7, 1e-9));
}

TEST_CASE("a graded run refuses an anisotropic expansion, and doubts a low cutoff") {
  const bk::State start =
      graded_start(bk::Gaussian{.f0 = 1, .beta = 0}, bk::Fermi{}, {.tolerance = 1e-4, .cutoff = 2}).state;
  CHECK_REFUSED(bk::GradedEvolution(bk::Fermi{}, start, 1, {.background = bk::Background{}}),
                "must be equal");
  bk::GradedEvolution run(bk::Fermi{}, start, 0, {.tolerance = 1e-4});
  CHECK_REFUSED(run.restore(std::vector{1.0}), "not that of a graded run");
  run.advance(1e6);
  REQUIRE(run.doubts().size() == 1);
  CHECK(run.doubts()[0].kind == "cutoff");
}

TEST_SUITE("slow") {
  TEST_CASE("the onset is self-similar, and what follows does not depend on the seed") {
    bk::GradedEvolution run = box_of(bk::Bose{}, onset_start, {.mass = 0.5, .condensate = 1e-10});
    std::vector<bk::State> peaks;
    for (const double height : {1e6, 1e9}) {
      while (run.state().f()[0] < height) run.step(50);
      peaks.push_back(run.state());
    }
    // Published: 1.24 (arXiv:hep-ph/9507306) and 1.22 (arXiv:2104.14591).
    const double exponent =
        std::log(peaks[1].f()[0] / peaks[0].f()[0]) / std::log(half_width(peaks[0]) / half_width(peaks[1]));
    MESSAGE("the exponent is ", exponent);
    CHECK((exponent > 1.22 && exponent < 1.25));
    bk::GradedEvolution seeded = box_of(bk::Bose{}, onset_start, {.mass = 0.5, .condensate = 1e-7});
    for (const double t : {50, 70}) {
      for (bk::GradedEvolution* each : {&run, &seeded}) each->advance(t);
      MESSAGE("n_c is ", run.moments().condensate, " and ", seeded.moments().condensate);
      CHECK(run.moments().condensate == near(seeded.moments().condensate, t == 50 ? 2e-3 : 1e-4));
    }
  }

  TEST_CASE("what follows the onset does not depend on where the mesh begins") {
    const auto condensates = [](double lowest) {
      const bk::GradedMesh mesh({.mass = 0.5, .lowest = lowest, .widest = 1.5});
      bk::GradedEvolution run(bk::Bose{}, sample(mesh, onset_start), 0);
      run.advance(50);
      const double early = run.moments().condensate;
      run.advance(70);
      MESSAGE("from p = ", lowest, ", n_c is ", early, " and ", run.moments().condensate);
      return std::pair{early, run.moments().condensate};
    };
    const auto high = condensates(1e-5), low = condensates(1e-7);
    CHECK(high.first == near(low.first, 2e-3));
    CHECK(high.second == near(low.second, 1e-4));
  }

  TEST_CASE("without a bare mass a graded box condenses, and keeps its energy") {
    const bk::State start =
        graded_start(bk::Gaussian{.beta = 0}, bk::Bose{}, {.mass = 0, .mass_changes = true, .lambda = 7})
            .state;
    bk::GradedEvolution run(bk::Bose{}, start, 0,
                            {.background = bk::Background{bk::PowerLaw{}, bk::ThermalMass{0, 7}}});
    const double energy = run.moments().energy;
    run.advance(1e8);
    CHECK(run.moments().energy == near(energy, 1e-7));
    CHECK(run.moments().condensate > 0.5 * run.moments().n);
  }

  TEST_CASE("a narrow shell and a cascade over decades end as thermodynamics says") {
    const auto shell = [](double omega, double) { return 100 * std::exp(-std::pow((omega - 1) / 1e-3, 2)); };
    check_graded_end(bk::Bose{}, shell, {.mass = 0.5, .tolerance = 1e-5}, 1e10);
    check_graded_end(bk::Bose{}, bk::Gaussian{.f0 = 1e8, .beta = 0}, {.mass = 0.1, .tolerance = 1e-5}, 1e3);
  }
}

}  // namespace graded_evolution

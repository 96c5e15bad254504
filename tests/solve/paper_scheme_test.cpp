// The computations of arXiv:1506.05580 on its own lattice, against an independent program.
#include "bosekin/collision/spectral_sum.hpp"
#include "bosekin/collision/table_sum.hpp"
#include "bosekin/solve/evolve.hpp"
#include "bosekin/stepper/rkc.hpp"
#include "bosekin/streaming/upwind.hpp"
#include "support/checks.hpp"
#include "support/executor.hpp"

namespace {

struct PaperRow {
  double tau, ratio, tau_condensate, tau_energy;
};

// With the exact I4; good to about 0.2%, but for n_c at tau = 1.1, where it grows exponentially.
const std::vector<PaperRow> paper_bose{{1, 0.43870, 1e-6, 0.32040},      {1.1, 0.52134, 0.00041, 0.31464},
                                       {1.5, 0.37263, 0.22293, 0.29791}, {2, 0.24696, 0.25735, 0.28781},
                                       {3, 0.14560, 0.27321, 0.27887},   {5, 0.08631, 0.27704, 0.27227},
                                       {10, 0.05730, 0.27145, 0.26677},  {20, 0.04891, 0.25999, 0.26265},
                                       {50, 0.04745, 0.23921, 0.25774},  {100, 0.04911, 0.22023, 0.25405}};
const std::vector<PaperRow> paper_classical{
    {1, 0.43870, 1e-6, 0.32040},     {1.1, 0.51742, 0.00044, 0.31466}, {1.5, 0.36158, 0.22776, 0.29818},
    {2, 0.23317, 0.26523, 0.28844},  {3, 0.12855, 0.28522, 0.28017},   {5, 0.06533, 0.29478, 0.27463},
    {10, 0.03108, 0.29877, 0.27096}, {20, 0.01736, 0.29961, 0.26909},  {50, 0.00870, 0.29969, 0.26778},
    {100, 0.00502, 0.29968, 0.26727}};

const bk::Lattice<bk::Trapezoid> paper_lattice({.nf = 64, .nz = 32});

template <class S, class St>
void check_paper_run(S sum, St statistics, const std::vector<PaperRow>& rows, double tolerance) {
  std::vector<double> times(rows.size());
  std::transform(rows.begin(), rows.end(), times.begin(), [](const PaperRow& row) { return row.tau; });
  bk::State state = bk::sample(paper_lattice, bk::Gaussian{}, {.condensate = 1e-6});
  const double n = bk::moments(paper_lattice, state).n;
  auto row = rows.begin();
  double worst = 0;
  const auto compare = [&](double found, double expected) {
    worst = std::max(worst, std::abs(found / expected - 1));
  };
  bk::evolve(bk::Equation(bk::Collision(std::move(sum), statistics), bk::Upwind(paper_lattice)), bk::Rkc(),
             state, times, [&](double tau, const bk::State& now) {
               const bk::Moments found = bk::moments(paper_lattice, now);
               CHECK(tau * found.n == near(n, 1e-11));
               compare(found.pressure_ratio(), row->ratio);
               compare(tau * found.energy, row->tau_energy);
               if (tau != 1.1) compare(tau * found.condensate, row->tau_condensate);
               ++row;
             });
  MESSAGE("largest difference: ", worst);
  CHECK(worst < tolerance);
}

/// P_T/P_L - 1 at t = 0.1, 1, 5 and 10, and the last n_c; good to a few percent.
template <class St>
void check_paper_box(St statistics, const std::array<double, 4>& anisotropy, double condensate) {
  const bk::Lattice<bk::Trapezoid> lattice({.nf = 64, .nz = 32, .cutoff = 3});
  bk::State state = bk::sample(lattice, bk::Gaussian{.beta = 1.2}, {.condensate = 1e-6});
  std::size_t row = 0;
  double worst = 0;
  bk::evolve(bk::Equation(bk::Collision(bk::SpectralSum(lattice, {}, AllCores{}), statistics)), bk::Rkc(),
             state, {0.1, 1, 5, 10}, [&](double /*t*/, const bk::State& now) {
               const bk::Moments found = bk::moments(lattice, now);
               CHECK(found.n == near(0.610781662051, 1e-11));
               CHECK(found.energy == near(0.462229033324, 1e-11));
               worst = std::max(worst, std::abs((1 / found.pressure_ratio() - 1) / anisotropy[row++] - 1));
             });
  worst = std::max(worst, std::abs(state.condensate() / condensate - 1));
  MESSAGE("largest difference: ", worst);
  CHECK(worst < 0.05);
}

}  // namespace

TEST_SUITE("slow") {
  TEST_CASE("the spectral sum follows the paper's expanding case") {
    check_paper_run(bk::SpectralSum(paper_lattice, {}, AllCores{}), bk::Bose{}, paper_bose, 0.08);
    check_paper_run(bk::SpectralSum(paper_lattice, {}, AllCores{}), bk::Classical{}, paper_classical, 0.08);
  }

  TEST_CASE("the spectral sum follows the paper's box") {
    check_paper_box(bk::Bose{}, {0.47342, 0.26317, 0.13986, 0.06577}, 0.37358);
    check_paper_box(bk::Classical{}, {0.47342, 0.28771, 0.21280, 0.14823}, 0.39658);
    check_paper_box(bk::Csa{}, {0.47342, 0.26083, 0.13585, 0.06265}, 0.36303);
  }

  TEST_CASE("the table sum reproduces the paper's expanding case") {
    const auto table = [] { return bk::TableSum(paper_lattice, bk::AgmKernel{}, AllCores{}); };
    check_paper_run(table(), bk::Bose{}, paper_bose, 0.005);
    check_paper_run(table(), bk::Classical{}, paper_classical, 0.005);
  }
}

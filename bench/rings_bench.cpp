// The ring sum, beside a plain sum over sampled collisions.
#include "../tests/polar/monte_carlo.hpp"
#include "bosekin/polar/rings/plan.hpp"
#include "harness.hpp"

namespace rings {

bool add(double tolerance, int threads = 1) {
  return harness::add_ring_sum("shipped", tolerance, threads,
                               [tolerance](const auto& mesh, const auto& theory, auto executor) {
                                 return bk::PolarCollision(mesh, theory, {tolerance}, executor);
                               });
}

/// It gives one moment of the rate, where the rings give the rate at every site. Its error is the root mean
/// square over eight shifts of its points.
bool add_sampled(std::int64_t samples) {
  return harness::add(harness::join("rings/sampled/", samples), [samples](benchmark::State& state) {
    const monte_carlo::Gas gas{{2}, {2}, 5, 0.2};
    const auto error = [&](std::uint64_t seed) {
      return monte_carlo::pressure_rates(gas, {{0, 0, 0, 0}}, samples, seed)[0] / 16 / harness::gluon_rate -
             1;
    };
    for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(error(0));
    double squares = 0;
    for (std::uint64_t seed = 1; seed <= 8; ++seed) squares += std::pow(error(seed), 2);
    state.counters["error_continuum"] = std::sqrt(squares / 8);
  });
}

/// The flops of the loops in rings/worker.hpp, for one species. Lanes outside the mesh do not count.
void flops(benchmark::State& state) {
  constexpr double tolerance = 0.01;
  const auto [theory, start] = harness::gluon_gas(tolerance);
  const bk::PolarMesh mesh = bk::PolarMesh::of(start.lattice());
  const bk::detail::polar::RingPlan plan(mesh, theory, tolerance, bk::detail::AnyExecutor(bk::Serial{}));
  double softest = HUGE_VAL, count = 0;
  for (const bk::ChannelScattering& process : theory.channels) {
    if (process.softest) softest = std::min(softest, process.softest({.m2 = 0.2}, plan.neglected));
  }
  for (const auto& piece : plan.pieces) {
    const auto& family = plan.families[piece.family];
    for (int size = piece.size; size < piece.size + bk::detail::lanes; ++size) {
      for (const int place : piece.pairs) {
        const auto& pair = family.pairs[place];
        if (size < pair.sizes.first || size >= pair.sizes.end) continue;
        if (!family.timelike && plan.size(size) < 0.7 * softest) continue;
        const int h = family.harmonics, moments = h == 1 ? 1 : bk::detail::polar::ring_moments;
        count += 46.0 * plan.layout.rows() + (47 + 8 * h) * static_cast<double>(pair.points.size()) +
                 (8 * moments + 4 * h) * static_cast<double>(family.thetas.size());
      }
    }
  }
  bk::PolarCollision collision(mesh, theory, {tolerance});
  bk::State rate(mesh);
  for ([[maybe_unused]] auto iteration : state) collision.rate(start.values(), rate.values());
  state.counters["flops"] = {count, benchmark::Counter::kIsIterationInvariantRate};
}

const std::array registered{harness::add("rings/flops", flops),
                            add(0.08),
                            add(0.03),
                            add(0.01),
                            add(0.01, 2),
                            add(0.003),
                            add(0.001),
                            add_sampled(1 << 11),
                            add_sampled(1 << 13),
                            add_sampled(1 << 15),
                            add_sampled(1 << 17),
                            add_sampled(1 << 19)};

}  // namespace rings

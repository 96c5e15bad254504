// The particle solver on the expanding case of arXiv:1506.05580, on one thread.
#include <benchmark/benchmark.h>

#include "bosekin/particles/particles.hpp"

namespace {

namespace bk = bosekin;

void report_collisions(benchmark::State& state, const bk::ParticleCounters& counters) {
  state.counters["attempts"] = static_cast<double>(counters.attempts);
  state.counters["collisions"] = static_cast<double>(counters.collisions);
}

/// A whole run to tau = 50, sampling included.
void particles_to_tau_50(benchmark::State& state) {
  const bk::ParticleSettings settings{.particles = state.range(0), .runs = 1};
  for ([[maybe_unused]] auto iteration : state) {
    bk::ParticleRun run(bk::ParticleModel(bk::Bose{}, bk::Contact{}), settings, bk::Gaussian{},
                        {.condensate = 1e-6});
    run.advance(50);
    state.counters["PL_over_PT"] = run.moments().pressure_ratio();
    report_collisions(state, run.counters());
  }
  // Without the fixed tables, which a single particle needs too.
  const std::size_t bytes =
      bk::particle_bytes_needed(settings) - bk::particle_bytes_needed({.particles = 1, .runs = 1});
  state.counters["bytes_per_particle"] =
      static_cast<double>(bytes) / static_cast<double>(settings.particles - 1);
}

/// A short interval with the paper's bins, once half of the particles have condensed, as for most of a run.
template <bk::PairChoice P>
void particles_short_interval(benchmark::State& state) {
  const bk::ParticleRun start(bk::ParticleModel(bk::Bose{}, bk::Contact{}, bk::CylindricalBins(), P{}),
                              {.particles = 10'000}, bk::Gaussian{.f0 = 50}, {.condensate = 0.225});
  for ([[maybe_unused]] auto iteration : state) {
    bk::ParticleRun run = start;
    run.advance(1.005);
    report_collisions(state, run.counters());
  }
}

BENCHMARK(particles_to_tau_50)
    ->Name("particles/to_tau_50")
    ->RangeMultiplier(10)
    ->Range(10'000, 1'000'000)
    ->Iterations(1)
    ->Unit(benchmark::kSecond);
BENCHMARK(particles_short_interval<bk::SingleBound>)
    ->Name("particles/single_bound")
    ->Unit(benchmark::kMillisecond);
BENCHMARK(particles_short_interval<bk::ShellPairs>)
    ->Name("particles/shell_pairs")
    ->Unit(benchmark::kMillisecond);

}  // namespace

// The spectral sum at the sizes for which its flops are counted, and the default run. They are also built for
// AVX2 alone.
#include "harness.hpp"

namespace spectral {

void default_sum(benchmark::State& state) {
  auto collision = harness::default_collision(bk::Serial{});
  const bk::State start = bk::sample(harness::default_lattice(), bk::Gaussian{});
  bk::State rate(start.lattice());
  for ([[maybe_unused]] auto iteration : state) collision.rate(start.values(), rate.values());
}

void default_run(benchmark::State& state) {
  for ([[maybe_unused]] auto iteration : state) harness::default_run(harness::executor(2));
}

const std::array registered{harness::add_sum("spectral_128", {64, 32}, harness::spectral(128)),
                            harness::add("sum/default", default_sum),
                            harness::add("run/default", default_run)};

}  // namespace spectral

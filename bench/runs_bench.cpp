// The stencils alone, and whole runs of the paper's expanding case with their set-up.
#include "harness.hpp"

namespace runs {

template <bk::Quadrature Quadrature, bk::Streaming Stencil>
auto stencil(bk::LatticeSettings settings) {
  return [settings](benchmark::State& state) {
    const bk::Lattice<Quadrature> lattice(settings);
    const Stencil streaming(lattice);
    const bk::State start = bk::sample(lattice, bk::Gaussian{});
    bk::State rate(lattice);
    for ([[maybe_unused]] auto iteration : state) streaming.add_rate(1, start.values(), rate.values());
  };
}

template <bk::Quadrature Quadrature, bk::Streaming Stencil, bk::Stepper Stepper>
auto whole(bk::LatticeSettings settings) {
  return [settings](benchmark::State& state) {
    for ([[maybe_unused]] auto iteration : state) {
      const bk::Lattice<Quadrature> lattice(settings);
      bk::Equation equation(bk::Collision(bk::SpectralSum(lattice, {}, harness::executor(2)), bk::Bose{}),
                            Stencil(lattice));
      bk::State f = bk::sample(lattice, bk::Gaussian{}, {.condensate = 1e-6});
      const bk::Effort effort = bk::evolve(equation, Stepper(), f, bk::log_times(1, 100));
      state.counters["evaluations"] = static_cast<double>(effort.evaluations);
      state.counters["PL_over_PT"] = bk::moments(lattice, f).pressure_ratio();
    }
  };
}

const bk::LatticeSettings paper{.nf = 64, .nz = 32};
const std::array registered{
    harness::add("stencil/upwind/64x32", stencil<bk::Trapezoid, bk::Upwind>(paper)),
    harness::add("stencil/streamline/64x32", stencil<bk::CutCell, bk::Streamline>(paper)),
    harness::add("stencil/streamline/192x192", stencil<bk::CutCell, bk::Streamline>({})),
    harness::add("run/paper/rkc", whole<bk::Trapezoid, bk::Upwind, bk::Rkc>(paper)),
    harness::add("run/paper/rk32", whole<bk::Trapezoid, bk::Upwind, bk::Rk32>(paper))};

}  // namespace runs

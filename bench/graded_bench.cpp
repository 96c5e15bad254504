#include "bosekin/graded/graded.hpp"
#include "harness.hpp"

namespace graded {

/// A whole run through the onset at the default tolerance, from choosing the mesh on. The error is that of
/// n_c at its end, against an independent program.
bool add(const std::string& name, double t_end, double condensate) {
  return harness::add("graded/to_t_" + name, [=](benchmark::State& state) {
    for ([[maybe_unused]] auto iteration : state) {
      const bk::Gaussian f{.f0 = 20, .alpha = 2, .beta = 0};
      bk::GradedEvolution run(bk::Bose{},
                              graded_start(f, bk::Bose{}, {.mass = 0.5, .condensate = 1e-6}).state, 0);
      run.advance(t_end);
      state.counters["error"] = run.moments().condensate / condensate - 1;
      state.counters["evaluations"] = static_cast<double>(run.effort().evaluations);
    }
  });
}

const std::array registered{add("300", 300, 0.043229), add("1e8", 1e8, 0.045132)};

}  // namespace graded

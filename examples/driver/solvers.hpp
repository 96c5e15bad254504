/// The library's solvers on this machine. They are most of the time that the command takes to compile, so
/// they have a unit of their own.
#pragma once

#include "bosekin/mixture/run.hpp"
#include "bosekin/run/run.hpp"
#include "machine.hpp"

namespace driver {

/// `saves` says whether the run will write checkpoints, which take memory.
[[nodiscard]] bk::Run make_run(bk::RunPlan plan, const Machine& machine, bool saves);

[[nodiscard]] bk::MixtureRun make_run(const bk::Mixture& mixture, const bk::MixtureSettings& settings,
                                      const Machine& machine);

}  // namespace driver

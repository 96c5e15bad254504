#include "solvers.hpp"

#include "bosekin/mixture/mixture.hpp"
#include "bosekin/run/make_run.hpp"

namespace driver {

bk::Run make_run(bk::RunPlan plan, const Machine& machine, bool saves) {
  const auto check = [&](double bytes, std::string_view way_out) { machine.require_memory(bytes, way_out); };
  return bk::make_run(std::move(plan), machine, {.check = check, .saves = saves});
}

bk::MixtureRun make_run(const bk::Mixture& mixture, const bk::MixtureSettings& settings,
                        const Machine& machine) {
  return {mixture, settings, machine};
}

}  // namespace driver

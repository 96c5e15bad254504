#include "start.hpp"

#include <algorithm>

#include "bosekin/io/read_distribution.hpp"
#include "bosekin/lattice/state.hpp"

namespace driver {
namespace {

/// A snapshot, known by its `# n_c`, may overshoot as a run does. Other tables may only by their rounding.
void check_range(const bk::TabulatedDistribution& table, const Settings& settings) {
  const std::string file = bk::detail::path_text(settings.initial);
  const double lowest = settings.statistics == "csa" ? -0.5 : 0;
  const double slack = table.condensate() ? 0.2 : 1e-4;
  require(table.min_f() >= lowest - slack * std::max(table.max_f(), 0.0), "in ", file, ", f falls to ",
          table.min_f(), ", but it must be >= ", lowest);
  require(settings.statistics != "fermi" || table.max_f() <= (table.condensate() ? 1.05 : 1), "in ", file,
          ", f rises to ", table.max_f(), ", but for fermions it must be from 0 to 1");
  require(settings.can_condense() || settings.condensate == 0, "in ", file, ", n_c = ", settings.condensate,
          ", but it must be 0 with statistics = ", settings.statistics);
}

Start from_table(Settings& settings, bool condensate_given) {
  const bk::TabulatedDistribution table = bk::read_distribution(settings.initial, {.mass = settings.mass});
  if (!condensate_given) settings.condensate = table.condensate().value_or(settings.condensate);
  check_range(table, settings);
  const double lowest = settings.method == "particles" ? 0 : table.min_f();
  const double highest = settings.statistics == "fermi" ? 1 : std::max(table.max_f(), 0.0);
  Start start;
  start.f = [=](double omega, double pz) {
    return std::clamp(table(omega, pz), std::min(lowest, 0.0), highest);
  };
  if (settings.method == "particles") return start;
  const bk::TableShares beyond = table.shares_beyond(settings.cutoff);
  start.notes = {{"initial_n_beyond_cutoff", join(beyond.n)},
                 {"initial_energy_beyond_cutoff", join(beyond.energy)}};
  if (beyond.energy > 1e-3) {
    start.warnings.push_back(join(rounded(100 * beyond.n), "% of the table's particles and ",
                                  rounded(100 * beyond.energy),
                                  "% of its energy lie beyond the cutoff, and are left out; raise --cutoff"));
  }
  return start;
}

}  // namespace

Start read_start(Settings& settings, bool condensate_given) {
  Start start;
  if (settings.initial.empty()) {
    const bk::Gaussian gaussian{.f0 = settings.f0, .alpha = settings.alpha, .beta = settings.beta};
    bk::detail::check_parameters(gaussian);
    const double peak = gaussian(settings.mass, 0);
    require(settings.statistics != "fermi" || peak <= 1, "f0 = ", settings.f0,
            " makes f = ", rounded(peak, 6), " at p = 0, but for fermions f must be from 0 to 1");
    start.f = gaussian;
  } else {
    start = from_table(settings, condensate_given);
  }
  bk::detail::check_condensate(settings.condensate, settings.mass);
  return start;
}

}  // namespace driver

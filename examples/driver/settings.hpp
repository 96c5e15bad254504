/// The options that decide a run's numbers. They head every table, and a checkpoint restores them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/collision/statistics.hpp"
#include "common.hpp"

namespace driver {

inline constexpr std::size_t max_times = 100'000;

/// See `describe_settings` for what each means.
struct Settings {
  std::string method = "lattice", geometry = "expanding", statistics = "bose";
  double g4 = 50, mass = 0.1;
  std::string initial;
  double f0 = 100, alpha = 2, beta = 4, condensate = 0;
  std::vector<double> times;
  std::string scheme = "refined", sum = "spectral";
  bool refine = false;
  int nf = 0, nz = 0;
  double cutoff = 5;
  int radial_nodes = 0;
  std::string stepper = "rkc";
  double tolerance = 0, dt = 1e-3;
  std::int64_t particles = 100'000, runs = 4;
  std::uint64_t seed = 1;
  std::string bins = "fine";
  double condensate_radius = 0;

  [[nodiscard]] bool expanding() const { return geometry == "expanding"; }
  [[nodiscard]] bool can_condense() const { return statistics != "boltzmann" && statistics != "fermi"; }
  /// The options that set the lattice's size, for advice.
  [[nodiscard]] std::string sizes() const { return method == "isotropic" ? "--nf" : "--nf and --nz"; }
};

struct Option {
  std::string_view name;
  std::string_view value;  ///< what it takes, for --help; empty for a flag
  std::string_view help;
};

[[nodiscard]] std::vector<Option> describe_settings();

/// Reads the given settings and fills in the rest. One that the run would ignore is an error.
[[nodiscard]] Settings resolve(const Given& given);

/// The settings that the run uses, in a form that `resolve` reads back exactly.
[[nodiscard]] Lines to_lines(const Settings& settings);

/// Calls `use` with the statistics that the settings name.
template <class Use>
auto with_statistics(const Settings& settings, Use use) {
  if (settings.statistics == "classical") return use(bk::Classical{});
  if (settings.statistics == "csa") return use(bk::Csa{});
  if (settings.statistics == "boltzmann") return use(bk::Boltzmann{});
  if (settings.statistics == "fermi") return use(bk::Fermi{});
  return use(bk::Bose{});
}

}  // namespace driver

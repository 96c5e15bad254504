/// The distribution from which a run starts.
#pragma once

#include <functional>

#include "settings.hpp"

namespace driver {

struct Start {
  /// f(omega, p_z). From a snapshot, it may be slightly negative.
  std::function<double(double, double)> f = [](double /*omega*/, double /*pz*/) { return 0.0; };
  Lines notes;  ///< for the head of the table
  std::vector<std::string> warnings;
};

/// The Gaussian, or the table of --initial, whose `# n_c` becomes the setting unless the user gave one.
[[nodiscard]] Start read_start(Settings& settings, bool condensate_given);

}  // namespace driver

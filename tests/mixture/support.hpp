#pragma once

#include <numbers>
#include <string>

#include "bosekin/core/times.hpp"
#include "bosekin/mixture/run.hpp"
#include "support/checks.hpp"

namespace mixture_tests {

inline constexpr double pi = std::numbers::pi;

/// The kinds and texts of a run's doubts, on one line.
inline std::string doubts_of(const bk::MixtureRun& run) {
  std::string text;
  for (const bk::Doubt& doubt : run.doubts()) text += doubt.kind + ": " + doubt.text + "; ";
  return text;
}

/// The state at the end of a run that must have no doubts.
inline bk::MixtureState solved(const bk::Mixture& gas, double end, double accuracy = 1e-4) {
  bk::MixtureRun run(gas, {.end = end, .accuracy = accuracy});
  bk::MixtureState state = run.advance(end);
  CHECK(doubts_of(run) == "");
  return state;
}

/// At the start of a box.
inline bk::SpeciesRates first_rates(const bk::Mixture& gas, bk::Species species, double accuracy = 1e-4) {
  bk::MixtureRun run(gas, {.end = 0, .accuracy = accuracy});
  CHECK(doubts_of(run) == "");
  return run.rates()[species.index];
}

/// H / T^2 in the radiation era.
inline double hubble_factor(double g_star) {
  return std::sqrt(8 * pi * pi * pi * g_star / 90) / bk::planck_mass_in_gev;
}

}  // namespace mixture_tests

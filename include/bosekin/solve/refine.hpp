/// Values with an error, from three solutions that are each twice as fine as the one before.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <type_traits>
#include <vector>

#include "bosekin/core/vector.hpp"

namespace bosekin {

/// Everything that limits a solution's accuracy, but the cutoff. The defaults are those of the finest level.
struct Resolution {
  int nf = 256;
  int nz = 256;
  int radial_nodes = 192;
  double tolerance = 1e-4;  ///< of the stepper
};

/// A value in the limit of an infinitely fine lattice.
struct Extrapolation {
  double value = 0;
  double error = 0;        ///< meant as a bound, not as a standard deviation
  bool converging = true;  ///< if not, the error only shows the scale of the doubt
};

/// The coarse, medium and fine level. The error of a second-order stepper goes as tolerance^(2/3), so a
/// factor 8 there matches a factor 2 in the lattice.
[[nodiscard]] inline std::array<Resolution, 3> refinement_levels(const Resolution& finest = {}) {
  for (const auto& [name, size] :
       {std::pair{"nf", finest.nf}, {"nz", finest.nz}, {"radial_nodes", finest.radial_nodes}}) {
    detail::require(size >= 16 && size % 4 == 0, "for refinement, ", name, " = ", size,
                    ", but it must be a multiple of 4 and >= 16");
  }
  detail::require_between("for refinement, tolerance", finest.tolerance, 1e-12, 1e-3);
  const auto coarser = [](const Resolution& fine) {
    return Resolution{fine.nf / 2, fine.nz / 2, fine.radial_nodes / 2, fine.tolerance * 8};
  };
  return {coarser(coarser(finest)), coarser(finest), finest};
}

/// Judges the two changes d1 = medium - coarse and d2 = fine - medium.
///
/// - If they shrink with one sign, it adds the rest of their geometric series. The scheme is of second
///   order, so a ratio above 4 is luck, and counts as 4. The error is twice that correction.
/// - If they shrink with opposite signs, it keeps the fine value, with the error |d2|.
/// - If they do not shrink by a third, the sequence is not converging. With one sign, the error is 3 |d|.
///   With opposite signs, it is the way that remains if a first-order and a second-order error compete.
///
/// Errors of different sources can cancel in d2, so the error is never below |d1| / 8, nor below
/// |5 d2 - d1| / 5, which grows as d2 falls short of what d1 promised. Both were set against finer runs.
[[nodiscard]] inline Extrapolation extrapolate(double coarse, double medium, double fine) {
  for (const double value : {coarse, medium, fine}) detail::require_finite("a value to extrapolate", value);
  const double d1 = medium - coarse, d2 = fine - medium;
  const double round_off = 1e-12 * std::abs(fine);
  const double floor = std::max({std::abs(d1) / 8, std::abs(5 * d2 - d1) / 5, round_off});
  if (std::max(std::abs(d1), std::abs(d2)) <= round_off) return {fine, round_off, true};
  const bool turns = (d1 < 0 && d2 > 0) || (d1 > 0 && d2 < 0);
  if (1.5 * std::abs(d2) > std::abs(d1)) {
    return {fine, turns ? std::abs(5 * d2 - d1) / 3 : 3 * std::max(std::abs(d1), std::abs(d2)), false};
  }
  if (turns || d2 == 0) return {fine, std::max(std::abs(d2), floor), true};
  const double rest = d2 / (std::min(d1 / d2, 4.0) - 1);
  return {fine + rest, std::max(2 * std::abs(rest), floor), true};
}

/// Calls `solve(resolution)`, which returns a list of values, on each level, and extrapolates each value.
template <std::invocable<const Resolution&> Solve>
requires std::convertible_to<std::invoke_result_t<Solve&, const Resolution&>, std::vector<double>>
[[nodiscard]] std::vector<Extrapolation> refine(Solve&& solve, const Resolution& finest = {}) {
  std::vector<std::vector<double>> values;
  for (const Resolution& level : refinement_levels(finest)) {
    values.push_back(solve(level));
    detail::require_size("the list that solve returned", std::ssize(values.back()), std::ssize(values[0]));
  }
  std::vector<Extrapolation> results;
  for (std::size_t k = 0; k < values[0].size(); ++k) {
    results.push_back(extrapolate(values[0][k], values[1][k], values[2][k]));
  }
  return results;
}

}  // namespace bosekin

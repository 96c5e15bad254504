/// Solves on three levels of resolution, for values with an error.
#pragma once

#include <array>
#include <concepts>
#include <type_traits>
#include <vector>

#include "bosekin/core/vector.hpp"
#include "bosekin/solve/extrapolate.hpp"

namespace bosekin {

/// Everything that limits a solution's accuracy, but the cutoff. The defaults are those of the finest level.
struct Resolution {
  int nf = 256;             ///< N_f, the number of energies
  int nz = 256;             ///< N_z, the number of positive p_z
  int radial_nodes = 192;   ///< of the spectral sum
  double tolerance = 1e-4;  ///< of the stepper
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

namespace detail {

template <class List>
concept Refinable = std::same_as<List, std::vector<double>> || std::same_as<List, std::vector<Moments>>;

}  // namespace detail

/// Calls `solve(resolution)` on each level, and extrapolates each entry of the list that it returns. A list
/// of `Moments` gives a vector of `ExtrapolatedMoments`, and one of doubles a vector of `Extrapolation`.
template <std::invocable<const Resolution&> Solve>
requires detail::Refinable<std::remove_cvref_t<std::invoke_result_t<Solve&, const Resolution&>>>
[[nodiscard]] auto refine(Solve&& solve, const Resolution& finest = {}) {
  std::vector<std::remove_cvref_t<std::invoke_result_t<Solve&, const Resolution&>>> lists;
  for (const Resolution& level : refinement_levels(finest)) {
    lists.push_back(solve(level));
    detail::require_size("the list that solve returned", std::ssize(lists.back()), std::ssize(lists[0]));
  }
  const auto limit = [&](std::size_t k) { return extrapolate(lists[0][k], lists[1][k], lists[2][k]); };
  std::vector<decltype(limit(0))> limits;
  for (std::size_t k = 0; k < lists[0].size(); ++k) limits.push_back(limit(k));
  return limits;
}

}  // namespace bosekin

/// The spectrum of a relic, for the code CLASS.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bosekin/core/compiled.hpp"
#include "bosekin/mixture/results.hpp"

namespace bosekin {

/// The spectrum of a relic, as the code CLASS takes it for a species `ncdm` with deg_ncdm = 1.
struct ClassTable {
  std::vector<double> q{};         ///< p over the plasma's temperature
  std::vector<double> f{};         ///< states f / (2 pi)^3
  std::optional<double> t_ncdm{};  ///< with a g_star, the value for T_ncdm

  /// The contents of the file for ncdm_psd_filenames: two columns, and no comments, which CLASS cannot read.
  [[nodiscard]] std::string text() const {
    std::string lines;
    for (std::size_t row = 0; row < q.size(); ++row) lines += detail::join(q[row], " ", f.at(row), "\n");
    return lines;
  }
};

/// The table for a species that has decoupled. CLASS's quadratures fail on the ripples of a mesh, and need a
/// tail that falls to nothing. So f is smoothed, which keeps its n, and beyond all but a ten-thousandth of
/// the energy it goes on as an exponential. It leaves out the slowest millionth of the particles.
[[nodiscard]] ClassTable class_table(const MixtureState& state, Species which);

}  // namespace bosekin

#ifndef BOSEKIN_COMPILED
#include "bosekin/mixture/class_table.impl.hpp"
#endif

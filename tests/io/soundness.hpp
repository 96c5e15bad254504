/// What must hold for any table that is read, however damaged its text.
#pragma once

#include <cmath>

#include "bosekin/io/tabulated_distribution.hpp"

namespace io_test {

/// Whether f is finite, keeps the sign of its table, and has shares from 0 to 1.
inline bool is_sound(const bosekin::TabulatedDistribution& f) {
  for (const double omega : {0.1, 0.3, 1.0, 1.7, 5.0, 1e29}) {
    for (const double part : {0.0, 0.3, 0.99}) {
      const double value = f(omega, part * omega);
      if (!std::isfinite(value) || (f.min_f() >= 0 && value < 0)) return false;
    }
  }
  const bosekin::Densities densities = f.densities();
  if (!std::isfinite(densities.energy) || (f.min_f() >= 0 && densities.n < 0)) return false;
  const bosekin::TableShares shares = f.shares_beyond(1);
  return shares.n >= 0 && shares.n <= 1 && shares.energy >= 0 && shares.energy <= 1;
}

}  // namespace io_test

/// The scattering of particles on a condensate, by way of modes that the rows miss: see soft_modes.hpp.
///
/// In 0 + p <-> q + p', a soft mode q with f = T / k turns p by an angle whose square goes as k. So each
/// interval of k adds alike to the diffusion in angle, and the rows lack a part of order d_omega. That part
/// takes next to no energy. It is added as a row at k = 0 that scatters, p <-> p', but does not evolve; so it
/// conserves number and energy, and leaves any f(omega) alone.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "bosekin/collision/soft_modes.hpp"
#include "bosekin/collision/spectral/bessel.hpp"
#include "bosekin/core/gauss.hpp"
#include "bosekin/lattice/lattice.hpp"

namespace bosekin::detail {

/// The added row has the momenta of the lowest modes, and a smooth, positive occupation. The very difference
/// between the continuum and the lattice is negative in places, and would make an equilibrium unstable.
class MissingModes {
 public:
  explicit MissingModes(const AxialLattice& lattice) : lattice_(lattice) {
    const Grid& grid = lattice.grid();
    const double first_column =
        grid.d_pz() * grid.d_pz() / (std::hypot(grid.mass(), grid.d_pz()) + grid.mass());
    width_ = std::max(grid.d_omega(), first_column);
    while (columns_ < grid.nz() && grid.omega(grid.first_row(columns_ + 1) - 1) < grid.mass() + 3 * width_)
      ++columns_;
    // A fast particle that moves across the axis diffuses by p_z^2 / p_perp from each mode. Over all
    // directions that is pi (m + k / 2) T for each unit of k.
    double diffusion = 0;
    for (int j = 1; j <= columns_; ++j)
      diffusion += 2 * grid.d_pz() * grid.pz(j) * grid.pz(j) *
                   over_column(j, 0, [](double pperp) { return 1 / pperp; });
    // The rows begin at d_omega / 2, and the first overweights its cell. What they lack in all is fitted:
    // with the factor 0.25, the error of first order in d_omega vanishes from P_L in the paper's case. It is
    // not derived, and no fit at another mass or coupling is recorded. With it, the default P_L / P_T of the
    // dense gases in docs/accuracy.md (m = 0.07 to 1) is within 1% of --refine, and that of the paper's case
    // within 0.7% of particles, which do not use it.
    const double lacking = 0.25 * grid.mass() * grid.d_omega();
    strength_ = diffusion > 0 ? std::numbers::pi * lacking / diffusion : 0;
  }

  /// The row reaches from column 1 to this one. Column 0 would turn nothing.
  [[nodiscard]] int columns() const { return columns_; }

  /// The row's J w f in column j at the radius r, over w f at that column's first site, from which T is read.
  [[nodiscard]] double share(int j, double r, const BesselTable& j0) const {
    const Grid& grid = lattice_.grid();
    const int first = grid.first_row(j);
    return strength_ * over_column(j, r, [&](double pperp) { return j0(pperp * r); }) * first /
           lattice_.weight(grid.index({first, j}));
  }

 private:
  /// The integral over omega of the row's shape times g(p_perp), which oscillates no faster than J0(p_perp
  /// r).
  template <std::invocable<double> G>
  [[nodiscard]] double over_column(int j, double r, G g) const {
    const double mass = lattice_.mass(), pz = lattice_.grid().pz(j);
    const auto integrand = [&](double pperp) {
      const double p2 = pperp * pperp + pz * pz, omega = std::sqrt(p2 + mass * mass);
      return pperp / omega * g(pperp) * soft_shape(p2 / (omega + mass), width_);
    };
    // Beyond k = 4 widths the shape has fallen by exp(-16).
    const double reach = std::sqrt(4 * width_ * (4 * width_ + 2 * mass));
    const int panels = static_cast<int>(reach * std::max(r / 4, 1 / pz)) + 4;
    double sum = 0;
    for (int k = 0; k < panels; ++k)
      sum += Gauss<7>::integrate(integrand, reach * k / panels, reach * (k + 1) / panels);
    return sum;
  }

  AxialLattice lattice_;
  double width_;  ///< in k
  int columns_ = 0;
  double strength_;
};

}  // namespace bosekin::detail

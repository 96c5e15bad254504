/// The stencil of arXiv:1506.05580, Appendix D. Per unit of ln tau, a particle at (i, j) hops to
///
///     (i - 1, j - 1) at the rate gamma = p_z^2 / (omega d_omega),    (i, j - 1) at the rate j - gamma.
#pragma once

#include <algorithm>

#include "bosekin/streaming/hopping.hpp"

namespace bosekin {

/// Obeys the laws for n, the energy and rho_z to round-off. It is of first order, and its second rate is
/// negative for fast particles, which makes f slightly negative in the tail. Threads may share it.
class Upwind : public detail::Hopping {
 public:
  explicit Upwind(const AxialLattice& lattice)
      : Hopping(lattice, hops(lattice), detail::Hops(lattice),
                2.0 * std::max<double>(lattice.grid().nz(), top_rate(lattice.grid())),
                detail::AnyExecutor(Serial{})) {}

  /// Throws unless every hop lands on a site: column 1 must start above the first row.
  static void check(const Grid& grid) {
    const double first = grid.d_omega() * (grid.d_omega() + 2 * grid.mass());
    const double limit = grid.d_pz() * grid.d_pz();
    detail::require(grid.first_row(1) > 1, "Upwind needs dw^2 + 2 m dw < dpz^2, but nf = ", grid.nf(),
                    ", nz = ", grid.nz(), " give ", detail::rounded(first), " >= ", detail::rounded(limit),
                    "; raise nf, lower nz, or use Streamline");
  }

 private:
  static double gamma(const Grid& grid, Site site) {
    return grid.pz(site.j) * grid.pz(site.j) / (grid.omega(site.i) * grid.d_omega());
  }
  static double top_rate(const Grid& grid) { return gamma(grid, {grid.nf(), grid.nz()}); }

  static detail::Hops hops(const AxialLattice& lattice) {
    const Grid& grid = lattice.grid();
    check(grid);
    detail::Hops hops(lattice);
    grid.for_each_site([&](Site site, Index k) {
      if (site.j == 0) return;
      const double down = gamma(grid, site);
      hops.add(k, grid.index({site.i - 1, site.j - 1}), k, lattice.volume(k) * down);
      hops.add(k, grid.index({site.i, site.j - 1}), k, lattice.volume(k) * (site.j - down));
    });
    return hops;
  }
};

}  // namespace bosekin

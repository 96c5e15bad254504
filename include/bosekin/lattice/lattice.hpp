/// The lattice for distributions that are symmetric about the z axis and even in p_z.
#pragma once

#include <numbers>

#include "bosekin/lattice/grid.hpp"
#include "bosekin/lattice/lattice_base.hpp"
#include "bosekin/lattice/quadrature.hpp"

namespace bosekin {

/// A Lattice of any quadrature: what sums and stencils take. Threads may share it.
class AxialLattice : public LatticeBase {
 public:
  /// The rows and columns of its sites.
  [[nodiscard]] const Grid& grid() const& { return grid_; }
  [[nodiscard]] Grid grid() const&& { return grid_; }

 protected:
  template <Quadrature Q>
  AxialLattice(const Grid& grid, const Q& quadrature)
      : LatticeBase(tabulate(grid, quadrature)), grid_(grid) {}

 private:
  /// d^3p / (2 pi)^3 = omega d_omega d_pz / (4 pi^2).
  template <Quadrature Q>
  static detail::SiteData tabulate(const Grid& grid, const Q& quadrature) {
    using std::numbers::pi;
    detail::SiteData data{
        .description = detail::join(
            "nf = ", grid.nf(), ", nz = ", grid.nz(), ", cutoff = ", grid.cutoff(), ", mass = ", grid.mass(),
            grid.flat() ? ", pz_cutoff = " + detail::rounded(grid.pz(grid.nz()), 12) : ""),
        .mass = grid.mass(),
        .cutoff = grid.cutoff(),
        .d_omega = grid.d_omega(),
        .d_pz = grid.d_pz(),
        .cell = grid.d_omega() * grid.d_pz() / (4 * pi * pi)};
    data.resize(grid.size());
    grid.for_each_site([&](Site site, Index k) {
      const double w = quadrature.weight(grid, site);
      detail::require(std::isfinite(w) && w > 0, "the weight of site (", site.i, ", ", site.j, ") = ", w,
                      ", but it must be finite and > 0");
      data.omega[k] = grid.omega(site.i);
      data.pz[k] = data.mean_abs_pz[k] = grid.pz(site.j);
      data.weight[k] = w;
      data.volume[k] = (site.j == 0 ? 1 : 2) * data.cell * w * data.omega[k];
      data.mean_pz2[k] = data.pz[k] * data.pz[k];
      data.mean_pperp2[k] = grid.pperp(site) * grid.pperp(site);
    });
    return data;
  }

  Grid grid_;
};

/// The (omega, p_z) lattice with the weights of Q. Copies are cheap, and threads may share it.
template <Quadrature Q = CutCell>
class Lattice : public AxialLattice {
 public:
  explicit Lattice(const LatticeSettings& settings = {}, const Q& quadrature = {})
      : AxialLattice(Grid(settings), quadrature) {}
};

}  // namespace bosekin

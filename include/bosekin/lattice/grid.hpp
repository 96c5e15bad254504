/// The geometry of the (omega, p_z) lattice: section 3 of arXiv:1506.05580.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

#include "bosekin/core/vector.hpp"

namespace bosekin {

/// The sizes of a `Lattice`, and the mass of its particles.
struct LatticeSettings {
  int nf = 192;       ///< N_f, the number of energies
  int nz = 192;       ///< N_z, the number of positive p_z
  double cutoff = 5;  ///< L, the largest momentum
  double mass = 0.1;  ///< m
  /// Columns beyond this p_z are left out, which saves time for a flat gas; their spacing stays L / N_z. With
  /// 0, all are kept.
  double pz_cutoff = 0;
};

/// The site at omega = m + i d_omega and p_z = j d_pz.
struct Site {
  int i;  ///< the row
  int j;  ///< the column
};

namespace detail {

/// d_omega = (sqrt(L^2 + m^2) - m) / N_f, after checking L and m.
[[nodiscard]] inline double energy_step(double cutoff, double mass, int nf) {
  require_between("cutoff", cutoff, 1e-30, 1e30);
  require_between("mass", mass, 0.0, 100 * cutoff);
  return cutoff * cutoff / (std::hypot(cutoff, mass) + mass) / nf;
}

}  // namespace detail

/// Where the sites are. Column j = 0...N_z holds the rows i = first_row(j)...N_f, which are those with
/// omega^2 >= m^2 + p_z^2. Sites are numbered column by column, upwards in i. Since f is even in p_z,
/// (i, -j) has the same number as (i, j). Cheap to make; threads may share it.
class Grid {
 public:
  static constexpr int max_size = 4096;  ///< of N_f and N_z

  explicit Grid(const LatticeSettings& settings) : settings_(settings) {
    detail::require_between("nf", nf(), 2, max_size);
    detail::require_between("nz", nz(), 1, max_size);
    d_omega_ = detail::energy_step(cutoff(), mass(), nf());
    d_pz_ = cutoff() / nz();
    detail::require_non_negative("pz_cutoff", settings.pz_cutoff);
    if (settings.pz_cutoff > 0)
      settings_.nz =
          static_cast<int>(std::clamp<double>(std::ceil(settings.pz_cutoff / d_pz_ - 1e-6), 1, nz()));
    offset_.push_back(0);
    int i = 1;
    for (int j = 0; j <= nz(); ++j) {
      while (i < nf() && signed_pperp2({i, j}) <= -shell_width(i)) ++i;
      first_row_.push_back(i);
      offset_.push_back(offset_.back() + nf() - i + 1);
    }
  }

  /// N_f, the last row.
  [[nodiscard]] int nf() const { return settings_.nf; }
  /// The last column: N_z, unless some are left out.
  [[nodiscard]] int nz() const { return settings_.nz; }
  /// Whether some columns are left out.
  [[nodiscard]] bool flat() const { return pz(nz()) < cutoff() - d_pz_ / 2; }
  /// L, the largest momentum.
  [[nodiscard]] double cutoff() const { return settings_.cutoff; }
  /// The particles' mass m.
  [[nodiscard]] double mass() const { return settings_.mass; }
  /// The spacing of the rows.
  [[nodiscard]] double d_omega() const { return d_omega_; }
  /// The spacing of the columns.
  [[nodiscard]] double d_pz() const { return d_pz_; }

  /// The energy of row i.
  [[nodiscard]] double omega(int i) const { return mass() + i * d_omega_; }
  /// The p_z of column j.
  [[nodiscard]] double pz(int j) const { return j * d_pz_; }
  /// Zero for a site on the mass shell, which is one with |p_perp^2| < 1e-12 omega^2.
  [[nodiscard]] double pperp(Site site) const {
    const double square = signed_pperp2(site);
    return square < shell_width(site.i) ? 0 : std::sqrt(square);
  }

  /// The number of sites with p_z >= 0.
  [[nodiscard]] Index size() const { return offset_.back(); }
  /// The lowest row of column j that lies on or above the mass shell.
  [[nodiscard]] int first_row(int j) const { return first_row_[std::abs(j)]; }
  /// Whether the grid has this site; j may have either sign.
  [[nodiscard]] bool contains(Site site) const {
    return std::abs(site.j) <= nz() && site.i >= first_row(site.j) && site.i <= nf();
  }
  /// The number of a site that the grid contains.
  [[nodiscard]] Index index(Site site) const {
    return offset_[std::abs(site.j)] + site.i - first_row(site.j);
  }

  /// Calls visit(site, index) for each site with p_z >= 0, in order.
  template <std::invocable<Site, Index> Visit>
  void for_each_site(Visit&& visit) const {
    Index index = 0;
    for (int j = 0; j <= nz(); ++j) {
      for (int i = first_row(j); i <= nf(); ++i) visit(Site{i, j}, index++);
    }
  }

 private:
  [[nodiscard]] double signed_pperp2(Site site) const {
    const double kinetic = site.i * d_omega_;
    return kinetic * (kinetic + 2 * mass()) - pz(site.j) * pz(site.j);
  }
  [[nodiscard]] double shell_width(int i) const { return 1e-12 * omega(i) * omega(i); }

  LatticeSettings settings_;
  double d_omega_ = 0;
  double d_pz_ = 0;
  std::vector<int> first_row_;
  std::vector<Index> offset_;
};

}  // namespace bosekin

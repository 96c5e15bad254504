/// The fast collision sum. I4 = integral r dr J0(p1 r) J0(p2 r) J0(p3 r) J0(p4 r) is a product under
/// the integral, so at each r the sum over particles 2, 3 and 4 is a convolution in (omega, p_z).
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bosekin/collision/partial_sums.hpp"
#include "bosekin/collision/spectral/convolution.hpp"
#include "bosekin/collision/spectral/radial_nodes.hpp"
#include "bosekin/lattice/lattice.hpp"
#include "bosekin/parallel/any_executor.hpp"

namespace bosekin {

struct SpectralSettings {
  int radial_nodes = 0;  ///< N_r; 0 chooses it from the mass and the lattice
  double range = 1;      ///< R / L; a larger one has fewer aliases, and needs more nodes in proportion
};

/// Costs N_r N_f N_z log(N_f N_z). It conserves number and energy to round-off with any nodes, and
/// equilibria are exact fixed points. Threads and ranks share out the nodes, a SIMD register's worth at a
/// time. Threads may not share it.
class SpectralSum {
 public:
  static constexpr int max_radial_nodes = 65536;

  template <Executor E = Serial>
  explicit SpectralSum(const AxialLattice& lattice, const SpectralSettings& settings = {}, E executor = {})
      : lattice_(lattice),
        executor_(std::move(executor)),
        radial_nodes_(radial_nodes(lattice.grid(), settings)),
        range_(settings.range),
        weighted_f_(lattice.size()) {
    const detail::Share share(detail::packs_for(radial_nodes_), executor_);
    packs_.resize(share.size());
    // Large arrays are made inside for_each, so that a rank that runs out of memory ends all of them.
    executor_.for_each(1, [&](Index /*piece*/, int /*worker*/) {
      partial_ = detail::PartialSums(lattice.size() + 1, share.size());
      for (int k = 0; k < executor_.workers(); ++k) workspaces_.emplace_back(lattice.grid());
    });
    executor_.for_each(share.size(), [&](Index piece, int worker) {
      packs_[piece] = tabulate(share[piece], settings.range * lattice.cutoff());
      workspaces_[worker].prepare(packs_[piece], detail::data(lattice).weight);
    });
  }

  /// The memory that each rank will need.
  template <Executor E = Serial>
  [[nodiscard]] static double bytes_needed(const LatticeSettings& lattice,
                                           const SpectralSettings& settings = {}, const E& executor = {}) {
    const Grid grid(lattice);
    const Index packs = (detail::packs_for(radial_nodes(grid, settings)) - 1) / executor.ranks() + 1;
    const auto each = static_cast<double>(sizeof(detail::Pack) * grid.size() +
                                          sizeof(detail::Complex) * detail::Convolution::frequencies(grid));
    return static_cast<double>(packs) * each + detail::PartialSums::bytes_needed(grid.size() + 1, packs) +
           executor.workers() * detail::Convolution::bytes_needed(grid);
  }

  /// The number of nodes that these settings mean on this grid.
  [[nodiscard]] static int radial_nodes(const Grid& grid, const SpectralSettings& settings = {}) {
    detail::require_between("range", settings.range, 1.0, 4.0);
    if (settings.radial_nodes == 0) return detail::default_radial_nodes(grid, settings.range * grid.cutoff());
    detail::require_between("radial_nodes", settings.radial_nodes, 1, max_radial_nodes);
    return settings.radial_nodes;
  }

  [[nodiscard]] const AxialLattice& lattice() const { return lattice_; }

  void evaluate(Factors factors, const ConstVectorRef& f, VectorRef gain, VectorRef loss) {
    detail::check_sum_arguments(lattice_, f, gain, loss);
    detail::require_one_problem(executor_, lattice_, factors, f, radial_nodes_, range_);
    weighted_f_ = detail::data(lattice_).weight.cwiseProduct(f.head(lattice_.size()));
    executor_.for_each(std::ssize(packs_), [&](Index piece, int worker) {
      workspaces_[worker].evaluate(packs_[piece], factors, weighted_f_, f[lattice_.size()],
                                   partial_.gain(piece), partial_.loss(piece));
    });
    partial_.collect(executor_, gain, loss);
  }

 private:
  /// The weights and Bessel functions of pack number `pack`. Lanes past the last node stay zero.
  [[nodiscard]] detail::NodePack tabulate(Index pack, double range) const {
    const Grid& grid = lattice_.grid();
    detail::NodePack nodes{.bessel = std::vector<detail::Pack>(grid.size())};
    const int before = static_cast<int>(pack) * detail::lanes;
    for (int lane = 0; lane < std::min(detail::lanes, radial_nodes_ - before); ++lane) {
      const detail::RadialNode node = detail::radial_node(before + lane + 1, radial_nodes_, range);
      nodes.weight[lane] = node.weight * detail::Convolution::normalisation(grid);
      grid.for_each_site([&](Site site, Index k) {
        nodes.bessel[k][lane] = detail::bessel_j0(detail::spectral_pperp(grid, site) * node.r);
      });
    }
    return nodes;
  }

  AxialLattice lattice_;
  detail::AnyExecutor executor_;
  int radial_nodes_;
  double range_;
  Vector weighted_f_;
  std::vector<detail::NodePack> packs_;
  std::vector<detail::Convolution> workspaces_;
  detail::PartialSums partial_;
};

}  // namespace bosekin

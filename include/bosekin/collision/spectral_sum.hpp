/// The fast collision sum. I4 = integral r dr J0(p1 r) J0(p2 r) J0(p3 r) J0(p4 r) is a product under
/// the integral, so at each r the sum over particles 2, 3 and 4 is a convolution in (omega, p_z).
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "bosekin/collision/partial_sums.hpp"
#include "bosekin/collision/spectral/convolution.hpp"
#include "bosekin/collision/spectral/missing_modes.hpp"
#include "bosekin/collision/spectral/radial_nodes.hpp"
#include "bosekin/core/in_use.hpp"
#include "bosekin/lattice/lattice.hpp"
#include "bosekin/parallel/any_executor.hpp"

namespace bosekin {

/// The accuracy of a `SpectralSum`.
struct SpectralSettings {
  int radial_nodes = 0;  ///< N_r; 0 chooses it from the mass and the lattice
  double range = 1;      ///< R / L; a larger one has fewer aliases, and needs more nodes in proportion
  /// Whether p_z may wrap round at the last column, which saves a third of the time and of the memory. It
  /// conserves as well, and is as accurate if f is negligible there.
  bool wraps = false;
};

/// Costs N_r N_f N_z log(N_f N_z). It conserves number and energy to round-off with any nodes, and
/// equilibria are exact fixed points. Threads and ranks share out the nodes, a SIMD register's worth at a
/// time. Threads may not share it, but a copy for each is cheap: copies share the tables.
class SpectralSum {
 public:
  static constexpr int max_radial_nodes = 65536;  ///< the most that may be asked for

  template <Executor E = Serial>
  explicit SpectralSum(const AxialLattice& lattice, const SpectralSettings& settings = {}, E executor = {})
      : lattice_(lattice),
        executor_(std::move(executor)),
        radial_nodes_(radial_nodes(lattice.grid(), settings)),
        range_(settings.range),
        wraps_(settings.wraps),
        weighted_f_(lattice.size()) {
    const detail::Share share(detail::packs_for(radial_nodes_), executor_);
    std::vector<detail::NodePack> packs(share.size());
    // Large arrays are made inside for_each, so that a rank that runs out of memory ends all of them.
    executor_.for_each(1, [&](Index /*piece*/, int /*worker*/) {
      partial_ = detail::PartialSums(lattice.size() + 1, share.size());
      for (int k = 0; k < executor_.workers(); ++k) workspaces_.emplace_back(lattice.grid(), settings.wraps);
    });
    const double range = settings.range * lattice.cutoff();
    const detail::BesselTable j0(lattice.cutoff() *
                                 detail::radial_node(radial_nodes_, radial_nodes_, range).r);
    executor_.for_each(share.size(), [&](Index piece, int worker) {
      packs[piece] = tabulate(share[piece], radial_nodes_, range, j0);
      workspaces_[worker].prepare(packs[piece], detail::data(lattice).weight);
    });
    packs_ = std::make_shared<const std::vector<detail::NodePack>>(std::move(packs));
  }

  /// The memory that each rank will need.
  template <Executor E = Serial>
  [[nodiscard]] static double bytes_needed(const LatticeSettings& lattice,
                                           const SpectralSettings& settings = {}, const E& executor = {}) {
    const Grid grid(lattice);
    const Index packs = (detail::packs_for(radial_nodes(grid, settings)) - 1) / executor.ranks() + 1;
    const auto each =
        static_cast<double>(sizeof(detail::Pack) * grid.size() +
                            sizeof(detail::Complex) * detail::Convolution::frequencies(grid, settings.wraps));
    return static_cast<double>(packs) * each + detail::PartialSums::bytes_needed(grid.size() + 1, packs) +
           executor.workers() * detail::Convolution::bytes_needed(grid, settings.wraps);
  }

  /// The number of nodes that these settings mean on this grid.
  [[nodiscard]] static int radial_nodes(const Grid& grid, const SpectralSettings& settings = {}) {
    detail::require_between("range", settings.range, 1.0, 4.0);
    if (settings.radial_nodes == 0) return detail::default_radial_nodes(grid, settings.range * grid.cutoff());
    detail::require_between("radial_nodes", settings.radial_nodes, 1, max_radial_nodes);
    return settings.radial_nodes;
  }

  /// The lattice on which it works.
  [[nodiscard]] const AxialLattice& lattice() const { return lattice_; }

  /// `soft` is for Collision's use.
  void evaluate(Factors factors, const ConstVectorRef& f, VectorRef gain, VectorRef loss,
                detail::SoftTerms soft = {}) {
    detail::check_sum_arguments(lattice_, f, gain, loss);
    const detail::InUse::Claim claim(in_use_, "SpectralSum");
    detail::require_one_problem(executor_, lattice_, factors, f, radial_nodes_, range_, wraps_);
    weighted_f_ = detail::data(lattice_).weight.cwiseProduct(f.head(lattice_.size()));
    executor_.for_each(std::ssize(*packs_), [&](Index piece, int worker) {
      workspaces_[worker].evaluate((*packs_)[piece], factors, soft, weighted_f_, f[lattice_.size()],
                                   partial_.gain(piece), partial_.loss(piece));
    });
    partial_.collect(executor_, gain, loss);
  }

 private:
  /// The weights and Bessel functions of pack number `pack`, of `count` nodes in all. Lanes past the last
  /// node have no weight.
  [[nodiscard]] detail::NodePack tabulate(Index pack, int count, double range,
                                          const detail::BesselTable& j0) const {
    const Grid& grid = lattice_.grid();
    const detail::MissingModes missing(lattice_);
    detail::NodePack nodes{.bessel = std::vector<detail::Pack>(grid.size()),
                           .missing = std::vector<detail::Pack>(missing.columns())};
    const int before = static_cast<int>(pack) * detail::lanes;
    detail::Pack r{};
    for (int lane = 0; lane < std::min(detail::lanes, count - before); ++lane) {
      const detail::RadialNode node = detail::radial_node(before + lane + 1, count, range);
      r[lane] = node.r;
      nodes.weight[lane] = node.weight * workspaces_[0].normalisation();
      for (int j = 1; j <= std::ssize(nodes.missing); ++j)
        nodes.missing[j - 1][lane] = missing.share(j, node.r, j0);
    }
    grid.for_each_site([&](Site site, Index k) {
      const double pperp = detail::spectral_pperp(grid, site);
      for (int lane = 0; lane < detail::lanes; ++lane) nodes.bessel[k][lane] = j0(pperp * r[lane]);
    });
    return nodes;
  }

  AxialLattice lattice_;
  detail::AnyExecutor executor_;
  int radial_nodes_;
  double range_;
  bool wraps_;
  Vector weighted_f_;
  std::shared_ptr<const std::vector<detail::NodePack>> packs_;
  std::vector<detail::Convolution> workspaces_;
  detail::PartialSums partial_;
  detail::InUse in_use_;
};

}  // namespace bosekin

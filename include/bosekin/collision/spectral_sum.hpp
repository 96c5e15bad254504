/// The fast collision sum. I4 = integral r dr J0(p1 r) J0(p2 r) J0(p3 r) J0(p4 r) is a product under
/// the integral, so at each r the sum over particles 2, 3 and 4 is a convolution in (omega, p_z).
#pragma once

#include <functional>
#include <utility>

#include "bosekin/collision/soft_modes.hpp"
#include "bosekin/collision/spectral/radial_nodes.hpp"
#include "bosekin/collision/sum.hpp"
#include "bosekin/core/compiled.hpp"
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
/// equilibria are exact fixed points. Threads and ranks share out the nodes. Threads may not share it, but a
/// copy for each is cheap: copies share the tables.
class SpectralSum {
 public:
  static constexpr int max_radial_nodes = 65536;  ///< the most that may be asked for

  template <Executor E = Serial>
  explicit SpectralSum(const AxialLattice& lattice, const SpectralSettings& settings = {}, E executor = {})
      : lattice_(lattice), evaluate_(plan(lattice, settings, detail::AnyExecutor(std::move(executor)))) {}

  /// The memory that each rank will need.
  template <Executor E = Serial>
  [[nodiscard]] static double bytes_needed(const LatticeSettings& lattice,
                                           const SpectralSettings& settings = {}, const E& executor = {}) {
    return bytes_for(Grid(lattice), settings, executor.ranks(), executor.workers());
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
                SoftTerms soft = {}) {
    detail::check_sum_arguments(lattice_, f, gain, loss);
    const detail::InUse::Claim claim(in_use_, "SpectralSum");
    evaluate_(factors, f, gain, loss, soft);
  }

 private:
  /// It holds all that depends on the width of a register.
  using Plan = std::function<void(Factors, const ConstVectorRef&, VectorRef&, VectorRef&, SoftTerms)>;

  [[nodiscard]] static Plan plan(const AxialLattice& lattice, const SpectralSettings& settings,
                                 const detail::AnyExecutor& executor);
  [[nodiscard]] static double bytes_for(const Grid& grid, const SpectralSettings& settings, int ranks,
                                        int workers);

  AxialLattice lattice_;
  Plan evaluate_;
  detail::InUse in_use_;
};

}  // namespace bosekin

#ifndef BOSEKIN_COMPILED
#include "bosekin/collision/spectral_sum.impl.hpp"
#endif

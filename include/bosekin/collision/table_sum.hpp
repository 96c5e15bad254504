/// The exact collision sum, with the kernel stored.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "bosekin/collision/partial_sums.hpp"
#include "bosekin/collision/table_block.hpp"
#include "bosekin/core/in_use.hpp"
#include "bosekin/parallel/any_executor.hpp"

namespace bosekin {

/// Equal to DirectSum to round-off. Its memory grows as (N_f N_z)^3 and is 2 GB at 64 x 32; ranks share
/// it out, by total energy. Threads may not share it, but a copy for each is cheap: copies share the table.
class TableSum {
 public:
  template <Kernel K = AgmKernel, Executor E = Serial>
  explicit TableSum(const AxialLattice& lattice, const K& kernel = {}, E executor = {})
      : lattice_(lattice), executor_(std::move(executor)) {
    const Grid& grid = lattice.grid();
    const detail::Modes modes(lattice);
    const detail::Share energies(2 * Index{grid.nf()}, executor_);
    Blocks blocks(energies.size());
    executor_.for_each(energies.size(), [&](Index piece, int /*worker*/) {
      for (int pz = 0; pz <= 2 * grid.nz(); ++pz) {
        blocks[piece].emplace_back(grid, modes, Site{total_energy(grid, energies[piece]), pz}, kernel);
      }
    });
    blocks_ = std::make_shared<const Blocks>(std::move(blocks));
    // No block has more unordered pairs than half the sites of both signs, and the condensate's.
    workspaces_.assign(executor_.workers(), detail::TableWorkspace(grid.size() + 2));
    partial_ = detail::PartialSums(grid.size() + 1, energies.size());
  }

  /// The memory that each rank will need. On a large lattice it is estimated from a sample of the blocks.
  template <Executor E = Serial>
  [[nodiscard]] static double bytes_needed(const LatticeSettings& settings, const E& executor = {}) {
    const Grid grid(settings);
    const int samples = grid.size() < 100'000 ? 32 : 4;
    const int stride_i = 1 + (grid.nf() - 1) / samples, stride_j = 1 + (grid.nz() - 1) / samples;
    double bytes = 0;
    for (int i = 1 + stride_i / 2; i <= 2 * grid.nf(); i += stride_i) {
      for (int j = stride_j / 2; j <= 2 * grid.nz(); j += stride_j) {
        Index pairs = 0;
        detail::for_each_unordered_pair(grid, {i, j}, [&](Site /*x*/, Site /*y*/) { ++pairs; });
        bytes += detail::TableBlock::bytes_needed(pairs) * stride_i * stride_j;
      }
    }
    return (bytes + detail::PartialSums::bytes_needed(grid.size() + 1, 2 * Index{grid.nf()})) /
           executor.ranks();
  }

  /// The lattice on which it works.
  [[nodiscard]] const AxialLattice& lattice() const { return lattice_; }

  /// The gain and the loss at each site, as `Sum` defines them.
  void evaluate(Factors factors, const ConstVectorRef& f, VectorRef gain, VectorRef loss) {
    detail::check_sum_arguments(lattice_, f, gain, loss);
    const detail::InUse::Claim claim(in_use_, "TableSum");
    detail::require_one_problem(executor_, lattice_, factors, f);
    executor_.for_each(std::ssize(*blocks_), [&](Index piece, int worker) {
      partial_.gain(piece).setZero();
      partial_.loss(piece).setZero();
      for (const detail::TableBlock& block : (*blocks_)[piece]) {
        block.apply(factors, f, workspaces_[worker], partial_.gain(piece), partial_.loss(piece));
      }
    });
    partial_.collect(executor_, gain, loss);
  }

 private:
  using Blocks = std::vector<std::vector<detail::TableBlock>>;  ///< by total energy, and then p_z

  /// The cheap low energies come last, which lets the threads finish together.
  [[nodiscard]] static int total_energy(const Grid& grid, Index piece) {
    return 2 * grid.nf() - static_cast<int>(piece);
  }

  AxialLattice lattice_;
  detail::AnyExecutor executor_;
  std::shared_ptr<const Blocks> blocks_;
  std::vector<detail::TableWorkspace> workspaces_;
  detail::PartialSums partial_;
  detail::InUse in_use_;
};

}  // namespace bosekin

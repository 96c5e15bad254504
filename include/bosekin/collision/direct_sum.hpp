/// The collision sum of arXiv:1506.05580, term by term.
#pragma once

#include <span>
#include <utility>

#include "bosekin/collision/pairs.hpp"
#include "bosekin/collision/sum.hpp"
#include "bosekin/parallel/any_executor.hpp"

namespace bosekin {

/// Calls the kernel for each of the (N_f N_z)^3 terms, and stores nothing. Terms with an infinite I4 are
/// left out. It is the oracle for the other sums. Threads may share it if its executor allows that.
template <Kernel K = AgmKernel>
class DirectSum {
 public:
  template <Executor E = Serial>
  explicit DirectSum(const AxialLattice& lattice, K kernel = {}, E executor = {})
      : lattice_(lattice), modes_(lattice), kernel_(std::move(kernel)), executor_(std::move(executor)) {}

  /// The lattice on which it works.
  [[nodiscard]] const AxialLattice& lattice() const { return lattice_; }

  /// The gain and the loss at each site, as `Sum` defines them.
  void evaluate(Factors factors, const ConstVectorRef& f, VectorRef gain, VectorRef loss) const {
    detail::check_sum_arguments(lattice_, f, gain, loss);
    detail::require_one_problem(executor_, lattice_, factors, f);
    gain.setZero();
    loss.setZero();
    const Grid& grid = lattice_.grid();
    const detail::Share rows(grid.nf() + 1, executor_);
    executor_.for_each(rows.size(), [&](Index piece, int /*worker*/) {
      const int i = static_cast<int>(rows[piece]);
      for (int j = 0; j == 0 || grid.contains({i, j}); ++j) {
        const Index k = detail::entry(grid, {i, j});
        sum_site({i, j}, factors, f, gain[k], loss[k]);
      }
    });
    executor_.sum(std::span(gain.data(), gain.size()));
    executor_.sum(std::span(loss.data(), loss.size()));
  }

 private:
  void sum_site(Site one, Factors factors, const ConstVectorRef& f, double& gain, double& loss) const {
    const Grid& grid = lattice_.grid();
    const auto collide_with = [&](Site two) {
      const Index k2 = detail::entry(grid, two);
      detail::add_partner(factors, modes_.weight[k2], detail::occupant(f, k2),
                          sum_pairs(one, two, factors, f), gain, loss);
    };
    if (one.i != 0) collide_with({0, 0});
    for (int j = -grid.nz(); j <= grid.nz(); ++j) {
      for (int i = grid.first_row(j); i <= grid.nf(); ++i) collide_with({i, j});
    }
  }

  /// The sums of w3 w4 I4 a34 and w3 w4 I4 b34.
  [[nodiscard]] detail::PairFactors sum_pairs(Site one, Site two, Factors factors,
                                              const ConstVectorRef& f) const {
    const Grid& grid = lattice_.grid();
    const Vector& pperp = modes_.pperp;
    const Vector& w = modes_.weight;
    const double p1 = pperp[detail::entry(grid, one)];
    const double p2 = pperp[detail::entry(grid, two)];
    const bool condensed = one.i == 0 || two.i == 0;
    detail::PairFactors sum;
    detail::for_each_pair(grid, {one.i + two.i, one.j + two.j}, [&](Site x, Site y) {
      if (condensed && (x.i == 0 || y.i == 0)) return;
      const Index k3 = detail::entry(grid, x);
      const Index k4 = detail::entry(grid, y);
      sum.add(w[k3] * w[k4] * detail::finite_i4(kernel_, p1, p2, pperp[k3], pperp[k4]),
              detail::pair_factors(factors, detail::occupant(f, k3), detail::occupant(f, k4)));
    });
    return sum;
  }

  AxialLattice lattice_;
  detail::Modes modes_;
  K kernel_;
  detail::AnyExecutor executor_;
};

}  // namespace bosekin

/// The exact collision sum for a distribution that depends on |p| alone:
///
///     C = g^4 / (128 pi^3 omega1 p1) integral d_omega3 d_omega4 min(p1, p2, p3, p4) F.
#pragma once

#include <algorithm>
#include <vector>

#include "bosekin/collision/sum.hpp"
#include "bosekin/core/in_use.hpp"
#include "bosekin/lattice/isotropic_lattice.hpp"

namespace bosekin {

/// At a fixed total energy, min(p) depends only on the softer particle of each pair, so running sums
/// over the pairs give every site's term at once: O(N^2) time and O(N) memory. The condensate is the
/// softest site, and its c stands for p f. Threads may not share it.
class IsotropicSum {
 public:
  explicit IsotropicSum(const IsotropicLattice& lattice)
      : lattice_(lattice),
        rows_(lattice.size() + 1),
        pairs_(lattice.size() + 1),
        harder_(lattice.size() + 2) {
    for (Index k = 0; k < lattice.size(); ++k)
      rows_[k + 1] = {.p = lattice.momentum(k), .w = lattice.weight(k)};
  }

  /// The lattice on which it works.
  [[nodiscard]] const IsotropicLattice& lattice() const { return lattice_; }

  /// The gain and the loss at each site, as `Sum` defines them.
  void evaluate(Factors factors, const ConstVectorRef& f, VectorRef gain, VectorRef loss) {
    detail::check_sum_arguments(lattice_, f, gain, loss);
    const detail::InUse::Claim claim(in_use_, "IsotropicSum");
    const Index n = lattice_.size();
    const auto entry = [n](Index i) { return i == 0 ? n : i - 1; };
    for (Index i = 0; i <= n; ++i) {
      rows_[i].occupant = detail::occupant(f, entry(i));
      rows_[i].gain = rows_[i].loss = 0;
    }
    for (Index total = 2; total <= 2 * n; ++total) add_energy(total, factors);
    for (Index i = 0; i <= n; ++i) {
      // In the normalisation that Collision applies to every sum, the kernel is min(p) / (2 p1).
      gain[entry(i)] = rows_[i].gain / (2 * rows_[i].p);
      loss[entry(i)] = rows_[i].loss / (2 * rows_[i].p);
    }
  }

 private:
  /// The site at omega = m + i d_omega; the defaults are the condensate's, at i = 0.
  struct Row {
    double p = 1;
    double w = 1;
    detail::Occupant occupant{};
    double gain = 0;
    double loss = 0;
  };

  /// All collisions among the pairs (i, total - i), which are numbered by their softer site i.
  void add_energy(Index total, Factors factors) {
    const Index first = std::max<Index>(0, total - lattice_.size());
    const Index last = total / 2;
    harder_[last + 1] = {};
    for (Index i = last; i >= first; --i) {
      const Row &x = rows_[i], &y = rows_[total - i];
      pairs_[i] = {};
      pairs_[i].add((2 * i == total ? 1 : 2) * x.w * y.w,
                    detail::pair_factors(factors, x.occupant, y.occupant));
      harder_[i] = harder_[i + 1];
      harder_[i].add(1, pairs_[i]);
    }
    detail::PairFactors softer;
    for (Index i = first; i <= last; ++i) {
      Row &x = rows_[i], &y = rows_[total - i];
      // The condensate's pair, i = 0, does not collide with itself.
      detail::PairFactors others = softer;
      others.add(x.p, harder_[std::max<Index>(i, 1)]);
      detail::add_partner(factors, y.w, y.occupant, others, x.gain, x.loss);
      if (2 * i != total) detail::add_partner(factors, x.w, x.occupant, others, y.gain, y.loss);
      softer.add(x.p, pairs_[i]);
    }
  }

  IsotropicLattice lattice_;
  std::vector<Row> rows_;
  std::vector<detail::PairFactors> pairs_;
  std::vector<detail::PairFactors> harder_;  ///< the sum of pairs_ from i upwards
  detail::InUse in_use_;
};

}  // namespace bosekin

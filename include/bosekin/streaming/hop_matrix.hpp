/// The hops of a stencil, as the matrix S in d(tau f) / d ln tau = S (tau f).
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "bosekin/core/bundle.hpp"
#include "bosekin/streaming/hops.hpp"

// After vector.hpp, which must be the first to include Eigen.
#include <Eigen/SparseCore>

namespace bosekin::detail {

/// Acts on the parts of f: entry 2k is the smooth part at site k, and entry 2k + 1 the rest. The products are
/// written out, since Eigen's own would start threads whatever the executor. Threads may share it.
class HopMatrix {
 public:
  HopMatrix(const AxialLattice& lattice, const Hops& smooth, const Hops& positive)
      : by_source_(lattice.size(), 2 * lattice.size()), first_drained_(lattice.size() + 1) {
    Eigen::SparseMatrix<double> rule(lattice.size(), lattice.size()), other = rule;
    rule.setFromTriplets(smooth.entries().begin(), smooth.entries().end());
    other.setFromTriplets(positive.entries().begin(), positive.entries().end());
    const SiteData& sites = data(lattice);
    energy_defect_.resize(2 * lattice.size());
    by_source_.reserve(rule.nonZeros() + other.nonZeros());
    for (Index part = 0; part < 2 * lattice.size(); ++part) {
      const Index site = part / 2;
      energy_defect_[part] = -sites.volume[site] * sites.mean_pz2[site] / sites.omega[site];
      by_source_.startVec(part);
      for (Eigen::SparseMatrix<double>::InnerIterator it(part % 2 == 0 ? rule : other, site); it; ++it) {
        by_source_.insertBack(it.row(), part) = it.value();
        energy_defect_[part] -= it.value() * sites.volume[it.row()] * sites.omega[it.row()];
        if (other.nonZeros() > 0 && it.value() < 0 && it.row() != site) drained_.push_back(it.index());
      }
      first_drained_[site + 1] = static_cast<int>(drained_.size());
    }
    by_source_.finalize();
    by_target_ = by_source_;
  }

  /// The share of f at a site that is smooth: at most 64 times the least f among the sites that its hops
  /// drain, so that an empty site loses nothing. A lower factor would cut into peaks that are resolved.
  template <class Values>
  [[nodiscard]] double smooth_share(Index site, const Values& f) const {
    double least = std::numeric_limits<double>::infinity();
    for (int k = first_drained_[site]; k < first_drained_[site + 1]; ++k)
      least = std::min(least, f[drained_[k]]);
    const double most = 64 * std::max(least, 0.0), own = std::abs(f[site]);
    return own <= most ? 1 : most / own;
  }

  /// Adds to `rate` what the two parts of f at one site give.
  void scatter(Index site, double smooth, double rest, VectorRef rate) const {
    for (const Index part : {2 * site, 2 * site + 1}) {
      for (Eigen::SparseMatrix<double>::InnerIterator it(by_source_, part); it; ++it)
        rate[it.row()] += it.value() * (part == 2 * site ? smooth : rest);
    }
  }

  /// The rate at one site, for each of four vectors of parts.
  [[nodiscard]] Eigen::RowVector4d gather(Index site, const Bundle::Array& parts) const {
    const int* const part = by_target_.innerIndexPtr();
    const double* const entry = by_target_.valuePtr();
    const int end = by_target_.outerIndexPtr()[site + 1];
    // Two sums, as each addition waits for the one before.
    Eigen::RowVector4d even = Eigen::RowVector4d::Zero(), odd = even;
    int k = by_target_.outerIndexPtr()[site];
    for (; k + 1 < end; k += 2) {
      even += entry[k] * parts.row(part[k]);
      odd += entry[k + 1] * parts.row(part[k + 1]);
    }
    if (k < end) even += entry[k] * parts.row(part[k]);
    return even + odd;
  }

  /// The energy that the hops should move, less what they do.
  [[nodiscard]] double energy_defect(const ConstVectorRef& f) const {
    double defect = 0;
    for (Index site = 0; site < by_source_.rows(); ++site) {
      const double smooth = smooth_share(site, f) * f[site];
      defect += energy_defect_[2 * site] * smooth + energy_defect_[2 * site + 1] * (f[site] - smooth);
    }
    return defect;
  }

 private:
  Eigen::SparseMatrix<double> by_source_;
  Eigen::SparseMatrix<double, Eigen::RowMajor> by_target_;
  std::vector<int> first_drained_, drained_;
  Vector energy_defect_;  ///< for each part
};

}  // namespace bosekin::detail

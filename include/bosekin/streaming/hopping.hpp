/// Longitudinal expansion, df/dtau = (p_z / tau) df/dp_z, as particles that hop between sites and are
/// diluted as 1/tau. Whatever leaves one site reaches another, so tau n is conserved by construction.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <utility>

#include "bosekin/core/bundle.hpp"
#include "bosekin/parallel/any_executor.hpp"
#include "bosekin/streaming/hops.hpp"
#include "bosekin/streaming/streaming.hpp"

namespace bosekin::detail {

struct HoppingAccess;

/// The base of the stencils. Copies share the matrix. Threads may share it if its executor allows that.
class Hopping {
 public:
  /// The volume grows as tau to this power.
  static constexpr int expanding_directions = 1;

  /// The lattice on which it works.
  [[nodiscard]] const AxialLattice& lattice() const { return lattice_; }

  /// Adds the streaming of f and the dilution of n_c, at the time tau, to `rate`.
  void add_rate(double tau, const ConstVectorRef& values, VectorRef rate) const {
    require_positive("with expansion, the time", tau);
    require_size("values", values.size(), lattice_.size() + 1);
    require_size("the rate", rate.size(), lattice_.size() + 1);
    rate -= values / tau;
    for (Index site = 0; site < lattice_.size(); ++site) {
      const double smooth = matrix_->smooth_share(site, values) * values[site];
      matrix_->scatter(site, smooth / tau, (values[site] - smooth) / tau, rate);
    }
    restore_energy(tau, values, rate);
  }

 protected:
  /// `radius` bounds the spectrum of S.
  Hopping(const AxialLattice& lattice, HopMatrix matrix, double radius, AnyExecutor executor)
      : lattice_(lattice),
        matrix_(std::make_shared<const HopMatrix>(std::move(matrix))),
        radius_(radius),
        executor_(std::move(executor)) {}

 private:
  friend HoppingAccess;

  /// Makes d(tau energy) / d tau = -P_L exact. What the hops miss is spread over all particles, as a term
  /// |f| (omega - <omega>) that changes no number and, unlike a fix at each site, keeps f smooth.
  void restore_energy(double tau, const ConstVectorRef& values, VectorRef rate) const {
    const SiteData& sites = data(lattice_);
    const auto f = values.head(lattice_.size()).array();
    const auto number = sites.volume.array() * f.abs();
    const double total = number.sum();
    if (!(total > 0)) return;
    const auto excess = sites.omega.array() - (number * sites.omega.array()).sum() / total;
    // Particles that all have nearly one energy cannot carry the term.
    const double spread =
        std::max((number * excess.square()).sum(), 0.01 * total * sites.d_omega * sites.d_omega);
    rate.head(lattice_.size()).array() += matrix_->energy_defect(values) / (spread * tau) * f.abs() * excess;
  }

  AxialLattice lattice_;
  std::shared_ptr<const HopMatrix> matrix_;
  double radius_;
  AnyExecutor executor_;
};

/// Whether HoppingAccess knows all that a streaming term does; a class derived from a stencil may do more.
template <class S>
inline constexpr bool is_plain_stencil = false;

struct HoppingAccess {
  /// The part of the term that `carry` leaves out.
  static void add_rest(const Hopping& stencil, double tau, const ConstVectorRef& values, VectorRef rate) {
    stencil.restore_energy(tau, values, rate);
  }

  /// Streams each vector of a bundle of (tau values) from one time to a later one: multiplies it by
  /// exp(S ln(to / from)), as a Taylor series of degree 4 in steps short enough to be stable. The first
  /// vector decides how all are split between the two rules, so they undergo one linear map.
  static void carry(const Hopping& stencil, double from, double to, Bundle& bundle) {
    const double span = std::log(to / from);
    const double steps = std::ceil(span * std::max(stencil.radius_ / 2.5, 20.0));
    for (Index step = 0; step < static_cast<Index>(steps); ++step) taylor_step(stencil, span / steps, bundle);
  }

 private:
  /// Each rank streams its own sites. A hop spans at most two columns, so rather than ask the others after
  /// each product, it also computes a margin that narrows by that much each time.
  static void taylor_step(const Hopping& stencil, double h, Bundle& bundle) {
    const HopMatrix& s = *stencil.matrix_;
    const AnyExecutor& executor = stencil.executor_;
    const Index n = stencil.lattice_.size(), reach = 3 * Index{stencil.lattice_.grid().nf()};
    const Index begin = n * executor.rank() / executor.ranks(),
                end = n * (executor.rank() + 1) / executor.ranks();
    const auto for_each_site = [&](int margins, auto visit) {
      const Index low = std::max<Index>(begin - margins * reach, 0),
                  count = std::min(end + margins * reach, n) - low;
      // Waking a thread takes as long as some thousand sites do.
      const Index pieces = std::clamp<Index>(count / 1024, 1, executor.workers());
      executor.for_each(pieces, [&](Index piece, int /*worker*/) {
        const Index last = low + count * (piece + 1) / pieces;
        for (Index site = low + count * piece / pieces; site < last; ++site) visit(site);
      });
    };
    Bundle::Array& y = bundle.vectors;
    const auto split = [&](Index site, const Eigen::RowVector4d& x, Bundle::Array& parts) {
      parts.row(2 * site) = bundle.shares[site] * x;
      parts.row(2 * site + 1) = (1 - bundle.shares[site]) * x;
    };
    for_each_site(4, [&](Index site) {
      bundle.shares[site] = s.smooth_share(site, y.col(0));
      split(site, y.row(site), bundle.parts[0]);
    });
    for (int term = 4; term > 1; --term) {
      const Bundle::Array& x = bundle.parts[term % 2];
      for_each_site(term - 1, [&](Index site) {
        split(site, y.row(site) + h / term * s.gather(site, x), bundle.parts[1 - term % 2]);
      });
    }
    for_each_site(0, [&](Index site) { y.row(site) += h * s.gather(site, bundle.parts[1]); });
    if (executor.ranks() == 1) return;
    y.topRows(begin).setZero();
    y.middleRows(end, n - end).setZero();
    executor.sum(std::span(y.data(), 4 * n));
  }
};

}  // namespace bosekin::detail

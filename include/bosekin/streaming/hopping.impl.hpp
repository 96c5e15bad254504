#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <utility>

#include "bosekin/streaming/hop_matrix.hpp"
#include "bosekin/streaming/hopping.hpp"

namespace bosekin::detail {

BOSEKIN_INLINE Hopping::Hopping(const AxialLattice& lattice, const Hops& smooth, const Hops& positive,
                                double radius, AnyExecutor executor)
    : lattice_(lattice),
      matrix_(std::make_shared<const HopMatrix>(lattice, smooth, positive)),
      radius_(radius),
      executor_(std::move(executor)) {}

BOSEKIN_INLINE void Hopping::add_rate(double tau, const ConstVectorRef& values, VectorRef rate) const {
  require_positive("with expansion, the time", tau);
  require_size("values", values.size(), lattice_.size() + 1);
  require_size("the rate", rate.size(), lattice_.size() + 1);
  rate -= values / tau;
  for (Index site = 0; site < lattice_.size(); ++site) {
    const double smooth = matrix_->smooth_share(site, values) * values[site];
    matrix_->scatter(site, smooth / tau, (values[site] - smooth) / tau, rate);
  }
  add_rest(tau, values, rate);
}

/// Makes d(tau energy) / d tau = -P_L exact. What the hops miss is spread over all particles, as a term
/// |f| (omega - <omega>) that changes no number and, unlike a fix at each site, keeps f smooth.
BOSEKIN_INLINE void Hopping::add_rest(double tau, const ConstVectorRef& values, VectorRef rate) const {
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

/// It multiplies by exp(S ln(to / from)), as a Taylor series of degree 4 in steps short enough to be stable.
/// The first vector decides how all are split between the two rules, so they undergo one linear map.
BOSEKIN_INLINE void Hopping::flow(double from, double to, Bundle& bundle) const {
  require(from > 0 && to >= from * (1 - 1e-12) && std::isfinite(to), "the flow goes from ", from, " to ", to,
          ", but its times must be > 0, and must not fall");
  require_size("each vector of the bundle", bundle.vectors.rows(), lattice_.size() + 1);
  bundle.resize(lattice_.size() + 1);
  const double span = std::log(to / from), steps = std::ceil(span * std::max(radius_ / 2.5, 20.0));
  for (Index step = 0; step < static_cast<Index>(steps); ++step) taylor_step(span / steps, bundle);
}

/// Each rank streams its own sites. A hop spans at most two columns, so rather than ask the others after
/// each product, it also computes a margin that narrows by that much each time.
BOSEKIN_INLINE void Hopping::taylor_step(double h, Bundle& bundle) const {
  const HopMatrix& s = *matrix_;
  const Index n = lattice_.size(), reach = 3 * Index{lattice_.grid().nf()};
  const Index begin = n * executor_.rank() / executor_.ranks(),
              end = n * (executor_.rank() + 1) / executor_.ranks();
  const auto for_each_site = [&](int margins, auto visit) {
    const Index low = std::max<Index>(begin - margins * reach, 0),
                count = std::min(end + margins * reach, n) - low;
    // Waking a thread takes as long as some thousand sites do.
    const Index pieces = std::clamp<Index>(count / 1024, 1, executor_.workers());
    executor_.for_each(pieces, [&](Index piece, int /*worker*/) {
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
  if (executor_.ranks() == 1) return;
  y.topRows(begin).setZero();
  y.middleRows(end, n - end).setZero();
  executor_.sum(std::span(y.data(), 4 * n));
}

}  // namespace bosekin::detail

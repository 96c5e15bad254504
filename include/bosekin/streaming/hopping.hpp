/// Longitudinal expansion, df/dtau = (p_z / tau) df/dp_z, as particles that hop between sites and are
/// diluted as 1/tau. Whatever leaves one site reaches another, so tau n is conserved by construction.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "bosekin/core/bundle.hpp"
#include "bosekin/lattice/lattice.hpp"
#include "bosekin/streaming/streaming.hpp"

// After vector.hpp, which must be the first to include Eigen.
#include <Eigen/SparseCore>

namespace bosekin::detail {

/// Collects the hops of a stencil.
class Hops {
 public:
  using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

  explicit Hops(const AxialLattice& lattice) : lattice_(lattice) {}

  /// Per unit of ln tau, `rate` times the value of f at `source` particles go from one site to another.
  void add(Index from, Index to, Index source, double rate) {
    if (from == to) return;
    entries_.emplace_back(from, source, -rate / lattice_.volume(from));
    entries_.emplace_back(to, source, rate / lattice_.volume(to));
  }

  /// S in d(tau values) / d ln tau = S (tau values).
  [[nodiscard]] Matrix matrix() const {
    Matrix s(lattice_.size() + 1, lattice_.size() + 1);
    s.setFromTriplets(entries_.begin(), entries_.end());
    return s;
  }

 private:
  AxialLattice lattice_;
  std::vector<Eigen::Triplet<double>> entries_;
};

struct HoppingAccess;

/// The base of the stencils. Copies share the matrix, and threads may share it.
class Hopping {
 public:
  static constexpr int expanding_directions = 1;

  [[nodiscard]] const AxialLattice& lattice() const { return lattice_; }

  void add_rate(double tau, const ConstVectorRef& values, VectorRef rate) const {
    require_positive("with expansion, the time", tau);
    require_size("values", values.size(), matrix_->rows());
    require_size("the rate", rate.size(), matrix_->rows());
    // Eigen's own product would start threads, whatever the executor.
    for (Index row = 0; row < matrix_->rows(); ++row) {
      double sum = -values[row];
      for (Hops::Matrix::InnerIterator it(*matrix_, row); it; ++it) sum += it.value() * values[it.col()];
      rate[row] += sum / tau;
    }
    restore_energy(tau, values, rate);
  }

 protected:
  /// `radius` bounds the spectrum of S.
  Hopping(const AxialLattice& lattice, const Hops& hops, double radius)
      : lattice_(lattice), matrix_(std::make_shared<const Hops::Matrix>(hops.matrix())), radius_(radius) {
    const SiteData& sites = data(lattice);
    const Index n = lattice.size();
    energy_defect_ = -sites.volume.cwiseProduct(sites.mean_pz2).cwiseQuotient(sites.omega) -
                     matrix_->topLeftCorner(n, n).transpose() * sites.volume.cwiseProduct(sites.omega);
  }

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
    rate.head(lattice_.size()).array() +=
        (energy_defect_.array() * f).sum() / (spread * tau) * f.abs() * excess;
  }

  AxialLattice lattice_;
  std::shared_ptr<const Hops::Matrix> matrix_;
  double radius_;
  Vector energy_defect_;  ///< for each site, the energy that its hops should move, less what they do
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
  /// exp(S ln(to / from)), as a Taylor series of degree 4 in steps short enough to be stable.
  static void carry(const Hopping& stencil, double from, double to, Bundle& bundle) {
    const double span = std::log(to / from);
    const double steps = std::ceil(span * std::max(stencil.radius_ / 2.5, 20.0));
    const double h = span / steps;
    for (Index step = 0; step < static_cast<Index>(steps); ++step) {
      horner(*stencil.matrix_, h / 4, bundle.vectors, bundle.vectors, bundle.scratch[0]);
      horner(*stencil.matrix_, h / 3, bundle.vectors, bundle.scratch[0], bundle.scratch[1]);
      horner(*stencil.matrix_, h / 2, bundle.vectors, bundle.scratch[1], bundle.scratch[0]);
      horner(*stencil.matrix_, h, bundle.vectors, bundle.scratch[0], bundle.vectors);
    }
  }

 private:
  /// out = y + h S x.
  static void horner(const Hops::Matrix& s, double h, const Bundle::Array& y, const Bundle::Array& x,
                     Bundle::Array& out) {
    for (Index row = 0; row < s.rows(); ++row) {
      Eigen::RowVector4d sum = Eigen::RowVector4d::Zero();
      for (Hops::Matrix::InnerIterator it(s, row); it; ++it) sum += it.value() * x.row(it.col());
      out.row(row) = y.row(row) + h * sum;
    }
  }
};

}  // namespace bosekin::detail

/// The preconditioner of an implicit step on a polar mesh.
#pragma once

#include <functional>
#include <utility>

#include "bosekin/polar/mesh.hpp"
#include "bosekin/solve/factored_jacobian.hpp"
#include "bosekin/solve/parts.hpp"

// After the library's own include of Eigen, which quietens GCC 12.
#include <Eigen/LU>

namespace bosekin::detail::polar {

/// The terms' Jacobian lacks the response of the gas, and so would damp what collisions conserve. Each update
/// gets back the change of T and of the chemical potentials that makes up for it. So it conserves as the
/// equation does, however long the step.
class Preconditioner {
 public:
  static constexpr Index max_sites = 12'000;

  /// `still` says whether space does not expand at a time.
  Preconditioner(const PolarMesh& mesh, const AnyEquation& equation, std::function<bool(double)> still)
      : factors(blocks_of(mesh)), mesh_(mesh), closed_(equation.conserved.energy), still_(std::move(still)) {
    require(!equation.jacobian || mesh.size() <= max_sites, "the mesh needs ", mesh.size(),
            " sites, but it must have at most ", max_sites, "; raise --tolerance");
    const Conserved kept = equation.conserved_in_collisions;
    const Index species = std::ssize(mesh.species()), count = mesh.size() / species;
    Matrix charges = equation.charges;
    if (charges.rows() != species) charges.setOnes(species, kept.number ? 1 : 0);
    sums_.setZero(mesh.size() + 1, charges.cols() + int{kept.energy});
    for (Index k = 0; k < species; ++k)
      sums_.block(k * count, 0, count, charges.cols()) =
          mesh.sites().volume.segment(k * count, count).lazyProduct(charges.row(k));
    if (kept.energy)
      sums_.rightCols(1).topRows(mesh.size()) = mesh.sites().volume.cwiseProduct(mesh.sites().omega);
  }

  void prepare(const FactoredJacobian::Differentiate& differentiate, double t, double gamma, const Vector& y,
               double volume) {
    const Layout& layout = layout_of(mesh_);
    const Index n = mesh_.size();
    const Sites& sites = mesh_.sites();
    // An entry counts as at least as large as would matter to the number or the energy.
    const auto number = sites.volume.array() * y.head(n).array().abs();
    const double mean = (number * sites.omega.array()).sum() / number.sum();
    Vector sizes = Vector::Ones(n + 1), room = Vector::Zero(n + 1);
    sizes.head(n) = y.head(n).array().abs() + (1e-2 * number.sum() / static_cast<double>(n) /
                                               (sites.volume.array() * (1 + sites.omega.array() / mean)))
                                                  .min(y.cwiseAbs().maxCoeff());
    factors.prepare(differentiate, t, gamma, y, sizes);
    for (Index k = 0; k < std::ssize(layout.species); ++k) {
      const MasslessSpecies& one = layout.species[k];
      const auto f = block_of(layout, y.data(), k).array().abs() / volume +
                     1e-12 * block_of(layout, sizes.data(), k).array() / volume;
      block_of(layout, room.data(), k) = f * (one.q + one.s * f).abs();
    }
    room.head(n).array() /= sites.volume.array();
    response_ = room.asDiagonal() * sums_;
    const Matrix gram = sums_.transpose().lazyProduct(response_);
    const Vector scale = gram.diagonal().cwiseSqrt().cwiseInverse();
    if (gram.size() > 0) {
      const Matrix inverse =
          Eigen::FullPivLU<Matrix>(scale.asDiagonal() * gram * scale.asDiagonal()).inverse();
      response_ = response_.lazyProduct((scale.asDiagonal() * inverse * scale.asDiagonal()).eval()).eval();
    }
    conserves_ = closed_ && still_(t);
  }

  /// As Ode::precondition. Where the rate conserves, only its round-off would count, times a long step.
  void apply(const ConstVectorRef& offset, const ConstVectorRef& /*rate*/, Vector& residual) {
    lacking_ = sums_.transpose() * (conserves_ ? offset : ConstVectorRef(residual));
    factors.solve(residual);
    lacking_.noalias() -= sums_.transpose() * residual;
    residual.noalias() += response_ * lacking_;
    residual[mesh_.size()] = 0;
  }

  FactoredJacobian factors;

 private:
  /// The momenta of one species at one angle, and last the condensate's place.
  [[nodiscard]] static std::vector<Index> blocks_of(const PolarMesh& mesh) {
    std::vector<Index> blocks(layout_of(mesh).rows(), mesh.momenta().size());
    blocks.push_back(1);
    return blocks;
  }

  PolarMesh mesh_;
  bool closed_;
  std::function<bool(double)> still_;
  bool conserves_ = false;
  Matrix sums_, response_;
  Vector lacking_;
};

}  // namespace bosekin::detail::polar

/// The collision sum on a graded mesh, in its weak form. For any function phi of the energy,
///
///     d<phi>/dt = g^4 / (1024 pi^5) integral dE d_omega1 d_omega3 min(p) F (phi1 + phi2 - phi3 - phi4),
///
/// with F of statistics.hpp. The rate of f at a site is that for its own phi, over its volume.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "bosekin/core/in_use.hpp"
#include "bosekin/graded/sum/jacobian.hpp"

namespace bosekin {

/// A Sum of O(N^2) time, with its Jacobian. It conserves number and energy whatever its quadrature misses.
/// Threads may not share it.
class GradedSum {
 public:
  /// Plans the quadrature for this mesh.
  explicit GradedSum(const GradedMesh& mesh)
      : mesh_(mesh),
        basis_(mesh),
        panels_(mesh.elements()),
        jacobian_(mesh.elements()),
        booked_(mesh.elements() + 1),
        factor_(mesh.size() + 1) {
    cuts_.reserve(8 * mesh.elements());
    set_mass(mesh.mass());
  }

  /// See the concept Sum.
  [[nodiscard]] const GradedMesh& lattice() const { return mesh_; }

  /// See the concept Sum. With `soft_modes`, the condensate also stands for the modes below the mesh, so that
  /// it needs no seed.
  void evaluate(Factors factors, const ConstVectorRef& f, VectorRef gain, VectorRef loss,
                bool soft_modes = false) {
    detail::check_sum_arguments(mesh_, f, gain, loss);
    const detail::InUse::Claim claim(in_use_, "GradedSum");
    for (Booked& element : booked_) element = {};
    for_each_energy(factors, f, soft_modes, [&](std::span<const detail::PairPanel> panels, double weight) {
      for (const detail::PairPanel& panel : panels) book(panel, factors, weight, soft_modes ? modes_ : 0);
    });
    collect(gain, loss);
    const Index n = mesh_.size();
    gain.head(n) += loss.head(n).cwiseProduct(f.head(n));
  }

  /// Writes the derivative of gain_i - loss_i f_i by f_j into out(i, j), which has that size.
  void jacobian(Factors factors, const ConstVectorRef& f, Matrix& out, bool soft_modes = false) {
    detail::require_size("f", f.size(), mesh_.size() + 1);
    const detail::InUse::Claim claim(in_use_, "GradedSum");
    out.resize(f.size(), f.size());
    jacobian_.clear();
    for_each_energy(factors, f, soft_modes, [&](std::span<const detail::PairPanel> panels, double weight) {
      jacobian_.add(panels, panels_.rule(), factors.s, soft_modes ? modes_ : 0, weight);
    });
    jacobian_.finish(basis_, out);
    out.array().colwise() *= factor_.array();
  }

  /// From now on the particles at the same momenta have this mass, whatever the mesh says.
  void set_mass(double mass) {
    basis_.set_mass(mass);
    detail::cut_total_energy(basis_, cuts_);
    for (Index i = 0; i < mesh_.size(); ++i)
      factor_[i] = (mass + basis_.kinetic()[i]) / (mesh_.weight(i) * mesh_.momentum(i) * mesh_.momentum(i));
    factor_[mesh_.size()] = 1;
    // p dk = p^2 dp / omega.
    const double lowest = mesh_.momentum(0);
    modes_ = lowest * lowest * lowest / (3 * (mass + basis_.edge(0)));
  }

 private:
  static constexpr int size = detail::PanelRule::size;

  /// For one element: the net rate and the loss, times each power of its coordinate, point by point.
  struct Booked {
    std::array<detail::PanelLanes, size> net{}, loss{};
  };

  template <class Visit>
  void for_each_energy(Factors factors, const ConstVectorRef& f, bool soft_modes, Visit visit) {
    panels_.set_state(basis_, factors, f, soft_modes ? modes_ : 0);
    const detail::PanelRule& rule = panels_.rule();
    for (std::size_t k = 0; k + 1 < cuts_.size(); ++k) {
      const double width = cuts_[k + 1] - cuts_[k];
      for (int a = 0; a < size; ++a)
        visit(panels_.at(basis_, cuts_[k] + width * rule.points[a]), width * rule.weights[a]);
    }
  }

  void book(const detail::PairPanel& panel, Factors k, double weight, double modes) {
    const bool condensate = panel.soft.element == mesh_.elements();
    const double one = condensate ? modes : 1;
    const detail::PanelLanes all_a = weight * panel.all_a, all_b = weight * panel.all_b;
    detail::PanelLanes net = panel.b * all_a - panel.a * all_b;
    book(panel.hard, net, panel.weight * (panel.soft.f * all_b - k.s * one * all_a));
    // Of the condensate it books the gain, which would be lost in the round-off of its net rate.
    if (condensate) net = modes * panel.weight * (k.q + k.s * panel.hard.f) * all_a;
    book(panel.soft, net, panel.weight * (panel.hard.f * all_b - k.s * all_a));
  }

  void book(const detail::PairPanel::Side& side, const detail::PanelLanes& net,
            const detail::PanelLanes& loss) {
    Booked& element = booked_[side.element];
    detail::PanelLanes power = 1;
    for (int n = 0; n < size; ++n, power = power * side.x) {
      element.net[n] += power * net;
      element.loss[n] += power * loss;
    }
  }

  void collect(VectorRef net, VectorRef loss) const {
    net.setZero();
    loss.setZero();
    for (Index e = 0; e < mesh_.elements(); ++e) {
      for (int n = 0; n < size; ++n) {
        for (int j = 0; j < size; ++j) {
          const Index site = GradedMesh::degree * e + j;
          net[site] += factor_[site] * basis_.powers(e)(n, j) * booked_[e].net[n].sum();
          loss[site] += factor_[site] * basis_.powers(e)(n, j) * booked_[e].loss[n].sum();
        }
      }
    }
    net[mesh_.size()] = booked_.back().net[0][0];
    loss[mesh_.size()] = booked_.back().loss[0][0];
  }

  GradedMesh mesh_;
  detail::EnergyBasis basis_;
  detail::PairPanels panels_;
  detail::WeakJacobian jacobian_;
  std::vector<double> cuts_;  ///< of the total energy
  std::vector<Booked> booked_;
  Vector factor_;     ///< from a booked rate to the normalisation that Collision applies to every sum
  double modes_ = 0;  ///< the integral of p dk below the mesh
  detail::InUse in_use_;
};

}  // namespace bosekin

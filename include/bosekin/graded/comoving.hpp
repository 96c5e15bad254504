/// Isotropic expansion and a changing mass on a graded mesh. In the comoving momentum p a, with a = 1 at the
/// start, the gas is a box with the mass m a, whose collisions are slower by 1 / a. So neither has any error
/// of its own.
#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bosekin/background/momenta.hpp"
#include "bosekin/solve/step_error.hpp"
#include "bosekin/stepper/stiff.hpp"

namespace bosekin::detail {

/// The scale factor and the mass of a gas whose sites are comoving.
class Comoving {
 public:
  struct Frame {
    double a = 1;
    double mass = 0;  ///< m a
  };

  /// Without a background, the gas is a box with the mass of its mesh.
  Comoving(std::optional<Background> background, double start) : background_(std::move(background)) {
    if (!background_) return;
    first_ = background_->expansion.at(start);
    const ExpansionRates rates = background_->expansion.rates(start);
    require(std::abs(rates.transverse - rates.longitudinal) <= 1e-6 * std::abs(rates.transverse),
            "the expansion has H_perp = ", rates.transverse, " and H_z = ", rates.longitudinal,
            ", but on a graded mesh they must be equal");
  }

  [[nodiscard]] bool moves() const { return background_.has_value(); }
  [[nodiscard]] double mean_field(double mass) const {
    return background_ ? background_->mass.mean_field(mass) : 0;
  }

  /// For f at each site and the comoving n_c. The mass sees I times `factor`.
  [[nodiscard]] Frame at(double t, const LatticeBase& mesh, const ConstVectorRef& f, double condensate,
                         double factor = 1) const {
    if (!background_) return {1, mesh.mass()};
    const ScaleFactors now = background_->expansion.at(t);
    const double a = now.transverse / first_.transverse;
    if (!(std::abs(now.longitudinal / first_.longitudinal - a) <= 1e-9 * a))
      throw RunError(t, "a_perp and a_z have grown by different factors, but on a graded mesh they must not");
    const SiteData& sites = data(mesh);
    Momenta gas(mesh.size() + 1);
    gas.density << sites.volume.array() * f.array(), condensate;
    gas.perp2 << sites.mean_pperp2.array(), 0;
    gas.pz2 << sites.mean_pz2.array(), 0;
    gas.stream({}, {a, a});
    const double mass = gas.mass(background_->mass, t, mesh.mass() / a, factor);
    if (mass == 0 && condensate > 1e-9 * sites.volume.dot(f.cwiseAbs()))
      throw RunError(t, "the mass = 0, but under a condensate it must be > 0");
    return {a, mass * a};
  }

 private:
  std::optional<Background> background_;
  ScaleFactors first_;
};

/// A Stiff stepper that turns the equation of a box into the comoving one.
class ComovingStepper {
 public:
  /// The box's collision term, apart from its Ode.
  struct Term {
    std::function<void(double)> set_mass;
    std::function<void(Vector&)> rate;  ///< turns State::values into their rate
  };

  ComovingStepper(Comoving space, LatticeBase mesh, Term term, double tolerance)
      : space_(std::move(space)),
        mesh_(std::move(mesh)),
        term_(std::move(term)),
        stiff_({.tolerance = tolerance}) {}

  double step(const Ode& box, double t, Vector& y, double t_end) {
    if (!space_.moves()) return stiff_.step(box, t, y, t_end);
    Ode ode = box;
    ode.rate = [&](double time, const Vector& values, Vector& out) {
      const double a = enter(frame(time, values));
      box.rate(time, values, out);
      out /= a;
    };
    ode.jacobian = [&](double time, const Vector& values, Matrix& out) { jacobian(box, time, values, out); };
    ode.internal.conserved = &conserved_;
    return stiff_.step(ode, t, y, t_end);
  }

  [[nodiscard]] std::vector<double> save() const { return stiff_.save(); }
  void restore(std::span<const double> saved) { stiff_.restore(saved); }

 private:
  [[nodiscard]] Comoving::Frame frame(double t, const Vector& y, double factor = 1) const {
    const Index n = mesh_.size();
    const double condensate = std::max(y[n], 0.0) * condensate_unit(mesh_);
    // A trial of the stepper's may be anything, and a mass must not be asked about a negative gas. Its
    // particles count once each if they are heavy, and by 1 / p if they are light.
    const auto heavy = data(mesh_).volume.array() * y.head(n).array();
    const auto light = heavy / data(mesh_).mean_abs_pz.array();
    if (heavy.sum() > 0.9 * heavy.abs().sum() && light.sum() > 0.9 * light.abs().sum())
      return space_.at(t, mesh_, y.head(n), condensate, factor);
    return space_.at(t, mesh_, y.head(n).cwiseAbs(), condensate, factor);
  }

  /// Collisions conserve the energy at whatever mass they see.
  double enter(const Comoving::Frame& now) {
    term_.set_mass(now.mass);
    fill_conserved(mesh_, now.mass, conserved_);
    return now.a;
  }

  /// A restored run builds its Jacobian again, so what that takes must not count as an evaluation.
  [[nodiscard]] Vector uncounted_rate(Vector y) const {
    y[mesh_.size()] *= condensate_unit(mesh_);
    term_.rate(y);
    y[mesh_.size()] /= condensate_unit(mesh_);
    return y;
  }

  /// A mass that depends on the gas does so through I alone, which adds one outer product.
  void jacobian(const Ode& box, double t, const Vector& y, Matrix& out) {
    const Comoving::Frame now = frame(t, y), nudged = frame(t, y, 1 + nudge);
    Vector change;
    if (nudged.mass != now.mass) {
      enter(nudged);
      change = uncounted_rate(y);
    }
    enter(now);
    box.jacobian(t, y, out);
    if (nudged.mass != now.mass) {
      Vector per_omega = conserved_.col(0) / now.mass;
      for (Index i = 0; i < mesh_.size(); ++i)
        per_omega[i] = mesh_.volume(i) / (now.mass + conserved_(i, 1) / mesh_.volume(i));
      change = (change - uncounted_rate(y)) / (nudge * per_omega.dot(y));
      for (Index j = 0; j < y.size(); ++j) out.col(j) += per_omega[j] * change;
    }
    out /= now.a;
  }

  static constexpr double nudge = 1e-6;

  Comoving space_;
  LatticeBase mesh_;
  Term term_;
  Stiff stiff_;
  Matrix conserved_;
};

}  // namespace bosekin::detail

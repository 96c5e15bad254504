/// The equation of a mixture on given meshes. Its values are those of the Layout, then what the plasma holds
/// if it follows, then the time if that is not the clock. Sites keep their comoving momenta, so only
/// collisions change f. But the kinetic energy of a species that is held falls as its comoving mass grows.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "bosekin/mixture/solver/error_norm.hpp"
#include "bosekin/mixture/solver/invariants.hpp"
#include "bosekin/mixture/terms/collisions.hpp"
#include "bosekin/stepper/stepper.hpp"

namespace bosekin::detail::mixing {

/// It refers to the timeline and the beginning, and holds pointers into itself.
class Equation {
 public:
  Equation(const Timeline& timeline, const Beginning& beginning, std::vector<MeshChoice> meshes,
           double accuracy, AnyExecutor executor)
      : timeline_(timeline),
        beginning_(beginning),
        layout_(timeline, std::move(meshes)),
        norm_(layout_, beginning),
        collisions_(timeline.model().processes, accuracy, std::move(executor)),
        accuracy_(accuracy),
        now_(beginning.instant),
        numbers_(beginning.numbers) {
    layout_.for_each_species(
        [&](std::size_t k, Index /*offset*/, const GradedMesh& mesh) { collisions_.set_mesh(k, mesh); });
    project_start();
    require(prepare(0, start_),
            "the start has no equilibrium in which the plasma and its species can be held");
    conserved_ = conserved_sums(timeline, layout_, start_.size());
  }

  Equation(const Equation&) = delete;
  Equation& operator=(const Equation&) = delete;
  ~Equation() = default;

  [[nodiscard]] const Timeline& timeline() const { return timeline_; }
  [[nodiscard]] const std::vector<Kind>& kinds() const { return timeline_.model().kinds; }
  [[nodiscard]] const Collisions& collisions() const { return collisions_; }
  [[nodiscard]] const Vector& start() const { return start_; }
  /// The comoving number that is negligible.
  [[nodiscard]] double floor(std::size_t kind) const { return beginning_.floors[kind]; }
  /// As `move_to` has left them.
  [[nodiscard]] const Instant& now() const { return now_; }
  [[nodiscard]] const Layout& layout() const { return layout_; }

  /// For steps that start at `from`.
  [[nodiscard]] Ode ode(double from) {
    Ode ode{.rate = [this](double x, const Vector& y, Vector& out) { rate(x, y, out); },
            .error_size =
                [this, from](const Vector& error, const Vector& before, const Vector& after) {
                  return norm_(error, before, after, x_ > from && x_ - from <= 1e-7 * from);
                },
            .jacobian = [this](double x, const Vector& y, Matrix& out) { jacobian(x, y, out); },
            .repair = [this](Vector& y) { norm_.repair(y); }};
    if (conserved_.cols() > 0) ode.conserved = &conserved_;
    // Below this size a dense LU costs less than the Jacobian, and may pivot between species.
    if (layout_.size() < 1000) return ode;
    layout_.for_each_species([&](std::size_t k, Index /*offset*/, const GradedMesh& /*mesh*/) {
      ode.blocks.push_back(layout_.legs[k].size());
    });
    layout_.for_each_held([&](std::size_t /*kind*/, const Leg& leg) { ode.blocks.push_back(leg.held); });
    ode.blocks.resize(ode.blocks.size() + start_.size() - layout_.size(), 1);
    return ode;
  }

  /// Sets the legs for these values. Returns false if no plasma has them. The I of the species `nudged`
  /// counts for a little more.
  bool move_to(double x, const Vector& y, std::size_t nudged = none) {
    x_ = x;
    layout_.for_each_held([&](std::size_t k, const Leg& leg) { numbers_[k] = y[leg.offset]; });
    Instant next = timeline_.at(
        x, y[y.size() - 1], timeline_.follows() ? y[layout_.size()] : 0, numbers_,
        [&](std::size_t kind, double a) { return fluctuations(kind, a, y, kind == nudged ? 1 + nudge : 1); });
    if (next.masses.empty()) return false;
    now_ = std::move(next);
    layout_.move_to(timeline_.model(), now_, beginning_.instant, accuracy_);
    return layout_.hold(timeline_, beginning_, y, accuracy_);
  }

  /// dy / dt.
  void rate_in_time(double x, const Vector& y, Vector& out, std::size_t nudged = none) {
    out.setConstant(y.size(), std::nan(""));
    if (!prepare(x, y, nudged)) return;
    collisions_.rates(values_, rates_);
    out[y.size() - 1] = 1;
    out.head(rows()) = row_factors().cwiseProduct(rates_).head(rows());
  }

 private:
  [[nodiscard]] Index rows() const { return layout_.size() + (timeline_.follows() ? 1 : 0); }

  void project_start() {
    start_.setZero(rows() + (timeline_.given() != nullptr ? 0 : 1));
    layout_.for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
      const Start& own = beginning_.starts[k];
      own.project(kinds()[k], mesh, layout_.legs[k].corrected, start_.segment(offset, mesh.size()));
      if (layout_.legs[k].condenses())
        start_[offset + mesh.size()] = own.condensate / layout_.volumes[offset + mesh.size()];
    });
    layout_.for_each_held([&](std::size_t k, const Leg& /*leg*/) {
      beginning_.starts[k].hold(kinds()[k], layout_.of(k, start_));
    });
    if (timeline_.follows()) {
      require(
          (start_[layout_.size()] = timeline_.content(now_.epoch, numbers_)) > 0,
          "at T = ", now_.epoch.temperature, " the baths of the plasma are empty, ",
          "but they must have energy for their temperature to follow; give them a temperature of their own");
    }
    if (timeline_.given() == nullptr) start_[start_.size() - 1] = now_.epoch.time;
  }

  /// A trial of the stepper's may be anything, and a mass must not be asked about a negative gas.
  [[nodiscard]] Fluctuations fluctuations(std::size_t kind, double a, const Vector& y, double factor) const {
    const auto at = [this, kind, a, factor, &y](double m) {
      const Eigen::ArrayXd parts = layout_.per_energy(kind, a * m).cwiseProduct(layout_.of(kind, y));
      return factor / (a * a) * (parts.sum() > 0.9 * parts.abs().sum() ? parts.sum() : parts.abs().sum());
    };
    // The search starts from the same mass whatever came before, so that a restored run goes on to the last
    // bit.
    const Index middle = layout_.legs[kind].offset + layout_.legs[kind].size() / 2;
    return {at, std::max(beginning_.instant.masses[kind], layout_.momenta[middle]) / a};
  }

  bool prepare(double x, const Vector& y, std::size_t nudged = none) {
    if (!move_to(x, y, nudged)) return false;
    layout_.weigh(y);
    layout_.find_bulk(timeline_, beginning_, y, accuracy_);
    collisions_.prepare(layout_.legs, now_.masses, now_.epoch, timeline_.given() == nullptr);
    values_ = y.head(layout_.size());
    return true;
  }

  /// From what Collisions gives to rates in time.
  [[nodiscard]] Vector row_factors() const {
    const double a = now_.epoch.scale_factor;
    Vector factors(layout_.size() + 1);
    factors << (a * layout_.volumes).cwiseInverse(),
        timeline_.follows() && !timeline_.steady() ? 1 / (a * a * now_.epoch.temperature) : 1;
    return factors;
  }

  [[nodiscard]] double lapse(const Vector& y) const {
    if (timeline_.given() != nullptr || timeline_.radiation() != nullptr) return timeline_.lapse(now_, 0);
    double energy = layout_.volumes.cwiseProduct(layout_.energies()).dot(y.head(layout_.size()));
    layout_.for_each_held([&](std::size_t /*kind*/, const Leg& leg) {
      if (leg.held == 1) energy += layout_.volumes[leg.offset] * thermal_of(leg).moments().kinetic;
    });
    energy /= std::pow(now_.epoch.scale_factor, 4);
    for (std::size_t k = 0; k < kinds().size(); ++k)
      energy -= kinds()[k].settings.mass.mean_field(now_.masses[k]);
    return timeline_.lapse(now_, energy);
  }

  void rate(double x, const Vector& y, Vector& out) {
    rate_in_time(x, y, out);
    if (!out.allFinite()) return;
    out *= lapse(y);
    layout_.for_each_held([&](std::size_t /*kind*/, const Leg& leg) {
      if (leg.held > 1) out[leg.offset + 1] -= cooling(x, leg) * y[leg.offset + 1];
    });
  }

  /// What the expansion takes from the logarithm of a species' kinetic energy, for each unit of x.
  [[nodiscard]] double cooling(double x, const Leg& leg) const {
    const Thermal::Moments all = Thermal{leg.sign, leg.mass, leg.temperature, leg.gap}.moments();
    return all.slowing / all.kinetic * timeline_.growth(x);
  }

  /// It leaves out how H depends on the values, which is never stiff.
  void jacobian(double x, const Vector& y, Matrix& out) {
    out.setZero(y.size(), y.size());
    if (!prepare(x, y)) return;
    const double scale = lapse(y);
    collisions_.add_derivatives(values_, timeline_.follows(), out);
    out.topRows(rows()).array().colwise() *= row_factors().head(rows()).array();
    add_slopes_of_surroundings(x, y, out);
    out *= scale;
    layout_.for_each_held([&](std::size_t /*kind*/, const Leg& leg) {
      if (leg.held > 1) out(leg.offset + 1, leg.offset + 1) -= cooling(x, leg);
    });
  }

  /// The rates depend on the plasma's temperature, on the species that are held, and through I on the masses
  /// that species make. Each is one difference.
  void add_slopes_of_surroundings(double x, const Vector& y, Matrix& out) {
    Vector here, there;
    const auto change_at = [&](const Vector& moved, std::size_t nudged) -> const Vector& {
      if (here.size() == 0) rate_in_time(x, y, here);
      rate_in_time(x, moved, there, nudged);
      return there -= here;
    };
    const std::vector<double> masses = now_.masses;
    const double a = now_.epoch.scale_factor;
    for (std::size_t k = 0; k < kinds().size(); ++k) {
      if (!kinds()[k].settings.mass.self_consistent() || !(masses[k] > 0)) continue;
      const Vector slopes = layout_.per_energy(k, a * masses[k]);
      const double whole = slopes.dot(layout_.of(k, y));
      if (!(whole > 0)) continue;
      const Vector& change = change_at(y, k);
      for (Index j = 0; j < slopes.size(); ++j)
        out.col(layout_.legs[k].offset + j) += slopes[j] / (nudge * whole) * change;
    }
    layout_.for_each_held([&](std::size_t k, const Leg& leg) {
      for (Index j = leg.offset; j < leg.offset + leg.held; ++j) {
        Vector more = y;
        more[j] += nudge * (std::abs(y[j]) + floor(k) * (j > leg.offset ? beginning_.energy_scale : 1));
        out.col(j) = change_at(more, none) / (more[j] - y[j]);
      }
    });
    if (!timeline_.follows()) return;
    Vector warmer = y;
    warmer[layout_.size()] *= 1 + nudge;
    out.col(layout_.size()) = change_at(warmer, none) / (warmer[layout_.size()] - y[layout_.size()]);
  }

  static constexpr double nudge = 1e-7;
  static constexpr std::size_t none = -1;

  const Timeline& timeline_;
  const Beginning& beginning_;
  Layout layout_;
  ErrorNorm norm_;
  Collisions collisions_;
  double accuracy_;
  Vector start_;
  Matrix conserved_;

  double x_ = 0;
  Instant now_;
  std::vector<double> numbers_;  ///< see Timeline::content
  Vector values_, rates_;
};

}  // namespace bosekin::detail::mixing

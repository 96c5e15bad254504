/// The part of a graded run that lies on one mesh. It hides the statistics, so that the rest is compiled
/// once.
#pragma once

#include <span>
#include <vector>

#include "bosekin/graded/comoving.hpp"
#include "bosekin/graded/sum.hpp"
#include "bosekin/solve/evolution.hpp"

namespace bosekin::detail {

/// An Evolution of comoving values.
class GradedLeg {
 public:
  virtual ~GradedLeg() = default;

  [[nodiscard]] virtual double time() const = 0;
  [[nodiscard]] virtual State state() const = 0;
  [[nodiscard]] virtual Effort effort() const = 0;
  [[nodiscard]] virtual Health worst_health() const = 0;
  [[nodiscard]] virtual std::vector<Doubt> doubts() const = 0;
  [[nodiscard]] virtual std::vector<double> save() const = 0;
  virtual void restore(std::span<const double> saved) = 0;
  virtual void step(double t_end) = 0;
  /// The rate of `state()` in a box with this mass.
  virtual void rate(double mass, VectorRef out) = 0;
  /// Goes on from a leg with the same statistics, with these values on its own mesh.
  virtual void take_over(const GradedLeg& last, const Vector& values) = 0;
};

template <Statistics St>
class LegOf final : public GradedLeg {
 public:
  LegOf(const State& start, double time, const Comoving& space, double g4, double tolerance)
      : equation_(Collision(GradedSum(GradedMesh::of(start.lattice())), St{}, {.g4 = g4})),
        evolution_(equation_, ComovingStepper(space, start.lattice(), term(), tolerance), start, time) {}
  LegOf(const LegOf&) = delete;
  LegOf& operator=(const LegOf&) = delete;

  [[nodiscard]] double time() const override { return evolution_.time(); }
  [[nodiscard]] State state() const override { return evolution_.state(); }
  [[nodiscard]] Effort effort() const override { return evolution_.effort(); }
  [[nodiscard]] Health worst_health() const override { return evolution_.worst_health(); }
  [[nodiscard]] std::vector<Doubt> doubts() const override { return evolution_.doubts(); }
  [[nodiscard]] std::vector<double> save() const override { return evolution_.save(); }
  void restore(std::span<const double> saved) override { evolution_.restore(saved); }
  void step(double t_end) override { evolution_.step(t_end); }

  void rate(double mass, VectorRef out) override {
    set_mass(mass);
    equation_.collision().rate(state().values(), out);
  }

  void take_over(const GradedLeg& last, const Vector& values) override {
    EvolutionAccess::take_over(evolution_, static_cast<const LegOf&>(last).evolution_, values);
  }

 private:
  using Solved = Equation<Collision<GradedSum, St>>;

  void set_mass(double mass) { CollisionAccess::set_mass(equation_.collision(), mass); }

  [[nodiscard]] ComovingStepper::Term term() {
    return {[this](double mass) { set_mass(mass); },
            [this](Vector& values) { equation_.collision().rate(values, values); }};
  }

  Solved equation_;
  Evolution<Solved&, ComovingStepper> evolution_;
};

}  // namespace bosekin::detail

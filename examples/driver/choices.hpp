/// A sum and a stepper that are chosen when the program runs.
#pragma once

#include <functional>
#include <memory>
#include <variant>

#include "bosekin/collision/sum.hpp"
#include "bosekin/stepper/euler.hpp"
#include "bosekin/stepper/rk32.hpp"
#include "bosekin/stepper/rkc.hpp"
#include "settings.hpp"

namespace driver {

class AnySum {
 public:
  template <bk::Sum S>
  explicit AnySum(std::shared_ptr<S> sum)
      : lattice_(sum->lattice()),
        evaluate_([sum](bk::Factors factors, const bk::ConstVectorRef& f, bk::VectorRef gain,
                        bk::VectorRef loss) { sum->evaluate(factors, f, gain, loss); }) {}

  [[nodiscard]] const bk::LatticeBase& lattice() const { return lattice_; }
  void evaluate(bk::Factors factors, const bk::ConstVectorRef& f, bk::VectorRef gain, bk::VectorRef loss) {
    evaluate_(factors, f, gain, loss);
  }

 private:
  bk::LatticeBase lattice_;
  std::function<void(bk::Factors, const bk::ConstVectorRef&, bk::VectorRef, bk::VectorRef)> evaluate_;
};

class AnyStepper {
 public:
  explicit AnyStepper(const Settings& settings) {
    if (settings.stepper == "rkc") stepper_ = bk::Rkc({.tolerance = settings.tolerance});
    if (settings.stepper == "rk32") stepper_ = bk::Rk32({.tolerance = settings.tolerance});
    if (settings.stepper == "euler") stepper_ = bk::Euler({.dt = settings.dt});
  }

  double step(const bk::Ode& ode, double t, bk::Vector& y, double t_end) {
    return std::visit([&](auto& stepper) { return stepper.step(ode, t, y, t_end); }, stepper_);
  }

  [[nodiscard]] std::vector<double> save() const {
    if (const auto* rkc = std::get_if<bk::Rkc>(&stepper_)) return rkc->save();
    if (const auto* rk32 = std::get_if<bk::Rk32>(&stepper_)) return rk32->save();
    return {};
  }

  void restore(std::span<const double> saved) {
    if (auto* rkc = std::get_if<bk::Rkc>(&stepper_)) rkc->restore(saved);
    if (auto* rk32 = std::get_if<bk::Rk32>(&stepper_)) rk32->restore(saved);
  }

 private:
  std::variant<bk::Rkc, bk::Rk32, bk::Euler> stepper_;
};

}  // namespace driver

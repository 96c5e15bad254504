/// Steps the equation of a mixture, watches it, and saves it.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "bosekin/mixture/run.hpp"
#include "bosekin/mixture/solver/observe.hpp"
#include "bosekin/mixture/solver/watch.hpp"
#include "bosekin/stepper/stiff.hpp"

namespace bosekin::detail::mixing {

class StiffSolver final : public Solver {
 public:
  StiffSolver(const Model& model, const MixtureSettings& settings, AnyExecutor executor)
      : equation_(model, settings.end, settings.accuracy, settings.headroom, std::move(executor)),
        accuracy_(settings.accuracy),
        stepper_({.tolerance = accuracy_ / 30}),
        watch_(equation_, accuracy_),
        identity_(identity()),
        y_(equation_.start()),
        clock_(equation_.timeline().start()) {
    watch_.look(equation_, y_, clock_);
  }

  [[nodiscard]] double clock() const override { return clock_; }

  double step(double to) override {
    const Timeline& timeline = equation_.timeline();
    require(to >= std::min(clock_, timeline.end()) && to <= std::max(clock_, timeline.end()),
            "the run is asked to go to ", to, ", but ", timeline.clock_name(),
            " must be between its present value, ", clock_, ", and end = ", timeline.end());
    const double target = timeline.variable(to);
    if (!(target > x_)) return clock_ = to;
    try {
      x_ = stepper_.step(equation_.ode(x_), x_, y_, target);
    } catch (const RunError& error) {
      // The stepper knows only its own variable, and none of the causes that a doubt may name.
      std::string text = error.what();
      if (timeline.given() == nullptr) text += join("; that time stands for ", timeline.clock_name());
      for (const Doubt& doubt : doubts()) text += "; " + doubt.text;
      throw RunError(clock_, text.substr(text.find(": ") + 2));
    }
    ++steps_;
    clock_ = x_ == target ? to : std::clamp(timeline.clock(x_), std::min(clock_, to), std::max(clock_, to));
    equation_.move_to(x_, y_);
    watch_.look(equation_, y_, clock_);
    return clock_;
  }

  [[nodiscard]] MixtureState state() override {
    equation_.move_to(x_, y_);
    return observe(equation_, y_, clock_);
  }

  [[nodiscard]] std::vector<SpeciesRates> rates() override {
    Vector change;
    equation_.rate_in_time(x_, y_, change);
    const double a = equation_.now().epoch.scale_factor;
    const Vector& volumes = equation_.volumes();
    const Vector gain = volumes.cwiseProduct(change.head(volumes.size())) / (a * a * a);
    const Vector omega = equation_.energies() / a;
    std::vector<SpeciesRates> all(equation_.kinds().size());
    equation_.for_each_species([&](std::size_t kind, Index offset, const GradedMesh& mesh) {
      const auto own = gain.segment(offset, mesh.size());
      all[kind] = {own.sum(), own.dot(omega.segment(offset, mesh.size())),
                   change.segment(offset, mesh.size())};
    });
    return all;
  }

  [[nodiscard]] std::vector<Doubt> doubts() const override { return watch_.doubts(equation_); }

  [[nodiscard]] Index steps() const override { return static_cast<Index>(steps_); }

  [[nodiscard]] std::vector<double> save() const override {
    Saver saver;
    saver(format);
    saver(identity_);
    for (const double number : {x_, clock_, steps_}) saver(number);
    saver(y_);
    Watch::fields(watch_, saver);
    for (const double number : stepper_.save()) saver(number);
    return saver.numbers;
  }

  void restore(std::span<const double> saved) override {
    Restorer restorer{saved};
    double version = 0, x = 0, clock = 0, steps = 0;
    Vector theirs, y;
    restorer(version);
    require(version == format, "the saved run has the format ", version, ", but it must have ", format);
    restorer(theirs);
    const Vector& ours = identity_;
    require(
        theirs.size() == ours.size() && ((theirs - ours).array().abs() <= 1e-9 * ours.array().abs()).all(),
        "the saved run has other meshes, another start or other rates, but it must have this mixture and "
        "settings");
    for (double* number : {&x, &clock, &steps}) restorer(*number);
    restorer(y);
    Watch watch = watch_;
    Watch::fields(watch, restorer);
    require(y.size() == y_.size() && y.allFinite() && watch.same_shape(watch_) && x >= 0 &&
                x <= equation_.timeline().span() && std::isfinite(clock) && steps >= 0 && steps < 1e15,
            "the saved run does not fit this mixture, or is not finite");
    stepper_.restore(restorer.rest);
    watch_ = std::move(watch);
    y_ = std::move(y);
    x_ = x;
    clock_ = clock;
    steps_ = steps;
  }

 private:
  static constexpr double format = 1;

  /// The volumes of the sites, the particles of each species and the strength of each process at the start,
  /// and the settings.
  [[nodiscard]] Vector identity() const {
    const Vector& volumes = equation_.volumes();
    std::vector<double> numbers(volumes.begin(), volumes.end());
    equation_.for_each_species([&](std::size_t /*kind*/, Index offset, const GradedMesh& mesh) {
      numbers.push_back(
          volumes.segment(offset, mesh.size()).dot(equation_.start().segment(offset, mesh.size())));
    });
    for (const double strength : equation_.collisions().strengths()) numbers.push_back(strength);
    numbers.insert(numbers.end(), {equation_.timeline().start(), equation_.timeline().end(), accuracy_});
    return view(numbers);
  }

  Equation equation_;
  double accuracy_;
  Stiff stepper_;
  Watch watch_;
  Vector identity_, y_;
  double x_ = 0, clock_, steps_ = 0;
};

template <class>
std::unique_ptr<Solver> make_solver(const Model& model, const MixtureSettings& settings,
                                    AnyExecutor executor) {
  require_between("accuracy", settings.accuracy, 1e-8, 1e-2);
  require_between("headroom", settings.headroom, 1, 1e6);
  require(executor.ranks() == 1, "the executor has ", executor.ranks(),
          " ranks, but for a mixture it must have 1; give each rank a run of its own");
  return std::make_unique<StiffSolver>(model, settings, std::move(executor));
}

}  // namespace bosekin::detail::mixing

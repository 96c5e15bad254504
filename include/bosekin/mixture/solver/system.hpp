/// A mixture as the System of a Loop, whose time is the timeline's variable x.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bosekin/mixture/solver/fingerprint.hpp"
#include "bosekin/mixture/solver/observe.hpp"
#include "bosekin/mixture/solver/watch.hpp"
#include "bosekin/solve/legacy/mixture.hpp"

namespace bosekin::detail::mixing {

class MixtureSystem final : public System {
 public:
  MixtureSystem(Model model, double end, double accuracy, double headroom, AnyExecutor executor)
      : timeline_(std::move(model), end),
        beginning_(timeline_),
        accuracy_(accuracy),
        executor_(std::move(executor)),
        foreseen_(foresee(headroom)),
        equation_(equation_on(first_meshes())),
        fingerprint_(timeline_, beginning_, accuracy_, headroom),
        watch_(timeline_.model(), accuracy_),
        clock_(timeline_.start()),
        goal_(clock_) {}

  [[nodiscard]] Standing start() const {
    return {.y = equation_->start(), .signs = std::vector<Sighting>(watch_.signs())};
  }
  [[nodiscard]] const Timeline& timeline() const { return timeline_; }
  [[nodiscard]] double clock() const { return clock_; }

  /// Returns x at this value of the clock, which the clock will show exactly on arrival there.
  double aim_at(double clock, const Standing& now) {
    require(clock >= std::min(clock_, timeline_.end()) && clock <= std::max(clock_, timeline_.end()),
            "the run is asked to go to ", clock, ", but ", timeline_.clock_name(),
            " must be between its present value, ", clock_, ", and end = ", timeline_.end());
    target_ = timeline_.variable(goal_ = clock);
    if (!(target_ > now.time)) clock_ = clock;
    return target_;
  }

  [[nodiscard]] MixtureState state(const Standing& now) {
    equation_->move_to(now.time, now.y);
    return observe(*equation_, now.y, clock_);
  }

  [[nodiscard]] std::vector<SpeciesRates> rates(const Standing& now) {
    Vector change;
    equation_->rate_in_time(now.time, now.y, change);
    return observe_rates(*equation_, change);
  }

  [[nodiscard]] Kind kind() const override { return Kind::mixture; }

  [[nodiscard]] double next_break(const Standing& now, double horizon) override {
    if (!timeline_.has_functions()) return HUGE_VAL;
    equation_->move_to(now.time, now.y);
    return beginning_.scan(timeline_, equation_->now())
        .next_break(now.time, horizon, Scan::allowed_at(accuracy_ / 30));
  }

  /// Goes over to better meshes, for the species that need them.
  [[nodiscard]] double prepare(Standing& now, double t_end) override {
    equation_->move_to(now.time, now.y);
    const Layout& layout = equation_->layout();
    std::vector<MeshChoice> meshes = layout.choices;
    std::vector<double> y;
    layout.for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
      const Misfit misfit(layout.legs[k], mesh, now.y);
      std::optional<Vector> moved;
      if (watch_.matters(*equation_, k)) {
        std::vector<double> edges =
            misfit.better_edges(accuracy_, foreseen_[k].edges, timeline_.model().has_two_to_three(k));
        if (edges != meshes[k].edges && (moved = misfit.on(edges))) meshes[k].edges = std::move(edges);
      }
      meshes[k].fermi = misfit.fermi_edge(meshes[k].fermi);
      Vector f = moved ? *moved : misfit.f;
      grow(k, now.time, meshes[k].edges, f);
      y.insert(y.end(), f.begin(), f.end());
      if (layout.legs[k].condenses())
        y.push_back(now.y[offset + mesh.size()] * layout.legs[k].condensate_unit /
                    condensate_unit(meshes[k].edges.back()));
    });
    if (!tops_.empty()) t_end = std::min(t_end, stage * (std::floor(now.time / stage) + 1) + overlap);
    if (meshes == layout.choices) return t_end;
    y.insert(y.end(), now.y.begin() + layout.on_meshes, now.y.end());
    equation_ = equation_on(std::move(meshes));
    now.y = view(y);
    return t_end;
  }

  [[nodiscard]] Ode ode(const Standing& now) override { return equation_->ode(now.time); }

  [[nodiscard]] bool accept(const Standing& /*now*/, double x, const Vector& y) override {
    equation_->move_to(x, y);
    clock_ = x == target_ ? goal_
                          : std::clamp(timeline_.clock(x), std::min(clock_, goal_), std::max(clock_, goal_));
    return true;
  }

  void watch(Standing& now) override { watch_.look(*equation_, now, clock_); }
  [[nodiscard]] std::vector<Doubt> doubts(const Standing& now) const override {
    return watch_.doubts(now.signs, timeline_.clock_name());
  }

  /// An onset takes many steps in its last moments. Otherwise steps grow with the time, which starts at 0.
  [[nodiscard]] Patience patience() const override {
    const std::vector<Leg>& legs = equation_->layout().legs;
    return std::any_of(legs.begin(), legs.end(), std::mem_fn(&Leg::condenses)) ? Patience{1e4}
                                                                               : Patience{1000, 0.6, 1e6};
  }

  void save(Saver& saver) const override {
    save_meshes(saver, equation_->layout().choices);
    saver(clock_);
    watch_.save(saver);
  }

  void restore(Restorer& restorer, const Standing& now) override {
    fingerprint_.check(restorer);
    std::vector<MeshChoice> meshes(timeline_.model().kinds.size());
    for (std::size_t k = 0; k < meshes.size(); ++k) {
      double soft = 0, condenses = 0, corrected = 0;
      restorer(meshes[k].edges, soft, condenses, corrected, meshes[k].fermi);
      meshes[k].corrected = corrected != 0;
      meshes[k].soft = soft != 0;
      meshes[k].condenses = condenses != 0;
      require(condenses == 0 || timeline_.model().against_condensate(k).empty(),
              "the saved run has a condensate that cannot be");
    }
    if (meshes != equation_->layout().choices) equation_ = equation_on(std::move(meshes));
    restorer(clock_);
    watch_.restore(restorer);
    require(
        now.y.size() == equation_->start().size() && now.time <= timeline_.span() && std::isfinite(clock_),
        "the saved run does not fit this mixture, or is not finite");
  }

  /// Release 1.1 knew a mixture by its start and its first rates, on the meshes of that run.
  [[nodiscard]] Saved upgraded(std::span<const double> numbers) const override {
    std::vector<int> states;
    for (const auto& kind : timeline_.model().kinds) states.push_back(kind.bath ? 0 : kind.settings.states);
    legacy::Mixture old(numbers, states);
    std::vector<MeshChoice> meshes = equation_->layout().choices;
    for (std::size_t k = 0; k < meshes.size(); ++k)
      meshes[k] = {.edges = old.edges[k], .soft = meshes[k].soft, .corrected = false};
    const std::unique_ptr<Equation> then = equation_on(meshes);
    const Layout& layout = then->layout();
    std::vector<double> ours;
    layout.for_each_species([&](std::size_t k, Index /*offset*/, const GradedMesh& /*mesh*/) {
      ours.push_back(layout.of(k, layout.volumes).dot(layout.of(k, then->start())));
    });
    for (const double strength : then->collisions().strengths()) ours.push_back(strength);
    ours.insert(ours.end(), {timeline_.start(), timeline_.end(), accuracy_});
    const auto close = [](double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); };
    require(std::equal(ours.begin(), ours.end(), old.identity.begin(), old.identity.end(), close),
            "the saved run has another start, other rates or other settings, but it must have those of this "
            "mixture");
    Saver own;
    save_meshes(own, meshes);
    own(old.clock, old.numbers, old.numbers, old.saved.standing.time);
    old.saved.standing.signs.resize(old.saved.standing.signs.size() + meshes.size());
    old.saved.system = std::move(own.numbers);
    return old.saved;
  }

 private:
  /// Also settles what is negligible.
  [[nodiscard]] std::vector<MeshChoice> foresee(double headroom) {
    const Forecast forecast(timeline_, beginning_, accuracy_);
    for (std::size_t k = 0; k < beginning_.floors.size(); ++k)
      beginning_.floors[k] = std::max(beginning_.floors[k] * forecast.suppression(k), 1e-290);
    std::vector<MeshChoice> meshes = forecast.meshes(headroom);
    // A Fermi edge needs a finer mesh than its share of the particles tells.
    for (int round = 0; round < 5; ++round) {
      Layout layout(timeline_, meshes);
      layout.move_to(timeline_.model(), beginning_.instant, beginning_.instant, accuracy_);
      Vector y = Vector::Zero(layout.size());
      layout.for_each_species([&](std::size_t k, Index offset, const GradedMesh& mesh) {
        if (layout.legs[k].sign >= 0 || !beginning_.starts[k].spectrum) return;
        beginning_.starts[k].project(timeline_.model().kinds[k], mesh, true, y.segment(offset, mesh.size()));
        const Misfit misfit(layout.legs[k], mesh, y);
        meshes[k].fermi = misfit.fermi_edge(0);
        if (meshes[k].fermi > 0)
          meshes[k].edges = misfit.better_edges(accuracy_, layout.choices[k].edges, false);
      });
      if (meshes == layout.choices) break;
    }
    for (int number = 0; grows() && number * stage <= timeline_.span(); ++number) {
      std::vector<double>& tops = tops_.emplace_back();
      for (std::size_t k = 0; k < meshes.size(); ++k) {
        const bool whole = meshes[k].condenses || !beginning_.starts[k].spectrum;
        tops.push_back(whole ? HUGE_VAL
                             : headroom * forecast.top(k, std::exp((number + 1) * stage + overlap)));
      }
    }
    return meshes;
  }

  /// Scattering between two meshes costs the fourth power of their elements. So in a cosmology they get those
  /// that later epochs need only when these come: in stages of x, since each makes the stepper start anew. A
  /// species that starts empty or may condense has all of its mesh at once.
  [[nodiscard]] bool grows() const {
    const Model& model = timeline_.model();
    const auto joins_two = [&](const Process& process) {
      const Side& in = process.in;
      return process.shape == Shape::scattering && in[0] != in[1] && model.kinds[in[0]].meshed() &&
             model.kinds[in[1]].meshed();
    };
    return timeline_.given() == nullptr &&
           std::any_of(model.processes.begin(), model.processes.end(), joins_two);
  }

  [[nodiscard]] std::vector<MeshChoice> first_meshes() const {
    std::vector<MeshChoice> meshes = foreseen_;
    for (std::size_t k = 0; k < meshes.size() && !tops_.empty(); ++k) {
      std::vector<double>& edges = meshes[k].edges;
      while (edges.size() > 2 && edges.end()[-2] >= tops_[0][k]) edges.pop_back();
    }
    return meshes;
  }

  /// Adds the empty elements that the stage of x needs. Each site keeps its particles.
  void grow(std::size_t kind, double x, std::vector<double>& edges, Vector& f) const {
    if (tops_.empty()) return;
    const double top = tops_[std::min(static_cast<std::size_t>(x / stage), tops_.size() - 1)][kind];
    const std::vector<double> old = edges;
    for (const double edge : foreseen_[kind].edges) {
      if (edges.back() < top && edge > 1.02 * edges.back()) edges.push_back(edge);
    }
    if (edges == old) return;
    const GradedMesh before(old, 0.0), after(edges, 0.0);
    const Index last = before.size() - 1;
    f.conservativeResizeLike(Vector::Zero(after.size()));
    f[last] *= before.volume(last) / after.volume(last);
  }

  [[nodiscard]] std::unique_ptr<Equation> equation_on(std::vector<MeshChoice> meshes) const {
    return std::make_unique<Equation>(timeline_, beginning_, std::move(meshes), accuracy_, executor_);
  }

  void save_meshes(Saver& saver, const std::vector<MeshChoice>& meshes) const {
    fingerprint_.save(saver);
    for (const MeshChoice& mesh : meshes)
      saver(mesh.edges, mesh.soft ? 1.0 : 0.0, mesh.condenses ? 1.0 : 0.0, mesh.corrected ? 1.0 : 0.0,
            mesh.fermi);
  }

  static constexpr double stage = 1.1, overlap = 0.2;

  Timeline timeline_;
  Beginning beginning_;
  double accuracy_;
  AnyExecutor executor_;
  std::vector<std::vector<double>> tops_;  ///< of each mesh in each stage, if they grow
  std::vector<MeshChoice> foreseen_;
  std::unique_ptr<Equation> equation_;
  Fingerprint fingerprint_;
  Watch watch_;
  double clock_, goal_;
  double target_ = 0;  ///< x at the goal
};

}  // namespace bosekin::detail::mixing

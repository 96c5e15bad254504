// A model of the gain from many cores, made of times that are measured on one.
#include <algorithm>
#include <chrono>
#include <functional>
#include <memory>

#include "harness.hpp"

namespace scaling {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

struct Record {
  double shared = 0;  ///< the seconds in calls with several pieces
  double spread = 0;  ///< what those would take on all workers
  double bytes = 0;   ///< that ranks would add up
};

/// Claims many workers, and runs and times their pieces in turn. Each piece counts for the worker that is
/// free first. Memory is taken to keep up.
struct Pretence : bk::Serial {
  static constexpr double meeting = 5e-6;  ///< the seconds that are assumed for starting and joining them

  int count;
  Record* record;

  [[nodiscard]] int workers() const { return count; }
  void sum(std::span<double> values) const { record->bytes += static_cast<double>(values.size_bytes()); }

  void for_each(bk::Index pieces, const std::function<void(bk::Index, int)>& task) const {
    if (pieces == 1) return task(0, 0);
    std::vector<double> busy(count);
    for (bk::Index piece = 0; piece < pieces; ++piece) {
      const auto start = Clock::now();
      task(piece, 0);
      const double own = seconds_since(start);
      *std::min_element(busy.begin(), busy.end()) += own;
      record->shared += own;
    }
    record->spread += *std::max_element(busy.begin(), busy.end()) + meeting;
  }
};

/// prepare(executor) returns the work to be timed, and that the number of its evaluations.
bool add(const std::string& name, const std::function<std::function<double()>(Pretence)>& prepare) {
  return harness::add("scaling/" + name, [prepare](benchmark::State& state) {
    for ([[maybe_unused]] auto iteration : state) {
      double alone = 0;
      for (const int workers : {1, 16, 128}) {
        Record record;
        const auto work = prepare({{}, workers, &record});
        record = {};
        const auto start = Clock::now();
        const double evaluations = work(), all = seconds_since(start), serial = all - record.shared;
        if (workers == 1) alone = all;
        if (workers == 16) state.counters["serial"] = serial / all;
        state.counters["bytes"] = record.bytes / evaluations;
        state.counters[harness::join("gain_", workers)] = alone / (serial + record.spread);
      }
    }
  });
}

template <class Term>
std::function<double()> evaluations(Term term, const bk::State& start) {
  return [own = std::make_shared<Term>(std::move(term)), start] {
    constexpr int count = 50;
    bk::State rate(start.lattice());
    for (int k = 0; k < count; ++k) own->rate(start.values(), rate.values());
    return count;
  };
}

const std::array registered{
    add("spectral",
        [](Pretence executor) {
          return evaluations(harness::default_collision(executor),
                             bk::sample(harness::default_lattice(), bk::Gaussian{}));
        }),
    add("default", [](Pretence executor) { return [executor] { return harness::default_run(executor); }; }),
    add("rings",
        [](Pretence executor) {
          const auto [theory, start] = harness::gluon_gas(0.01);
          return evaluations(bk::PolarCollision(bk::PolarMesh::of(start.lattice()), theory, {}, executor),
                             start);
        }),
    add("gluons", [](Pretence executor) {
      return [executor] {
        const bk::Theory theory = bk::qcd({.lambda = 10});
        bk::PolarEvolution run(theory, bk::polar_start(theory.species, {bk::ColourGlass(10, 10)}), 1,
                               bk::Bjorken{}, {}, executor);
        run.advance(300);
        return static_cast<double>(run.effort().evaluations);
      };
    })};

}  // namespace scaling

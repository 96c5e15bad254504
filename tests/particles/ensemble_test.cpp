#include <barrier>
#include <thread>
#include <vector>

#include "bosekin/parallel/threads.hpp"
#include "particles/support.hpp"

namespace particle_tests {
namespace {

constexpr bk::ParticleSettings small_ensemble{.particles = 500, .runs = 3, .seed = 7};

/// Every number that an ensemble gives.
template <class Ensemble>
std::vector<double> all_numbers(const Ensemble& ensemble) {
  std::vector<double> numbers = ensemble.save();
  const bk::ParticleSummary s = ensemble.summary();
  for (const bk::Estimate e : {s.n, s.energy, s.condensate, s.longitudinal_pressure, s.transverse_pressure,
                               s.pressure_ratio, s.beta_eff, s.pressure_ratio_without_condensate}) {
    numbers.insert(numbers.end(), {e.mean, e.error});
  }
  numbers.push_back(static_cast<double>(ensemble.counters().attempts));
  numbers.push_back(ensemble.distribution()(0.5, 0.1));
  return numbers;
}

template <class E>
std::vector<double> numbers_on(E executor) {
  bk::ParticleEnsemble ensemble(paper_model(), small_ensemble, bk::Gaussian{}, {}, executor);
  ensemble.advance(1.1);
  bk::ParticleEnsemble resumed(paper_model(), small_ensemble, ensemble.save(), executor);
  resumed.advance(1.2);
  return all_numbers(resumed);
}

/// Threads that play the ranks of a communicator.
class PlayedRank : public bk::Serial {
 public:
  struct World {
    explicit World(int ranks) : barrier(ranks), parts(ranks) {}
    std::barrier<> barrier;
    std::vector<std::vector<double>> parts;
  };

  PlayedRank(World& world, int rank) : world_(&world), rank_(rank) {}
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int ranks() const { return static_cast<int>(world_->parts.size()); }

  void sum(std::span<double> values) const {
    world_->parts[rank_].assign(values.begin(), values.end());
    world_->barrier.arrive_and_wait();
    for (std::size_t k = 0; k < values.size(); ++k) {
      values[k] = 0;
      for (const std::vector<double>& part : world_->parts) values[k] += part[k];
    }
    world_->barrier.arrive_and_wait();
  }

 private:
  World* world_;
  int rank_;
};

}  // namespace

TEST_CASE("A seed gives the same numbers on any number of threads or ranks") {
  const std::vector<double> expected = numbers_on(bk::Serial{});
#ifdef _OPENMP
  for (const int threads : {2, 5}) CHECK(numbers_on(bk::Threads(threads)) == expected);
#endif
  for (const int ranks : {2, 4}) {
    PlayedRank::World world(ranks);
    std::vector<std::vector<double>> found(ranks);
    std::vector<std::thread> threads;
    threads.reserve(ranks);
    for (int rank = 0; rank < ranks; ++rank) {
      threads.emplace_back([&, rank] { found[rank] = numbers_on(PlayedRank(world, rank)); });
    }
    for (std::thread& thread : threads) thread.join();
    for (const std::vector<double>& numbers : found) CHECK(numbers == expected);
  }
}

TEST_CASE("Saving, restoring and measuring after every slice changes no number") {
  bk::ParticleEnsemble straight(paper_model(), small_ensemble, bk::Gaussian{});
  std::vector<double> saved = straight.save();
  straight.advance(1.2);
  int slices = 0;
  for (double time = 1; time < 1.2; ++slices) {
    bk::ParticleEnsemble resumed(paper_model(), small_ensemble, saved);
    CHECK(std::isfinite(resumed.summary().beta_eff.mean));
    time = resumed.step(1.2);
    saved = resumed.save();
  }
  CHECK(slices > 10);
  CHECK(all_numbers(bk::ParticleEnsemble(paper_model(), small_ensemble, saved)) == all_numbers(straight));
}

TEST_CASE("An ensemble of one is a lone run, and has no error") {
  const bk::ParticleSettings settings{.particles = 500, .runs = 1};
  bk::ParticleEnsemble ensemble(paper_model(), settings, bk::Gaussian{});
  bk::ParticleRun run(paper_model(), settings, bk::Gaussian{});
  ensemble.advance(1.2);
  run.advance(1.2);
  const bk::ParticleSummary summary = ensemble.summary();
  CHECK(summary.condensate.mean == run.moments().condensate);
  CHECK(summary.beta_eff.mean == run.beta_eff());
  CHECK(summary.pressure_ratio_without_condensate.mean ==
        within(run.moments_without_condensate().pressure_ratio(), 1e-15));
  CHECK(summary.pressure_ratio.error == 0);
}

TEST_CASE("The reported errors match the scatter between seeds") {
  constexpr int seeds = 40;
  std::vector<bk::ParticleSummary> summaries;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    bk::ParticleEnsemble ensemble(
        bk::ParticleModel(bk::Bose{}, bk::Contact{}, bk::SphericalBins({.radius = 0.1})),
        {.particles = 300, .seed = seed, .time_step = 0.05}, bk::Gaussian{});
    if (seed == 1) CHECK(ensemble.summary().pressure_ratio.error > 0);
    ensemble.advance(1.2);
    summaries.push_back(ensemble.summary());
  }
  using S = bk::ParticleSummary;
  for (const auto observable : {&S::energy, &S::condensate, &S::pressure_ratio, &S::beta_eff}) {
    const auto of = [&](std::uint64_t seed) { return summaries[seed - 1].*observable; };
    const double scatter =
        over_seeds(seeds, [&](auto seed) { return of(seed).mean; }).error * std::sqrt(seeds);
    const double reported =
        std::sqrt(over_seeds(seeds, [&](auto seed) { return std::pow(of(seed).error, 2); }).mean);
    // The ratio of these two estimates has a standard deviation of 0.13.
    CHECK(std::abs(std::log(scatter / reported)) < 0.4);
  }
}

TEST_CASE("A saved state that is damaged or from other settings is refused") {
  const std::vector<double> saved =
      bk::ParticleEnsemble(paper_model(), small_ensemble, bk::Gaussian{}).save();
  const auto restore = [](const std::vector<double>& state, bk::ParticleSettings settings = small_ensemble) {
    return bk::ParticleEnsemble(paper_model(), settings, state);
  };
  CHECK_REFUSED(restore({}), "has 0 entries");
  CHECK_REFUSED(restore({saved.begin(), saved.end() - 1}), "entries, but it must have");
  CHECK_REFUSED(restore(saved, {.particles = 501, .runs = 3}), "particles = 500, but it must be 501");
  CHECK_REFUSED(restore(saved, {.particles = 500, .runs = 3, .mass = 0.2}), "mass = 0.1");
  CHECK_REFUSED(bk::ParticleEnsemble(paper_model(60), small_ensemble, saved), "bound = 50");
  for (std::size_t k = 0; k < 40; ++k) {
    for (const double value : {std::nan(""), -1e300, std::numeric_limits<double>::infinity()}) {
      std::vector<double> damaged = saved;
      damaged[k] = value;
      CHECK_THROWS_AS(restore(damaged), std::invalid_argument);
    }
  }
  std::vector<double> off_shell = saved;
  off_shell.back() *= 1.001;
  CHECK_REFUSED(restore(off_shell), "on the mass shell");
}

TEST_CASE("The memory needed is known beforehand, and is under 100 bytes a particle") {
  const std::size_t bytes = bk::particle_bytes_needed({.particles = 1'000'000, .runs = 1});
  CHECK(bytes > 1'000'000 * sizeof(bk::detail::Particle));
  CHECK(bytes < 100'000'000);
  CHECK_REFUSED(bk::particle_bytes_needed({.particles = -1}), "particles = -1");
}

}  // namespace particle_tests

/// What the benchmarks share. A new variant of a sum or a kernel is one call of add_sum, add_ring_sum or
/// add_kernel.
#pragma once

#include <benchmark/benchmark.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include <cmath>
#include <map>
#include <random>
#include <string>
#include <tuple>
#include <vector>

#include "bosekin/bosekin.hpp"
#include "bosekin/polar/polar.hpp"

namespace bk = bosekin;

namespace harness {

using bk::detail::join;

#ifdef _OPENMP
inline bk::Threads executor(int threads) { return bk::Threads(threads); }
#else
inline bk::Serial executor(int /*threads*/) { return {}; }
#endif

/// Registers body(state), timed by the wall clock. It returns a value so that it can start a variable.
template <class Body>
bool add(const std::string& name, Body body, benchmark::TimeUnit unit = benchmark::kMillisecond) {
  benchmark::RegisterBenchmark(name.c_str(), body)->UseRealTime()->Unit(unit);
  return true;
}

/// The bytes on the heap, where the C library tells.
inline double heap_bytes() {
#ifdef __GLIBC__
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return 0;
#endif
}

struct SumCase {
  int nf = 64;
  int nz = 32;
  int threads = 1;
};

/// The L1 distance of the rate from the exact sum's on the same lattice, which is computed once.
template <bk::Statistics St>
double error_against_exact(const bk::Lattice<>& lattice, const bk::State& start, const bk::State& rate) {
  static std::map<std::pair<int, int>, bk::Vector> known;
  bk::Vector& exact = known[{lattice.grid().nf(), lattice.grid().nz()}];
  if (exact.size() == 0)
    exact = bk::Collision(bk::TableSum(lattice, bk::AgmKernel{}, executor(2)), St{}).rate(start).f();
  const bk::Vector& volume = bk::detail::data(lattice).volume;
  return volume.dot((rate.f() - exact).cwiseAbs()) / volume.dot(exact.cwiseAbs());
}

/// Times one evaluation of the sum that make(lattice, executor) builds, on the paper's start, and reports
/// its memory and errors: `error_exact` against the exact sum, up to 64 x 32, and `error_continuum` of
/// dP_L/dt against quasi-Monte-Carlo integration, for Bose statistics.
template <bk::Statistics St = bk::Bose, class Make>
bool add_sum(const std::string& name, SumCase size, Make make) {
  return add(join("sum/", name, "/", size.nf, "x", size.nz, "/threads:", size.threads),
             [=](benchmark::State& state) {
               const bk::Lattice<> lattice({.nf = size.nf, .nz = size.nz});
               const bk::State start = bk::sample(lattice, bk::Gaussian{.f0 = St::s < 0 ? 1.0 : 100.0},
                                                  {.condensate = bk::can_condense<St> ? 1e-6 : 0});
               bk::State rate(lattice);
               {
                 const double before = heap_bytes();
                 bk::Collision collision{make(lattice, executor(size.threads)), St{}};
                 state.counters["bytes"] = heap_bytes() - before;
                 collision.rate(start.values(), rate.values());
                 for ([[maybe_unused]] auto iteration : state) collision.rate(start.values(), rate.values());
               }
               if (std::same_as<St, bk::Bose>) {
                 state.counters["error_continuum"] =
                     bk::moments(lattice, rate).longitudinal_pressure / 0.15544 - 1;
               }
               if (size.nf * size.nz <= 64 * 32)
                 state.counters["error_exact"] = error_against_exact<St>(lattice, start, rate);
             });
}

/// For add_sum: the spectral sum with that many radial nodes.
inline auto spectral(int nodes) {
  return [nodes](const auto& lattice, auto executor) {
    return bk::SpectralSum(lattice, {.radial_nodes = nodes}, executor);
  };
}

/// The command's defaults for the paper's case.
inline bk::Lattice<> default_lattice() { return bk::Lattice<>({.nf = 256, .nz = 220, .pz_cutoff = 2.4}); }

template <bk::Executor E>
auto default_collision(const E& executor) {
  return bk::Collision(bk::SpectralSum(default_lattice(), {.radial_nodes = 96, .wraps = true}, executor),
                       bk::Bose{}, {.soft_modes = true});
}

/// With beta_eff in each row, as the command has it. Returns the number of evaluations.
template <bk::Executor E>
double default_run(const E& executor) {
  const bk::Lattice<> lattice = default_lattice();
  bk::Evolution run(bk::Equation(default_collision(executor), bk::Streamline(lattice, {}, executor)),
                    bk::Implicit(), bk::project(lattice, bk::Gaussian{}, {.condensate = 1e-6}).state, 1);
  const std::vector<double> times = bk::log_times(1, 100, 41);
  for (const double time : times) {
    run.advance(time);
    benchmark::DoNotOptimize(run.beta_eff());
  }
  return static_cast<double>(run.effort().evaluations + std::ssize(times));
}

/// dP_L/dt of one state of gluons by 2 <-> 2 alone, with f = 2 exp(-p_perp^2 - 4 p_z^2), lambda = 5 and m^2
/// held at 0.2. It is from 8 million sampled collisions, and good to 0.03%.
inline constexpr double gluon_rate = 7.292e-4;

/// That gas, on the polar mesh of this tolerance.
inline std::pair<bk::Theory, bk::State> gluon_gas(double tolerance) {
  bk::Theory theory = bk::qcd({.lambda = 5, .splitting = false});
  theory.medium = [](std::span<const bk::SoftIntegrals>) { return bk::Medium{.m2 = 0.2}; };
  const auto f = [](double pperp, double pz) { return 2 * std::exp(-pperp * pperp - 4 * pz * pz); };
  return {theory, bk::polar_start(theory.species, {f}, {tolerance})};
}

/// Times one evaluation of the CollisionTerm that make(mesh, theory, executor) builds for that gas, on the
/// polar mesh of this tolerance, and reports its memory and `error_continuum`.
template <class Make>
bool add_ring_sum(const std::string& name, double tolerance, int threads, Make make) {
  return add(join("rings/", name, "/", tolerance, "/threads:", threads), [=](benchmark::State& state) {
    const auto [theory, start] = gluon_gas(tolerance);
    bk::State rate(start.lattice());
    const double before = heap_bytes();
    auto collision = make(bk::PolarMesh::of(start.lattice()), theory, executor(threads));
    state.counters["bytes"] = heap_bytes() - before;
    for ([[maybe_unused]] auto iteration : state) collision.rate(start.values(), rate.values());
    state.counters["error_continuum"] =
        bk::moments(rate.lattice(), rate).longitudinal_pressure / 16 / gluon_rate - 1;
  });
}

/// Times a kernel on random momenta that close, and reports its largest relative error.
template <std::floating_point Real, bk::Kernel<Real> K>
bool add_kernel(const std::string& name, K kernel) {
  const auto body = [kernel](benchmark::State& state) {
    std::mt19937_64 generator(1);
    std::uniform_real_distribution<Real> uniform(1, 3);
    std::vector<std::array<Real, 4>> momenta(1024);
    long double error = 0;
    for (auto& p : momenta) {
      for (Real& momentum : p) momentum = uniform(generator);
      const long double exact = bk::EllipticKernel{}.operator()<long double>(p[0], p[1], p[2], p[3]);
      error = std::max(error, std::abs(kernel(p[0], p[1], p[2], p[3]) / exact - 1));
    }
    std::size_t next = 0;
    for ([[maybe_unused]] auto iteration : state) {
      const auto& p = momenta[next++ % 1024];
      benchmark::DoNotOptimize(kernel(p[0], p[1], p[2], p[3]));
    }
    state.counters["error"] = static_cast<double>(error);
  };
  return add(join("kernel/", name), body, benchmark::kNanosecond);
}

}  // namespace harness

/// All that changes during a run, and its form as a list of doubles.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <string_view>

#include "bosekin/core/vector.hpp"
#include "bosekin/particles/pairs/collide.hpp"

namespace bosekin::detail {

/// Bounds and bins are rebuilt from this at the start of each slice, so nothing else need be saved.
struct RunState {
  Gas gas{};
  Random random{0};
  ParticleCounters counters{};
  Pace pace{};
};

/// The saved form: the weight, the generator's high and low 32 bits, attempts, collisions, the two numbers
/// of the Pace, and then p_x, p_y, p_z, T of each particle.
inline constexpr Index saved_run_head = 7;

[[nodiscard]] inline Index saved_run_size(Index particles) { return saved_run_head + 4 * particles; }

inline void save_run(const RunState& state, std::span<double> saved) {
  auto next = saved.begin();
  const auto put = [&next](auto... values) { ((*next++ = static_cast<double>(values)), ...); };
  put(state.gas.weight, state.random.state() >> 32, state.random.state() & 0xffffffffU);
  put(state.counters.attempts, state.counters.collisions, state.pace.attempts, state.pace.turnover);
  for (const Particle& p : state.gas.particles) put(p.x, p.y, p.z, p.kinetic);
}

[[nodiscard]] inline std::int64_t saved_integer(std::string_view name, double value, double most) {
  require(value >= 0 && value <= most && value == std::floor(value), "the saved ", name, " = ", value,
          ", but it must be a whole number from 0 to ", most);
  return static_cast<std::int64_t>(value);
}

[[nodiscard]] inline Particle saved_particle(std::span<const double> saved, double mass) {
  const Particle p{saved[0], saved[1], saved[2], saved[3]};
  const double expected = kinetic_energy(dot(p, p), mass);
  require(expected < 1e100 && std::abs(p.kinetic - expected) <= 1e-12 * expected && mass + p.kinetic > 0 &&
              std::isfinite(dot(p, p)) && !std::signbit(p.kinetic),
          "a saved particle has p = (", p.x, ", ", p.y, ", ", p.z, ") and omega - m = ", p.kinetic,
          ", but it must be finite and on the mass shell, with omega > 0");
  return p;
}

[[nodiscard]] inline RunState load_run(std::span<const double> saved, double mass) {
  require_non_negative("the saved weight", saved[0]);
  const auto high = static_cast<std::uint64_t>(saved_integer("generator state", saved[1], 0xffffffffU));
  const auto low = static_cast<std::uint64_t>(saved_integer("generator state", saved[2], 0xffffffffU));
  require_non_negative("the saved rate of attempts", saved[5]);
  require_non_negative("the saved turnover", saved[6]);
  RunState state{.gas = {.mass = mass, .weight = saved[0]},
                 .random = Random(high << 32 | low),
                 .counters = {.attempts = saved_integer("count of attempts", saved[3], 0x1p53),
                              .collisions = saved_integer("count of collisions", saved[4], 0x1p53)},
                 .pace = {.attempts = saved[5], .turnover = saved[6]}};
  state.gas.particles.reserve((saved.size() - saved_run_head) / 4);
  for (std::size_t k = saved_run_head; k < saved.size(); k += 4) {
    state.gas.particles.push_back(saved_particle(saved.subspan(k, 4), mass));
  }
  return state;
}

}  // namespace bosekin::detail

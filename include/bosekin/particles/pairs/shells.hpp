/// Shells of kinetic energy, and particles kept in order of them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "bosekin/particles/bins/octaves.hpp"
#include "bosekin/particles/gas/kinematics.hpp"

namespace bosekin::detail {

/// Shell 0 runs from T = 0 to `first`. The others are nearly geometric, and reach beyond `last`.
class Shells {
 public:
  Shells(double first, double last) : first_(first), offset_(Grid::cell(first) - 1), edges_{0, first} {
    while (edges_.back() <= last) edges_.push_back(Grid::edge(offset_ + size() + 1));
  }

  [[nodiscard]] int size() const { return static_cast<int>(edges_.size()) - 1; }
  /// The lower edge of a shell.
  [[nodiscard]] double edge(int shell) const { return edges_[shell]; }
  /// The shell of a kinetic energy below edge(size()).
  [[nodiscard]] int find(double kinetic) const {
    return kinetic < first_ ? 0 : Grid::cell(kinetic) - offset_;
  }

 private:
  using Grid = Octaves<1>;

  double first_;
  int offset_;
  std::vector<double> edges_;
};

/// Keeps an array of particles in consecutive groups, so that a member of any group is drawn in constant
/// time and with no memory per particle. It refers to the array.
class Groups {
 public:
  /// Sorts in place, by `group_of(particle)` < `count`. An array nearly in order needs few moves.
  template <class GroupOf>
  Groups(std::span<Particle> particles, int count, GroupOf group_of)
      : particles_(particles), starts_(count + 1) {
    for (const Particle& p : particles) ++starts_[group_of(p) + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::vector<std::uint32_t> next = starts_;
    for (int group = 0; group < count; ++group) {
      while (next[group] < starts_[group + 1]) {
        const int home = group_of(particles[next[group]]);
        if (home == group) {
          ++next[group];
          continue;
        }
        while (group_of(particles[next[home]]) == home) ++next[home];
        std::swap(particles[next[group]], particles[next[home]++]);
      }
    }
  }

  [[nodiscard]] std::uint32_t size(int group) const { return starts_[group + 1] - starts_[group]; }
  [[nodiscard]] std::span<const Particle> members(int group) const {
    return particles_.subspan(starts_[group], size(group));
  }
  [[nodiscard]] const Particle& member(int group, std::uint32_t slot) const {
    return particles_[starts_[group] + slot];
  }

  /// Starts to load a slot into the cache. It may lie beyond the group. Unless inlined early, GCC drops
  /// the call as having no effect.
  [[gnu::always_inline]] void prefetch([[maybe_unused]] int group,
                                       [[maybe_unused]] std::uint32_t slot) const {
#ifdef __GNUC__
    __builtin_prefetch(&particles_[std::min<std::size_t>(starts_[group] + slot, particles_.size() - 1)]);
#endif
  }

  /// A place in the array, and the group that it belongs to.
  struct Place {
    int group;
    std::uint32_t index;
  };

  [[nodiscard]] Place place(int group, std::uint32_t slot) const { return {group, starts_[group] + slot}; }

  /// Replaces the particle at `from` by `p`, of group `to`. The hole travels there, by moving one member of
  /// each group on the way from one end of it to the other. `watched` follows its particle.
  void replace(Place from, const Particle& p, int to, Place& watched) {
    std::uint32_t hole = from.index;
    const auto fill_from = [&](std::uint32_t source) {
      particles_[hole] = particles_[source];
      watched.index = watched.index == source ? hole : watched.index;
      hole = source;
    };
    for (int group = from.group; group < to; ++group) fill_from(--starts_[group + 1]);
    for (int group = from.group; group > to; --group) fill_from(starts_[group]++);
    particles_[hole] = p;
  }

 private:
  std::span<Particle> particles_;
  std::vector<std::uint32_t> starts_;
};

}  // namespace bosekin::detail

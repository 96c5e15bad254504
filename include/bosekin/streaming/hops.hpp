/// The hops of a stencil.
///
/// A rule of high order has negative entries, and makes f negative next to a peak that it cannot resolve. So
/// a stencil may have a second, positive rule. At each site the smooth part of f takes the first rule, and
/// the rest the second.
#pragma once

#include <vector>

#include "bosekin/lattice/lattice.hpp"

namespace bosekin::detail {

/// Collects the hops of one rule.
class Hops {
 public:
  /// As Eigen's Triplet.
  struct Entry {
    int target, source;
    double rate;

    [[nodiscard]] int row() const { return target; }
    [[nodiscard]] int col() const { return source; }
    [[nodiscard]] double value() const { return rate; }
  };

  explicit Hops(const AxialLattice& lattice) : lattice_(lattice) {}

  /// Per unit of ln tau, `rate` times the value of f at `source` particles go from one site to another.
  void add(Index from, Index to, Index source, double rate) {
    if (from == to) return;
    entries_.push_back({static_cast<int>(from), static_cast<int>(source), -rate / lattice_.volume(from)});
    entries_.push_back({static_cast<int>(to), static_cast<int>(source), rate / lattice_.volume(to)});
  }

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  AxialLattice lattice_;
  std::vector<Entry> entries_;
};

}  // namespace bosekin::detail

/// Terms of the equation other than collisions, and streaming among them.
#pragma once

#include <concepts>

#include "bosekin/core/vector.hpp"

namespace bosekin {

/// `add_rate(t, values, rate)` adds its part of d values / dt to `rate`. Both arrays have the layout of
/// State::values.
template <class T>
concept Term = std::move_constructible<T> &&
    requires(T term, double t, ConstVectorRef values, VectorRef rate) {
  term.add_rate(t, values, rate);
};

/// The term that the geometry brings, dilution included. The volume grows as t^expanding_directions.
template <class S>
concept Streaming = Term<S> && std::same_as<decltype(S::expanding_directions), const int>;

/// A fixed volume, with no streaming. Threads may share it.
struct Box {
  /// The volume is fixed.
  static constexpr int expanding_directions = 0;
  /// Adds nothing.
  static void add_rate(double /*t*/, const ConstVectorRef& /*values*/, const VectorRef& /*rate*/) {}
};

}  // namespace bosekin

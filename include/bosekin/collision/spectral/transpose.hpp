/// Turns lanes into registers, and registers into lanes.
#pragma once

#include <array>
#include <utility>

#include "bosekin/core/pack.hpp"

namespace bosekin::detail {

/// Exchanges the lanes of `a` that have this bit with those of `b` that lack it.
template <int Bit, int... Lane>
[[gnu::always_inline]] inline void trade_lanes(Pack& a, Pack& b,
                                               std::integer_sequence<int, Lane...> /*all*/) {
  const Pack low = __builtin_shufflevector(a, b, ((Lane & Bit) == 0 ? Lane : lanes + Lane - Bit)...);
  b = __builtin_shufflevector(a, b, ((Lane & Bit) == 0 ? Lane + Bit : lanes + Lane)...);
  a = low;
}

using Square = std::array<Pack, lanes>;

template <int Bit, int... Row>
[[gnu::always_inline]] inline void trade_all(Square& square, std::integer_sequence<int, Row...> all) {
  (((Row & Bit) == 0 ? trade_lanes<Bit>(std::get<Row>(square), std::get<Row | Bit>(square), all) : void()),
   ...);
  if constexpr (2 * Bit < lanes) trade_all<2 * Bit>(square, all);
}

template <Index FromStep, Index ToStep, int... Row>
[[gnu::always_inline]] inline void transpose(const Pack* from, Pack* to,
                                             std::integer_sequence<int, Row...> all) {
  Square square{from[Row * FromStep]...};
  trade_all<1>(square, all);
  ((to[Row * ToStep] = std::get<Row>(square)), ...);
}

/// Lane k of to[n * ToStep] becomes lane n of from[k * FromStep].
template <Index FromStep, Index ToStep>
[[gnu::always_inline]] inline void transpose(const Pack* from, Pack* to) {
  transpose<FromStep, ToStep>(from, to, std::make_integer_sequence<int, lanes>());
}

}  // namespace bosekin::detail

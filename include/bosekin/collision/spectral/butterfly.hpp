/// The shortest Fourier transforms, of which the others are made. They hold no arrays, so that their values
/// stay in registers, under the sanitizers too.
#pragma once

#include <numbers>

#include "bosekin/collision/spectral/complex.hpp"

namespace bosekin::detail {

struct Three {
  Complex y0, y1, y2;
};

struct Four {
  Complex y0, y1, y2, y3;
};

template <int Sign>
[[gnu::always_inline]] inline Three transform_three(Complex x0, Complex x1, Complex x2) {
  const Complex sum = x1 + x2, even = x0 - 0.5 * sum, odd = std::numbers::sqrt3 / 2 * times_i<Sign>(x1 - x2);
  return {x0 + sum, even + odd, even - odd};
}

/// The even inputs come first.
template <int Sign>
[[gnu::always_inline]] inline Four transform_four(Complex x0, Complex x2, Complex x1, Complex x3) {
  const Complex a = x0 + x2, b = x0 - x2, c = x1 + x3, d = times_i<Sign>(x1 - x3);
  return {a + c, b + d, a - c, b - d};
}

/// y_k = sum_q x_q exp(Sign 2 pi i q k / Radix), for Radix = 2, 3, 4, 6 or 8. It calls io.get(q) for each
/// x_q, and after that io.put(k, y_k).
template <int Sign, int Radix, class Io>
[[gnu::always_inline]] inline void butterfly(Io io) {
  if constexpr (Radix == 2) {
    const Complex x0 = io.get(0), x1 = io.get(1);
    io.put(0, x0 + x1);
    io.put(1, x0 - x1);
  } else if constexpr (Radix == 3) {
    const Three y = transform_three<Sign>(io.get(0), io.get(1), io.get(2));
    io.put(0, y.y0);
    io.put(1, y.y1);
    io.put(2, y.y2);
  } else if constexpr (Radix == 4) {
    const Four y = transform_four<Sign>(io.get(0), io.get(2), io.get(1), io.get(3));
    io.put(0, y.y0);
    io.put(2, y.y2);
    io.put(1, y.y1);
    io.put(3, y.y3);
  } else if constexpr (Radix == 6) {
    const Three e = transform_three<Sign>(io.get(0), io.get(2), io.get(4));
    const Three o = transform_three<Sign>(io.get(3), io.get(5), io.get(1));
    io.put(0, e.y0 + o.y0);
    io.put(3, e.y0 - o.y0);
    io.put(4, e.y1 + o.y1);
    io.put(1, e.y1 - o.y1);
    io.put(2, e.y2 + o.y2);
    io.put(5, e.y2 - o.y2);
  } else {
    constexpr double root_half = std::numbers::sqrt2 / 2;
    const Four e = transform_four<Sign>(io.get(0), io.get(4), io.get(2), io.get(6));
    const Four o = transform_four<Sign>(io.get(1), io.get(5), io.get(3), io.get(7));
    io.put(0, e.y0 + o.y0);
    io.put(4, e.y0 - o.y0);
    io.put(2, e.y2 + times_i<Sign>(o.y2));
    io.put(6, e.y2 - times_i<Sign>(o.y2));
    const Complex o1 = root_half * (o.y1 + times_i<Sign>(o.y1));
    io.put(1, e.y1 + o1);
    io.put(5, e.y1 - o1);
    const Complex o3 = root_half * (times_i<Sign>(o.y3) - o.y3);
    io.put(3, e.y3 + o3);
    io.put(7, e.y3 - o3);
  }
}

}  // namespace bosekin::detail

/// Complex arithmetic, lane by lane.
#pragma once

#include <complex>

#include "bosekin/core/pack.hpp"

namespace bosekin::detail {

/// A complex number in each lane.
struct Complex {
  Pack re, im;
};

[[gnu::always_inline]] inline Complex operator+(const Complex& a, const Complex& b) {
  return {a.re + b.re, a.im + b.im};
}
[[gnu::always_inline]] inline Complex operator-(const Complex& a, const Complex& b) {
  return {a.re - b.re, a.im - b.im};
}
[[gnu::always_inline]] inline Complex operator*(double a, const Complex& b) { return {a * b.re, a * b.im}; }
[[gnu::always_inline]] inline Complex operator*(const Complex& a, const Complex& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
[[gnu::always_inline]] inline Complex conj(const Complex& a) { return {a.re, -a.im}; }

/// a times i (Sign = 1) or -i (Sign = -1).
template <int Sign>
[[gnu::always_inline]] inline Complex times_i(const Complex& a) {
  return Sign > 0 ? Complex{-a.im, a.re} : Complex{a.im, -a.re};
}

/// a times w (Sign = 1) or its conjugate (Sign = -1).
template <int Sign>
[[gnu::always_inline]] inline Complex rotate(const Complex& a, std::complex<double> w) {
  const double c = w.real(), s = w.imag();
  return Sign > 0 ? Complex{c * a.re - s * a.im, c * a.im + s * a.re}
                  : Complex{c * a.re + s * a.im, c * a.im - s * a.re};
}

}  // namespace bosekin::detail

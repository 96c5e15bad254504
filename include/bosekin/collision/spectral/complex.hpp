/// Complex arithmetic, lane by lane.
#pragma once

#include <complex>

#include "bosekin/core/pack.hpp"

namespace bosekin::detail {

/// A complex number in each lane.
struct Complex {
  Pack re, im;
};

/// The lanes of the real part, and then those of the imaginary.
[[nodiscard]] inline double* as_doubles(Complex& value) { return reinterpret_cast<double*>(&value); }

/// Copies from and to memory, a register at a time. GCC may copy a whole struct in narrower pieces, and the
/// next load of a register then waits for them to reach the cache.
[[gnu::always_inline]] inline Complex load(const Complex& from) { return {from.re, from.im}; }
[[gnu::always_inline]] inline void store(Complex& into, Complex value) {
  into.re = value.re;
  into.im = value.im;
}

[[gnu::always_inline]] inline Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
[[gnu::always_inline]] inline Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
[[gnu::always_inline]] inline Complex operator*(double a, Complex b) { return {a * b.re, a * b.im}; }
[[gnu::always_inline]] inline Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
/// a + b c, in an order that takes four fused multiply-adds.
[[gnu::always_inline]] inline Complex plus_product(Complex a, Complex b, Complex c) {
  return {a.re + b.re * c.re - b.im * c.im, a.im + b.re * c.im + b.im * c.re};
}
/// Of two real values in each lane.
[[gnu::always_inline]] inline Complex by_lanes(Complex a, Complex b) { return {a.re * b.re, a.im * b.im}; }
/// Whoever adds through this rounds alike, whether or not the compiler fuses the two operations.
[[gnu::always_inline]] inline void add_scaled(Complex& sum, double weight, Complex value) {
  store(sum, {sum.re + weight * value.re, sum.im + weight * value.im});
}
[[gnu::always_inline]] inline Complex conj(Complex a) { return {a.re, -a.im}; }

/// a times i (Sign = 1) or -i (Sign = -1).
template <int Sign>
[[gnu::always_inline]] inline Complex times_i(Complex a) {
  return Sign > 0 ? Complex{-a.im, a.re} : Complex{a.im, -a.re};
}

/// a times w (Sign = 1) or its conjugate (Sign = -1).
template <int Sign>
[[gnu::always_inline]] inline Complex rotate(Complex a, std::complex<double> w) {
  const double c = w.real(), s = w.imag();
  return Sign > 0 ? Complex{c * a.re - s * a.im, c * a.im + s * a.re}
                  : Complex{c * a.re + s * a.im, c * a.im - s * a.re};
}

}  // namespace bosekin::detail

/// A Fourier transform of one sequence in each SIMD lane.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "bosekin/collision/spectral/lookahead.hpp"

namespace bosekin::detail {

/// y_k = sum_q x_q exp(Sign 2 pi i q k / Radix), for Radix = 2, 3, 4, 6 or 8.
template <int Sign, std::size_t Radix>
[[gnu::always_inline]] inline std::array<Complex, Radix> butterfly(const std::array<Complex, Radix>& x) {
  if constexpr (Radix == 2) {
    return {x[0] + x[1], x[0] - x[1]};
  } else if constexpr (Radix == 3) {
    const Complex sum = x[1] + x[2], even = x[0] - 0.5 * sum;
    const Complex odd = std::numbers::sqrt3 / 2 * times_i<Sign>(x[1] - x[2]);
    return {x[0] + sum, even + odd, even - odd};
  } else if constexpr (Radix == 4) {
    const Complex a = x[0] + x[2], b = x[0] - x[2], c = x[1] + x[3], d = times_i<Sign>(x[1] - x[3]);
    return {a + c, b + d, a - c, b - d};
  } else if constexpr (Radix == 6) {
    const auto e = butterfly<Sign, 3>({x[0], x[2], x[4]});
    const auto o = butterfly<Sign, 3>({x[3], x[5], x[1]});
    return {e[0] + o[0], e[1] - o[1], e[2] + o[2], e[0] - o[0], e[1] + o[1], e[2] - o[2]};
  } else {
    constexpr double root_half = std::numbers::sqrt2 / 2;
    const auto e = butterfly<Sign, 4>({x[0], x[2], x[4], x[6]});
    const auto o = butterfly<Sign, 4>({x[1], x[3], x[5], x[7]});
    const Complex o1 = root_half * (o[1] + times_i<Sign>(o[1]));
    const Complex o2 = times_i<Sign>(o[2]);
    const Complex o3 = root_half * (times_i<Sign>(o[3]) - o[3]);
    return {e[0] + o[0], e[1] + o1, e[2] + o2, e[3] + o3, e[0] - o[0], e[1] - o1, e[2] - o2, e[3] - o3};
  }
}

/// Evaluates a polynomial of degree < n at the n roots of x^n = -i. Those lie a quarter of a step off
/// the usual frequencies, so none is the mirror image of another: a real or an even sequence of period
/// 2n fills the transform with no redundancy.
///
/// Each pass splits every remainder modulo x^(r m) - w^r into r remainders modulo x^m - w exp(2 pi i k/r).
/// The values come out in a scrambled order, which products do not mind and `inverse` undoes.
class Fft {
 public:
  /// The smallest supported length that is at least `n`: a product of 2s and at most two 3s.
  [[nodiscard]] static Index length_for(Index n) {
    Index best = 2 * n + 2;
    for (Index length : {2, 3, 9}) {
      while (length < n) length *= 2;
      best = std::min(best, length);
    }
    return best;
  }

  explicit Fft(Index length) : length_(length) {
    std::vector<double> turns{-0.25};  // of each remainder's constant term, in units of 2 pi
    for (Index rest = length; rest > 1; rest /= passes_.back().radix) {
      const int radix = next_radix(rest);
      Pass& pass = passes_.emplace_back(Pass{.radix = radix, .stride = rest / radix});
      std::vector<double> next;
      for (const double turn : turns) {
        for (int q = 1; q < radix; ++q) {
          pass.twiddles.push_back(std::polar(1.0, 2 * std::numbers::pi * q * turn / radix));
        }
        for (int k = 0; k < radix; ++k) next.push_back((turn + k) / radix);
      }
      turns = std::move(next);
    }
  }

  [[nodiscard]] Index length() const { return length_; }

  void forward(Complex* data, Lookahead& ahead) const {
    for (const Pass& pass : passes_) run<1>(pass, data, ahead);
  }

  /// Undoes `forward`, but for a factor length().
  void inverse(Complex* data, Lookahead& ahead) const {
    for (std::size_t left = passes_.size(); left > 0; --left) run<-1>(passes_[left - 1], data, ahead);
  }

 private:
  struct Pass {
    int radix;
    Index stride;
    std::vector<std::complex<double>> twiddles{};  ///< w^1...w^(radix-1) for each remainder
  };

  [[nodiscard]] static int next_radix(Index rest) {
    // 6 takes the 2 that would otherwise cost a pass of its own.
    if (rest % 3 == 0) return std::countr_zero(static_cast<std::size_t>(rest)) % 3 == 1 ? 6 : 3;
    if (rest % 8 == 0 && rest != 16) return 8;
    return rest % 4 == 0 ? 4 : 2;
  }

  template <int Sign>
  void run(const Pass& pass, Complex* data, Lookahead& ahead) const {
    if (pass.radix == 8) return run<Sign, 8>(pass, data, ahead);
    if (pass.radix == 6) return run<Sign, 6>(pass, data, ahead);
    if (pass.radix == 4) return run<Sign, 4>(pass, data, ahead);
    if (pass.radix == 3) return run<Sign, 3>(pass, data, ahead);
    run<Sign, 2>(pass, data, ahead);
  }

  template <int Sign, std::size_t Radix>
  void run(const Pass& pass, Complex* data, Lookahead& ahead) const {
    const Index stride = pass.stride;
    Lookahead cursor = ahead;  // in registers
    const std::complex<double>* w = pass.twiddles.data();
    for (Complex* const end = data + length_; data != end; data += Radix * stride, w += Radix - 1) {
      for (Complex* p = data; p != data + stride; ++p) {
        cursor.fetch<(Radix + 5) / 6>();
        std::array<Complex, Radix> x;
#pragma GCC unroll 8
        for (std::size_t q = 0; q < Radix; ++q) {
          x[q] = Sign > 0 && q > 0 ? rotate<Sign>(p[q * stride], w[q - 1]) : p[q * stride];
        }
        const std::array<Complex, Radix> y = butterfly<Sign>(x);
#pragma GCC unroll 8
        for (std::size_t q = 0; q < Radix; ++q) {
          p[q * stride] = Sign < 0 && q > 0 ? rotate<Sign>(y[q], w[q - 1]) : y[q];
        }
      }
    }
    ahead = cursor;
  }

  Index length_;
  std::vector<Pass> passes_;
};

}  // namespace bosekin::detail

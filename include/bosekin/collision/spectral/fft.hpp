/// A Fourier transform of one sequence in each SIMD lane.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "bosekin/collision/spectral/butterfly.hpp"
#include "bosekin/collision/spectral/lookahead.hpp"

namespace bosekin::detail {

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
    // 6 takes the 2s that would otherwise cost a pass of their own.
    const int spare_twos = std::countr_zero(static_cast<std::size_t>(rest)) % 3;
    if (rest % 3 == 0) return spare_twos == 1 || (spare_twos == 2 && rest % 9 == 0) ? 6 : 3;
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

  /// The entries of one butterfly. The twiddles come before it on the way there, and after it on the way
  /// back.
  template <int Sign>
  struct Entries {
    Complex* first;
    Index stride;
    const std::complex<double>* twiddles;

    [[nodiscard, gnu::always_inline]] Complex get(int q) const {
      if (Sign > 0 && q > 0) return rotate<Sign>(load(first[q * stride]), twiddles[q - 1]);
      return load(first[q * stride]);
    }
    [[gnu::always_inline]] void put(int q, Complex y) const {
      if (Sign < 0 && q > 0) return store(first[q * stride], rotate<Sign>(y, twiddles[q - 1]));
      store(first[q * stride], y);
    }
  };

  template <int Sign, int Radix>
  void run(const Pass& pass, Complex* data, Lookahead& ahead) const {
    const Index stride = pass.stride;
    Lookahead cursor = ahead;  // in registers
    const std::complex<double>* w = pass.twiddles.data();
    for (Complex* const end = data + length_; data != end; data += Radix * stride, w += Radix - 1) {
      for (Complex* p = data; p != data + stride; ++p) {
        cursor.fetch<(Radix + 5) / 6>();
        butterfly<Sign, Radix>(Entries<Sign>{p, stride, w});
      }
    }
    ahead = cursor;
  }

  Index length_;
  std::vector<Pass> passes_;
};

}  // namespace bosekin::detail

/// A Fourier transform of one sequence in each SIMD lane.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>
#include <vector>

#include "bosekin/collision/spectral/butterfly.hpp"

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
    for (Index rest = length; rest > 1; rest /= passes_.back().radix) {
      const int radix = next_radix(rest);
      Pass& pass = passes_.emplace_back(Pass{.radix = radix, .stride = rest / radix});
      std::vector<double> next;
      for (const double turn : turns_) {
        for (int q = 1; q < radix; ++q) {
          pass.twiddles.push_back(std::polar(1.0, 2 * std::numbers::pi * q * turn / radix));
        }
        for (int k = 0; k < radix; ++k) next.push_back((turn + k) / radix);
      }
      pass.per_part = std::ssize(pass.twiddles) / parts();
      turns_ = std::move(next);
    }
  }

  [[nodiscard]] Index length() const { return length_; }
  /// That of the root at which value n is taken.
  [[nodiscard]] double angle(Index n) const { return 2 * std::numbers::pi * turns_[n]; }

  void forward(Complex* data) const {
    for (const Pass& pass : passes_) run<1>(pass, data, length_, 0);
  }

  /// Undoes `forward`, but for a factor length().
  void inverse(Complex* data) const {
    for (std::size_t left = passes_.size(); left > 0; --left) run<-1>(passes_[left - 1], data, length_, 0);
  }

  /// A real sequence is transformed in two stages: `split` makes the first pass, and leaves parts that
  /// `forward_part` finishes one by one. They lie an entry apart, so that they do not compete for cache sets.
  [[nodiscard]] Index parts() const { return passes_[0].radix; }
  [[nodiscard]] Index part_length() const { return passes_[0].stride; }
  [[nodiscard]] Index parted_size() const { return length_ + parts(); }
  [[nodiscard]] Complex* part(Complex* parted, Index k) const { return parted + k * (part_length() + 1); }

  /// real[0] is the coefficient of x^n = -i, and there is no constant term.
  void split(Pack* real, Complex* parted) const {
    const Pack top = std::exchange(real[0], Pack{});
    run_real<1>(real, parted);
    for (Index k = 0; k < parts(); ++k) part(parted, k)->im -= top;
  }

  void forward_part(Complex* values, Index k) const {
    for (std::size_t n = 1; n < passes_.size(); ++n) run<1>(passes_[n], values, part_length(), k);
  }

  void inverse_part(Complex* values, Index k) const {
    for (std::size_t n = passes_.size() - 1; n > 0; --n) run<-1>(passes_[n], values, part_length(), k);
  }

  /// Undoes `split`. Of a sequence of period 2n it gives the entries 1 to n.
  void join(Complex* parted, Pack* real) const {
    run_real<-1>(real, parted);
    real[0] = Pack{};
    for (Index k = 0; k < parts(); ++k) real[0] -= part(parted, k)->im;
  }

 private:
  using Twiddle = std::complex<double>;

  struct Pass {
    int radix;
    Index stride;
    std::vector<Twiddle> twiddles{};  ///< w^1...w^(radix-1) for each remainder
    Index per_part = 0;               ///< of those
  };

  [[nodiscard]] static int next_radix(Index rest) {
    // 6 takes the 2s that would otherwise cost a pass of their own.
    const int spare_twos = std::countr_zero(static_cast<std::size_t>(rest)) % 3;
    if (rest % 3 == 0) return spare_twos == 1 || (spare_twos == 2 && rest % 9 == 0) ? 6 : 3;
    if (rest % 8 == 0 && rest != 16) return 8;
    return rest % 4 == 0 ? 4 : 2;
  }

  template <class Run>
  [[gnu::always_inline]] static void with_radix(int radix, Run run) {
    if (radix == 8) return run.template operator()<8>();
    if (radix == 4) return run.template operator()<4>();
    if (radix == 6) return run.template operator()<6>();
    if (radix == 3) return run.template operator()<3>();
    run.template operator()<2>();
  }

  /// The entries of one butterfly. The twiddles come before it on the way there, and after it on the way
  /// back.
  template <int Sign>
  struct Entries {
    Complex* first;
    Index stride;
    const Twiddle* twiddles;

    [[nodiscard, gnu::always_inline]] Complex get(int q) const {
      if (Sign > 0 && q > 0) return rotate<Sign>(load(first[q * stride]), twiddles[q - 1]);
      return load(first[q * stride]);
    }
    [[gnu::always_inline]] void put(int q, Complex y) const {
      if (Sign < 0 && q > 0) return store(first[q * stride], rotate<Sign>(y, twiddles[q - 1]));
      store(first[q * stride], y);
    }
  };

  /// The same between a real sequence and its parts.
  template <int Sign>
  struct RealEntries {
    Pack* real;
    Complex* parted;
    Index stride;
    const Twiddle* twiddles;

    [[nodiscard, gnu::always_inline]] Complex get(int q) const {
      if (Sign < 0) return load(parted[q * (stride + 1)]);
      const Pack x = real[q * stride];
      return q == 0 ? Complex{x, Pack{}} : Complex{twiddles[q - 1].real() * x, twiddles[q - 1].imag() * x};
    }
    [[gnu::always_inline]] void put(int q, Complex y) const {
      if (Sign > 0) return store(parted[q * (stride + 1)], y);
      real[q * stride] = q == 0 ? y.re : rotate<Sign>(y, twiddles[q - 1]).re;
    }
  };

  /// On `count` values, which are all or one part.
  template <int Sign>
  void run(const Pass& pass, Complex* data, Index count, Index part) const {
    with_radix(
        pass.radix, [&]<int Radix>() __attribute__((always_inline)) {
          const Index stride = pass.stride;
          const Twiddle* w = pass.twiddles.data() + part * pass.per_part;
          for (Complex *first = data, *const end = data + count; first != end;
               first += Radix * stride, w += Radix - 1) {
            for (Complex* p = first; p != first + stride; ++p)
              butterfly<Sign, Radix>(Entries<Sign>{p, stride, w});
          }
        });
  }

  template <int Sign>
  void run_real(Pack* real, Complex* parted) const {
    with_radix(
        passes_[0].radix, [&]<int Radix>() __attribute__((always_inline)) {
          const Index stride = part_length();
          const Twiddle* const w = passes_[0].twiddles.data();
          for (Index k = 0; k < stride; ++k)
            butterfly<Sign, Radix>(RealEntries<Sign>{real + k, parted + k, stride, w});
        });
  }

  Index length_;
  std::vector<Pass> passes_;
  std::vector<double> turns_{-0.25};  ///< of each remainder's constant term, in units of 2 pi
};

}  // namespace bosekin::detail

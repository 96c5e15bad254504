/// The statistical factor of the collisions, as products of transforms.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "bosekin/collision/spectral/complex.hpp"
#include "bosekin/collision/sum.hpp"

namespace bosekin::detail {

/// With F = T[J w f], U = T[J w], G = q U + s F and the pairs' B = U (G + s F):
///
///     gain = F^2 conj(G)               + c (2 F conj(G) + F^2)     + w q F^2                + D F
///     loss = B conj(F) - s F^2 conj(U) + c (B + 4 i Im(U conj(F))) + w (2 G conj(F) - s F^2) + D U
///
/// Here c and w are the occupation and the weight of the condensate's site, and D is the transform of the row
/// of missing_modes.hpp. That site's own gain and loss are T^-1 at (0, 0) of the first terms: the sums of
/// their real parts. The code gathers each line into multiples of F and of U.
struct Products {
  static constexpr Index lead = 32;  ///< how far ahead U is fetched, and so the entries that must follow it

  Factors factors;
  double condensate, weight;
  Pack gain_at_origin{}, loss_at_origin{};
  std::span<const std::byte> wanted{};  ///< memory that is read soon after the last call

  /// `gain` holds F at first. The transforms leave the memory bus idle, so this fetches ahead for them.
  void operator()(Index count, const Complex* unit, const Pack& missing, Complex* gain, Complex* loss) {
    const auto [q, s] = factors;
    const double c = condensate, w = weight, twist = 2 * w * q + 4 * c;
    const Pack d = missing;
    std::span<const std::byte> ahead = wanted;
    Pack gained{}, lost{};
    Squares next = squares(load(gain[0]), load(unit[0]), s);
    for (Index n = 0, last = count - 1; n <= last; ++n) {
      for (std::size_t byte = 0; byte < sizeof(Complex); byte += cache_line)
        __builtin_prefetch(reinterpret_cast<const std::byte*>(unit + n + lead) + byte);
      if (ahead.size() >= cache_line) {
        __builtin_prefetch(ahead.data(), 0, 2);
        ahead = ahead.subspan(cache_line);
      }
      const Complex f = load(gain[n]), u = load(unit[n]), p = next.p;
      const Pack norm = next.norm;
      // A step ahead, so that the processor has work while it waits for the long chains below.
      const Index after = std::min(n + 1, last);
      next = squares(load(gain[after]), load(unit[after]), s);
      const Complex fg{q * p.re + norm, q * p.im};
      const Pack h = fg.re + norm;  // B conj(F) = U (h - i Im(F conj(G)))
      gained += f.re * fg.re - f.im * fg.im;
      lost += u.re * h + u.im * fg.im - s * (f.re * p.re - f.im * p.im);
      store(gain[n], plus_product(2 * c * fg, f, Complex{fg.re + d, fg.im} + (c + w * q) * f));
      const Complex of_u = Complex{h + d, -fg.im} + c * q * u + 2 * c * s * f, of_f = -s * (p + w * f);
      store(loss[n], plus_product(plus_product({2 * w * fg.re, -twist * p.im}, u, of_u), f, of_f));
    }
    wanted = ahead;
    gain_at_origin += gained;
    loss_at_origin += lost;
  }

 private:
  static constexpr std::size_t cache_line = 64;

  struct Squares {
    Complex p;  ///< F conj(U)
    Pack norm;  ///< s |F|^2
  };

  [[nodiscard, gnu::always_inline]] static Squares squares(Complex f, Complex u, double s) {
    return {f * conj(u), s * (f.re * f.re + f.im * f.im)};
  }
};

}  // namespace bosekin::detail

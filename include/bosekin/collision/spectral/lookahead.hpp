#pragma once

#include <cstddef>

#include "bosekin/collision/spectral/complex.hpp"

namespace bosekin::detail {

/// Entries that a later step will use. The transforms work in cache and leave the memory bus idle, so they
/// fetch these meanwhile, a few with each butterfly.
class Lookahead {
 public:
  Lookahead() = default;
  Lookahead(const Complex* first, Index count, Index stride = 1)
      : first_(first), stride_(stride), end_(count * stride) {}

  template <std::size_t Count>
  [[gnu::always_inline]] void fetch() {
    constexpr std::size_t cache_line = 64;
    for (std::size_t k = 0; k < Count && next_ < end_; ++k, next_ += stride_) {
      for (std::size_t byte = 0; byte < sizeof(Complex); byte += cache_line) {
        __builtin_prefetch(reinterpret_cast<const char*>(first_ + next_) + byte, 0, 2);
      }
    }
  }

 private:
  const Complex* first_ = nullptr;
  Index stride_ = 1;
  Index end_ = 0;
  Index next_ = 0;
};

}  // namespace bosekin::detail

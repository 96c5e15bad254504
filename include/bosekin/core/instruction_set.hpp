/// Makes it a link error to join units that were built for different vector widths. The linker would keep one
/// copy of each inline function, ours and Eigen's, for units that lay out, align and pass vectors
/// differently.
///
/// ELF linkers refuse a symbol that is thread-local in one unit and plain in another; lld does so only where
/// a unit uses it as thread-local and finds it plain. So each side of a divide has two variables, the other
/// side's with their roles exchanged, and a function that uses them and is never called. They are as visible
/// as the code around them, so shared libraries built with -fvisibility=hidden, which share no inline
/// functions, may differ.
#pragma once

#include "bosekin/core/dependencies.hpp"

#ifdef __ELF__

#define BOSEKIN_SIDE(ours, theirs)                                                 \
  inline thread_local char all_units_need_the_same_march_##ours = 0;               \
  inline char all_units_need_the_same_march_##theirs = 0;                          \
  [[gnu::used]] static inline void use_##ours() {                                  \
    all_units_need_the_same_march_##ours = all_units_need_the_same_march_##theirs; \
  }

namespace bosekin::detail {

#ifdef __AVX__
BOSEKIN_SIDE(with_avx, without_avx)
#else
BOSEKIN_SIDE(without_avx, with_avx)
#endif

#ifdef __AVX512F__
BOSEKIN_SIDE(with_avx512, without_avx512)
#else
BOSEKIN_SIDE(without_avx512, with_avx512)
#endif

// Together these tell apart Eigen's alignments: none, 16, 32 and 64 bytes.
#if EIGEN_MAX_ALIGN_BYTES >= 32
BOSEKIN_SIDE(and_eigen_alignment_wide, and_eigen_alignment_narrow)
#else
BOSEKIN_SIDE(and_eigen_alignment_narrow, and_eigen_alignment_wide)
#endif

#if EIGEN_MAX_ALIGN_BYTES == 16 || EIGEN_MAX_ALIGN_BYTES == 32
BOSEKIN_SIDE(and_eigen_alignment_middle, and_eigen_alignment_extreme)
#else
BOSEKIN_SIDE(and_eigen_alignment_extreme, and_eigen_alignment_middle)
#endif

}  // namespace bosekin::detail

#undef BOSEKIN_SIDE
#endif

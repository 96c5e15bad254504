// The spectral sum at the size for which its flops are counted. It is also built for AVX2 alone.
#include "harness.hpp"

namespace spectral {

const bool registered = harness::add_sum("spectral_128", {64, 32}, harness::spectral(128));

}  // namespace spectral

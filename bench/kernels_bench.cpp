#include "harness.hpp"

const std::array kernels{
    harness::add_kernel<float>("agm/float", bk::AgmKernel{}),
    harness::add_kernel<double>("agm/double", bk::AgmKernel{}),
    harness::add_kernel<long double>("agm/long_double", bk::AgmKernel{}),
    harness::add_kernel<float>("elliptic/float", bk::EllipticKernel{}),
    harness::add_kernel<double>("elliptic/double", bk::EllipticKernel{}),
    harness::add_kernel<long double>("elliptic/long_double", bk::EllipticKernel{}),
};

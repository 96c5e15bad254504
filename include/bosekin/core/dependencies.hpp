/// Eigen's core, and a check that Eigen and Boost are recent enough, however they were found.
#pragma once

// GCC 12 warns about its own AVX-512 intrinsics wherever Eigen uses them (GCC bug 105593).
#pragma GCC diagnostic push
#if !defined(__clang__) && __GNUC__ == 12
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <Eigen/Core>
#pragma GCC diagnostic pop

#if !EIGEN_VERSION_AT_LEAST(3, 4, 0)
#error "bosekin needs Eigen 3.4 or later"
#endif

#if __has_include(<boost/version.hpp>)
#include <boost/version.hpp>
#if BOOST_VERSION < 107400
#error "bosekin needs Boost 1.74 or later"
#endif
#endif

/// Small helpers that the tests share.
#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <cstdint>
#include <random>
#include <stdexcept>
#include <string>

#include "bosekin/lattice/state.hpp"

namespace bk = bosekin;

/// Equal to `value` within a relative tolerance, however small the value is.
inline doctest::Approx near(double value, double tolerance) {
  return doctest::Approx(value).epsilon(tolerance).scale(0);
}

#define CHECK_REFUSED(expression, text) \
  CHECK_THROWS_WITH_AS(static_cast<void>(expression), doctest::Contains(text), std::invalid_argument)

/// f uniform in (0.05, 0.95), which suits every statistics.
inline bk::State random_state(const bk::LatticeBase& lattice, std::uint64_t seed, double condensate = 0) {
  std::mt19937_64 generator(seed);
  std::uniform_real_distribution<double> uniform(0.05, 0.95);
  bk::State state(lattice);
  for (double& f : state.f()) f = uniform(generator);
  state.condensate() = condensate;
  return state;
}

inline double relative_difference(const bk::ConstVectorRef& found, const bk::ConstVectorRef& expected) {
  return (found - expected).cwiseAbs().maxCoeff() / expected.cwiseAbs().maxCoeff();
}

/// The sum of volume |f|, and |n_c|.
inline double absolute_number(const bk::State& state) {
  double total = std::abs(state.condensate());
  for (bk::Index k = 0; k < state.lattice().size(); ++k)
    total += state.lattice().volume(k) * std::abs(state.f()[k]);
  return total;
}

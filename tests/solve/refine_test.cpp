#include "bosekin/solve/refine.hpp"

#include "support/checks.hpp"

namespace {

/// What `refine` makes of a value whose limit is 1, and whose error on a lattice of spacing h is given.
template <class Error>
bk::Extrapolation limit_with(Error error) {
  return bk::refine([&](const bk::Resolution& level) { return std::vector{1 + error(64.0 / level.nf)}; })[0];
}

}  // namespace

TEST_CASE("an error that is a pure power of the spacing is removed") {
  for (const double order : {0.75, 1.0, 1.5, 2.0}) {
    const bk::Extrapolation limit = limit_with([&](double h) { return 0.1 * std::pow(h, order); });
    CHECK(limit.value == near(1, 1e-12));
    CHECK(limit.converging);
    CHECK(limit.error > 0);
  }
}

TEST_CASE("the error covers the limit for mixtures of orders 2 and 3, and of 1 and 2 with one sign") {
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> size(0, 0.1);
  for (int trial = 0; trial < 200; ++trial) {
    const double a = size(generator), b = size(generator);
    const bk::Extrapolation low = limit_with([&](double h) { return a * h + b * h * h; });
    const bk::Extrapolation high = limit_with([&](double h) { return a * h * h + (b - 0.05) * h * h * h; });
    CHECK(std::abs(low.value - 1) <= low.error);
    CHECK(std::abs(high.value - 1) <= high.error);
  }
}

TEST_CASE("a sequence that does not converge says so, with a large error") {
  for (const auto& [coarse, medium, fine] : {std::array{1.0, 1.1, 1.2}, {1.0, 1.0, 1.1}, {1.0, 1.1, 1.0}}) {
    const bk::Extrapolation limit = bk::extrapolate(coarse, medium, fine);
    CHECK_FALSE(limit.converging);
    CHECK(limit.error > 1.5 * std::abs(fine - medium));
  }
  CHECK(bk::extrapolate(1, 1.1, 1.1).error > 0.01);
  CHECK(bk::extrapolate(0, 0, 0).converging);
}

TEST_CASE("moments allow for the slow convergence of a condensate") {
  // The two finer levels agree on P_L by chance.
  const auto limits_with = [](auto condensate) {
    return bk::refine([&](const bk::Resolution& level) {
      const double h = 64.0 / level.nf;
      return std::vector{bk::Moments{.n = 1,
                                     .condensate = condensate(h),
                                     .longitudinal_pressure = 1 + 0.1 * h * (0.75 - h),
                                     .transverse_pressure = 2}};
    })[0];
  };
  const bk::ExtrapolatedMoments onset = limits_with([](double h) { return h > 0.3 ? 0 : 0.1; });
  CHECK_FALSE(onset.condensate.converging);
  CHECK(std::abs(onset.longitudinal_pressure.value - 1) <= onset.longitudinal_pressure.error);
  CHECK(std::abs(onset.pressure_ratio.value - 0.5) <= onset.pressure_ratio.error);

  const bk::ExtrapolatedMoments later =
      limits_with([](double h) { return 0.5 + 0.01 * std::sqrt(h) + 0.05 * h * h; });
  CHECK(std::abs(later.condensate.value - 0.5) <= later.condensate.error);
  CHECK(later.longitudinal_pressure.error < onset.longitudinal_pressure.error / 2);
  CHECK(limits_with([](double h) { return std::max(0.0, h - 0.24); }).condensate.value == 0);
}

TEST_CASE("the condensate's error covers a slow drift that a fast one hides") {
  const auto limits_with = [](double drift) {
    return bk::refine([&](const bk::Resolution& level) {
      const double h = 64.0 / level.nf;
      return std::vector{bk::Moments{.n = 0.35,
                                     .condensate = 0.24 + drift * (std::sqrt(h) - 0.4 * h * h),
                                     .longitudinal_pressure = 0.013 * (1 - 0.1 * h * h),
                                     .transverse_pressure = 0.065}};
    })[0];
  };
  const bk::Extrapolation hidden = limits_with(0.002).condensate;
  CHECK(std::abs(hidden.value - 0.24) <= hidden.error);
  CHECK(hidden.error < 0.01 * 0.24);
  CHECK(limits_with(0).condensate.error < 1e-12);
}

TEST_CASE("every part of the resolution is refined") {
  const auto [coarse, medium, fine] =
      bk::refinement_levels({.nf = 64, .nz = 96, .radial_nodes = 48, .tolerance = 1e-5});
  CHECK(std::array{coarse.nf, coarse.nz, coarse.radial_nodes} == std::array{16, 24, 12});
  CHECK(medium.tolerance == 8 * fine.tolerance);
  CHECK_REFUSED(bk::refinement_levels({.nz = 50}), "nz = 50, but it must be a multiple of 4");
  CHECK_REFUSED(bk::extrapolate(1, std::nan(""), 1), "nan");
}

#include <vector>

#include "particles/support.hpp"

namespace particle_tests {
namespace {

/// Integrates over a fine grid in (p_perp^2, |p_z|) up to |p| = 1: every point must lie within its bin's
/// stated |p|, and the bins that end below 1 must have their stated volumes.
template <bk::Binning B>
void check_shapes(const B& bins) {
  constexpr int points = 1500;
  std::vector<double> volumes(bins.size() + 1);
  int misplaced = 0;
  for (int i = 0; i < points; ++i) {
    for (int j = 0; j < points; ++j) {
      const double perp2 = (i + 0.5) / points;
      const double pz = (j + 0.5) / points;
      const int bin = bins.find(perp2, pz);
      const double p = std::sqrt(perp2 + pz * pz);
      misplaced += p < bins.shape(bin).low * (1 - 1e-12) || p > bins.shape(bin).high * (1 + 1e-12) ? 1 : 0;
      volumes[bin] += 2 * pi / (points * points);
    }
  }
  CHECK(misplaced == 0);
  for (int bin = 0; bin < bins.size(); ++bin) {
    if (bins.shape(bin).high < 1) CHECK(volumes[bin] == within(bins.shape(bin).volume, 0.02));
  }
}

}  // namespace

TEST_CASE("Bins have the volumes and the momenta that they state") {
  check_shapes(bk::FineBins({.radius = 0.2}));
  check_shapes(bk::CylindricalBins({.radius = 0.2}));
  check_shapes(bk::SphericalBins({.radius = 0.15}));
  check_shapes(bk::SphericalBins({.radius = 0.6}));
}

TEST_CASE("The fine bins fill a ball") {
  const bk::FineBins bins;
  double volume = 0;
  for (int bin = 0; bin < bins.size(); ++bin) volume += bins.shape(bin).volume;
  CHECK(volume == within(4 * pi / 3 * std::pow(bins.shape(bins.size() - 1).high, 3), 1e-12));
}

TEST_CASE("The cylindrical bins default to those of the paper") {
  const bk::CylindricalBins bins;
  CHECK(bins.size() == 1 + 320 * 20);
  CHECK(bins.shape(0).volume == within(2 * pi * std::pow(0.05, 3), 1e-14));
  CHECK(bins.find(0.049 * 0.049, 0.049) == 0);
  CHECK(bins.find(0, 0.051) == 1);
}

TEST_CASE_TEMPLATE("Any momentum beyond the last bin is found there", B, bk::FineBins, bk::CylindricalBins,
                   bk::SphericalBins) {
  const B bins;
  CHECK(bins.find(0, 0) == 0);
  for (const double p : {40.0, 1e12, 1e150}) {
    CHECK(bins.find(p * p, 0) == bins.size());
    CHECK(bins.find(0, p) == bins.size());
  }
}

TEST_CASE("Bins refuse settings out of range") {
  CHECK_REFUSED(bk::FineBins({.radius = 0}), "radius = 0, but it must be from");
  CHECK_REFUSED(bk::FineBins({.radius = std::nan("")}), "radius = nan");
  CHECK_REFUSED(bk::FineBins({.reach = -1}), "reach of the bins = -1");
  CHECK_REFUSED(bk::CylindricalBins({.radius = 0.31, .scale = 1}), "size of the first bin, 0.3");
  CHECK_REFUSED(bk::CylindricalBins({.transverse = 0}), "transverse bins = 0");
  CHECK_REFUSED(bk::FineBins({.scale = -1}), "scale of the bins = -1");
  CHECK_REFUSED(bk::SphericalBins({.width = 0}), "width of a bin = 0");
}

}  // namespace particle_tests

// The numbers for the paper's figures that come from the library and not from a run.
//   paper_numbers kernel      I4 by the AGM and by integrating its four Bessel functions
//   paper_numbers viscosity   g^4 eta / s of a massless gas
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <bosekin/collision/spectral_sum.hpp>
#include <bosekin/io/table_writer.hpp>
#include <bosekin/kernel/i4.hpp>
#include <bosekin/observe/viscosity.hpp>
#include <string_view>

namespace bk = bosekin;

namespace {

/// The integral converges only conditionally, so it is cut off smoothly at r = 400.
double bessel_integral(const std::array<double, 4>& p) {
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  const auto integrand = [&](double r) {
    double value = r * std::exp(-std::pow(r / 400, 6));
    for (const double momentum : p) value *= boost::math::cyl_bessel_j(0, momentum * r, InDouble{});
    return value;
  };
  double total = 0;
  for (int r = 0; r < 720; ++r)
    total += boost::math::quadrature::gauss<double, 15>::integrate(integrand, 1.0 * r, r + 1.0);
  return total;
}

void write_kernel(bk::TableWriter& table) {
  table.columns({"p4", "agm", "integral"});
  for (int k = 0; k < 500; ++k) {
    const std::array p{1.0, 1.4, 1.8, 0.005 + 0.01 * k};
    table.row({p[3], bk::AgmKernel{}(p[0], p[1], p[2], p[3]), bessel_integral(p)});
  }
}

void write_viscosity(bk::TableWriter& table) {
  bk::Collision collision(bk::SpectralSum(bk::Lattice<>({.cutoff = 18, .mass = 0})), bk::Bose{}, {.g4 = 1});
  table.columns({"g4_eta_over_s"});
  table.row({bk::shear_viscosity(collision, {.temperature = 1}).eta_over_s()});
}

}  // namespace

int main(int argc, char** argv) {
  const std::string_view wanted = argc == 2 ? argv[1] : "";
  if (wanted != "kernel" && wanted != "viscosity") {
    std::fputs("usage: paper_numbers kernel|viscosity\n", stderr);
    return 2;
  }
  bk::TableWriter table(stdout);
  (wanted == "kernel" ? write_kernel : write_viscosity)(table);
  table.close();
  return 0;
}

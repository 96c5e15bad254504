// An I4 kernel of your own: the AGM in single precision.
#include <bosekin/bosekin.hpp>
#include <cstdio>

namespace bk = bosekin;

struct FloatKernel {
  double operator()(double p1, double p2, double p3, double p4) const {
    const float value = bk::AgmKernel{}(static_cast<float>(p1), static_cast<float>(p2),
                                        static_cast<float>(p3), static_cast<float>(p4));
    return std::isfinite(value) ? value : 0;  // in float, a few more terms fall on a peak
  }
};

int main() {
  const bk::Lattice<bk::Trapezoid> lattice({.nf = 16, .nz = 7, .cutoff = 3});
  const bk::State state = bk::sample(lattice, bk::Gaussian{});
  const bk::Vector own = bk::Collision(bk::TableSum(lattice, FloatKernel{}), bk::Bose{}).rate(state).f();
  const bk::Vector exact = bk::Collision(bk::TableSum(lattice), bk::Bose{}).rate(state).f();
  const double error = (own - exact).norm() / exact.norm();
  std::printf("single precision changes the collision term by %.1e\n", error);
  return error > 0 && error < 1e-4 ? 0 : 1;
}

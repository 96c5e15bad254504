// The yardstick for every speed in this project: the sum of arXiv:1506.05580 written plainly, with scalar
// arithmetic, one thread and one AGM for each term. It uses nothing of the library. Never tune it.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace baseline {

constexpr double pi = std::numbers::pi;
constexpr int nf = 64, nz = 32;
constexpr double cutoff = 5, mass = 0.1, g4 = 50;
const double d_omega = (std::hypot(cutoff, mass) - mass) / nf, d_pz = cutoff / nz;

struct Point {
  bool physical = false;
  double pperp = 0, weight = 0, f = 0;
};

int index(int i, int j) { return i * (2 * nz + 1) + j + nz; }

std::vector<Point> start() {
  std::vector<Point> points(index(nf, nz) + 1);
  for (int i = 1; i <= nf; ++i) {
    for (int j = -nz; j <= nz; ++j) {
      const double omega = mass + i * d_omega, pz = j * d_pz;
      const double square = omega * omega - mass * mass - pz * pz, shell = 1e-12 * omega * omega;
      points[index(i, j)] = {.physical = square > -shell,
                             .pperp = square < shell ? 0 : std::sqrt(square),
                             .weight = (i == 1 || i == nf ? 0.5 : 1) * (std::abs(j) == nz ? 0.5 : 1),
                             .f = 100 * std::exp(-2 * omega * omega - 4 * pz * pz)};
    }
  }
  return points;
}

double i4(double p1, double p2, double p3, double p4) {
  const double r1 = std::max((p1 - p2) * (p1 - p2), (p3 - p4) * (p3 - p4));
  const double r3 = std::min((p1 - p2) * (p1 - p2), (p3 - p4) * (p3 - p4));
  const double r4 = std::max((p1 + p2) * (p1 + p2), (p3 + p4) * (p3 + p4));
  const double r2 = std::min((p1 + p2) * (p1 + p2), (p3 + p4) * (p3 + p4));
  if (r2 < r1 || r1 - r3 <= 1e-13 * r4 || r4 - r2 <= 1e-13 * r4) return 0;
  double u = 1, v = std::sqrt((r1 - r3) * (r4 - r2) / ((r4 - r1) * (r2 - r3)));
  while (u - v > 1e-15 * u) {
    const double mean = (u + v) / 2;
    v = std::sqrt(u * v);
    u = mean;
  }
  return 4 * (pi / (u + v)) / (pi * pi * std::sqrt((r4 - r1) * (r2 - r3)));
}

double collision(const std::vector<Point>& points, int i1, int j1) {
  const Point& a = points[index(i1, j1)];
  double sum = 0;
  for (int i2 = 1; i2 <= nf; ++i2) {
    for (int j2 = -nz; j2 <= nz; ++j2) {
      const Point& b = points[index(i2, j2)];
      if (!b.physical) continue;
      for (int i3 = 1; i3 <= nf; ++i3) {
        for (int j3 = -nz; j3 <= nz; ++j3) {
          const int i4_row = i1 + i2 - i3, j4 = j1 + j2 - j3;
          if (i4_row < 1 || i4_row > nf || std::abs(j4) > nz) continue;
          const Point &c = points[index(i3, j3)], &d = points[index(i4_row, j4)];
          if (!c.physical || !d.physical) continue;
          sum += b.weight * c.weight * d.weight * i4(a.pperp, b.pperp, c.pperp, d.pperp) *
                 (c.f * d.f * (1 + a.f) * (1 + b.f) - a.f * b.f * (1 + c.f) * (1 + d.f));
        }
      }
    }
  }
  return g4 * d_omega * d_omega * d_pz * d_pz / (256 * pi * pi * pi * (mass + i1 * d_omega)) * sum;
}

void evaluate(benchmark::State& state) {
  const std::vector<Point> points = start();
  double pressure_rate = 0;
  for ([[maybe_unused]] auto iteration : state) {
    pressure_rate = 0;
    for (int i = 1; i <= nf; ++i) {
      for (int j = 0; j <= nz && points[index(i, j)].physical; ++j) {
        pressure_rate += 2 * d_omega * d_pz / (4 * pi * pi) * points[index(i, j)].weight * j * j * d_pz *
                         d_pz * collision(points, i, j);
      }
    }
  }
  // An independent program finds 0.186480.
  if (std::abs(pressure_rate - 0.186480) > 2e-6) state.SkipWithError("dP_L/dt is wrong");
  state.counters["dPL_dt"] = pressure_rate;
}

BENCHMARK(evaluate)->Name("baseline/64x32")->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

}  // namespace baseline

/// Initial tables made from formulas, and ways to compare what is read from them.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "bosekin/io/read_distribution.hpp"
#include "io/scratch.hpp"

namespace io_test {

using bosekin::TabulatedDistribution;
using bosekin::detail::join;

inline constexpr double table_mass = 0.1;

inline TabulatedDistribution parse(std::string_view text, double mass = table_mass) {
  return bosekin::parse_distribution(text, {.mass = mass});
}

inline std::string table_refusal(std::string_view text, double mass = table_mass) {
  return error_of([&] { return parse(text, mass); });
}

/// All of a table's doubts, one on a line.
inline std::string doubts_of(const TabulatedDistribution& f) {
  std::string text;
  for (const std::string& doubt : f.doubts()) text += doubt + '\n';
  return text;
}

inline std::vector<double> evenly(double first, double step, int count) {
  std::vector<double> values(count);
  for (int k = 0; k < count; ++k) values[k] = first + k * step;
  return values;
}

/// Rows `x pz f(x, pz)` for a whole rectangle.
template <class F>
std::string rectangle(std::string_view x_name, const std::vector<double>& xs, const std::vector<double>& pzs,
                      const F& f) {
  std::string text = join(x_name, " pz f\n");
  for (const double pz : pzs) {
    for (const double x : xs) text += join(x, " ", pz, " ", f(x, pz), "\n");
  }
  return text;
}

template <class F>
std::string isotropic_table(const std::vector<double>& ps, const F& f) {
  std::string text = "p f\n";
  for (const double p : ps) text += join(p, " ", f(p), "\n");
  return text;
}

/// The sites omega_i = m + i dw, pz_j = j dpz that lie on or above the mass shell.
struct LatticeBase {
  int nf = 0;
  int nz = 0;
  double mass = table_mass;
  double cutoff = 5;

  template <class Visitor>
  void for_each(const Visitor& visit) const {
    const double dw = (std::hypot(cutoff, mass) - mass) / nf;
    for (int j = 0; j <= nz; ++j) {
      for (int i = 1; i <= nf; ++i) {
        const double omega = mass + i * dw;
        const double pz = j * (cutoff / nz);
        if (omega >= std::hypot(mass, pz) * (1 - 1e-14)) visit(omega, pz);
      }
    }
  }

  template <class F>
  [[nodiscard]] std::string snapshot(const F& f) const {
    std::string text =
        join("# mass = ", mass, "\n# time = 1.5\n# n_c = 0.2\n# statistics = bose\n# omega pz f collision\n");
    for_each([&](double omega, double pz) { text += join(omega, " ", pz, " ", f(omega, pz), " -1\n"); });
    return text;
  }
};

/// The largest difference for |p| < reach, from the mass shell upwards, at points that lie on no grid.
template <class F, class G>
double largest_difference(const F& f, const G& g, double reach, double mass = table_mass) {
  double largest = 0;
  for (const double pz : evenly(0, reach / 61.3, 62)) {
    for (const double pperp : evenly(0, std::sqrt(reach * reach - pz * pz) / 47.7, 48)) {
      const double omega = std::hypot(mass, pperp, pz);
      const double difference = std::abs(f(omega, pz) - g(omega, pz));
      if (!(difference <= largest)) largest = std::isnan(difference) ? INFINITY : difference;
    }
  }
  return largest;
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != text.npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes = big_endian ? "\xfe\xff" : "\xff\xfe";
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

}  // namespace io_test

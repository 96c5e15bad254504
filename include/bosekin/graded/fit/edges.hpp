/// Chooses the edges of a mesh from a tolerance. Errors go as the eighth power of an element's width.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "bosekin/graded/fit/radial_survey.hpp"

namespace bosekin::detail {

/// The momenta that a gas will visit.
struct Range {
  double lowest;  ///< where the mesh begins
  double bulk;    ///< below this f is a power of k, or nearly so
  double cutoff;
};

/// Elements with one ratio in k above the bulk, which follows a cascade at every scale alike, and a larger
/// ratio below it. An infinite mass gives the finest mesh, which suits any other.
[[nodiscard]] inline std::vector<double> even_edges(const Range& range, double mass, double tolerance) {
  const double fineness = std::pow(tolerance / 1e-6, 1.0 / 8);
  const double narrow = std::min(0.5 * fineness, 0.9), wide = std::min(1.5 * fineness, 2.0);
  std::vector<double> edges{range.cutoff};
  while (edges.back() > range.lowest) {
    const double p = edges.back(), below = std::max(std::log(range.bulk / p), 0.0);
    const double slope = 1 + 1 / std::hypot(p / (mass + 1e-300), 1.0);  // d ln k / d ln p
    edges.push_back(p * std::exp(-std::min(narrow * (1 + below), wide) / slope));
  }
  std::reverse(edges.begin(), edges.end());
  return edges;
}

/// Halves the elements that miss most of f, or in which it is roughest. Returns the share of the gas that the
/// worst still misses, if that is too much, and else 0.
inline double resolve_start(const RadialSurvey& survey, double tolerance, std::vector<double>& edges) {
  struct Fault {
    double excess, missed;
  };
  const auto fault = [&](std::size_t e) {
    const ElementSums sums = survey.sums(edges[e], edges[e + 1]);
    Content error = survey.between(edges[e], edges[e + 1]);
    error.add(-1, sums.content);
    const double missed = error.share_of(survey.size()), rough = sums.rough.share_of(survey.size());
    const double excess = std::max(missed / (10 * tolerance), 2 * rough / allowed_roughness(tolerance));
    return Fault{edges[e + 1] > edges[e] * (1 + 1e-8) ? excess : 0, std::max(missed, rough * rough)};
  };
  std::vector<Fault> faults;
  for (std::size_t e = 0; e + 1 < edges.size(); ++e) faults.push_back(fault(e));
  // A table's kinks would take any number of elements, and the run needs some for itself.
  const Index most = std::min(std::ssize(faults) + 60, most_chosen_elements - 20);
  while (true) {
    const auto worst = std::max_element(faults.begin(), faults.end(),
                                        [](const Fault& a, const Fault& b) { return a.excess < b.excess; });
    if (worst->excess <= 1) return 0;
    if (std::ssize(faults) >= most) return worst->missed;
    const auto e = worst - faults.begin();
    edges.insert(edges.begin() + e + 1, std::sqrt(edges[e] * edges[e + 1]));
    *worst = fault(e + 1);
    faults.insert(worst, fault(e));
  }
}

}  // namespace bosekin::detail

/// All pairs of one total energy, with the sums over the pairs that each can turn into.
#pragma once

#include <span>
#include <vector>

#include "bosekin/collision/sum.hpp"
#include "bosekin/graded/sum/pairs.hpp"

namespace bosekin::detail {

/// The pairs at the points of one PairRange.
struct PairPanel {
  using Points = PanelRule::Points;

  /// One particle of each.
  struct Side {
    Index element = 0;
    Points x{};        ///< the element's coordinate
    Points inverse{};  ///< 1 / k
    Points f{};
  };

  Side soft{}, hard{};
  Points p{};               ///< of the softer particle
  Points weight{};          ///< of dx
  Points a{}, b{};          ///< of statistics.hpp, times the weight
  Points all_a{}, all_b{};  ///< their sums over all pairs, with the kernel min(p)
};

/// The condensate is the only point of a panel of its own, whose soft element is one past the mesh's last.
/// It is softer than any pair, so its kernel is its own p, which is taken into its weight: c = integral p f
/// dk, over all the modes below the mesh. `modes` is the same integral without f.
class PairPanels {
 public:
  using Points = PanelRule::Points;

  explicit PairPanels(Index elements) : kf_(elements), panels_(2 * elements + 2) {}

  [[nodiscard]] const PanelRule& rule() const { return rule_; }

  /// `f` has an entry for each site, and c.
  void set_state(const EnergyBasis& basis, Factors factors, const ConstVectorRef& f, double modes) {
    for (Index e = 0; e < basis.elements(); ++e) {
      kf_[e] = {};
      for (int j = 0; j < size; ++j) {
        const Index site = EnergyBasis::degree * e + j;
        for (int n = 0; n < size; ++n) kf_[e][n] += basis.powers(e)(n, j) * basis.kinetic()[site] * f[site];
      }
    }
    factors_ = factors;
    c_ = f[f.size() - 1];
    modes_ = modes;
  }

  /// The panels at this total energy, softest first. They last until the next call.
  [[nodiscard]] std::span<const PairPanel> at(const EnergyBasis& basis, double total) {
    std::size_t count = 0;
    const bool condenses = total < basis.edge(basis.elements());
    if (condenses) fill_condensate(basis, total, panels_[count++]);
    for_each_range(basis, total,
                   [&](const PairRange& range) { fill(basis, total, range, panels_[count++]); });
    const std::span<PairPanel> panels(panels_.data(), count);
    add_up(panels, condenses ? 1 : 0);
    return panels;
  }

 private:
  static constexpr int size = PanelRule::size;

  /// Fills in x and f of a side whose energies are k, given their inverses.
  void place(const EnergyBasis& basis, Index element, const Points& k, PairPanel::Side& side) const {
    side.element = element;
    const double middle = (basis.edge(element) + basis.edge(element + 1)) / 2;
    const double scale = 2 / (basis.edge(element + 1) - basis.edge(element));
    const Points kf = kf_[element];
    for (int a = 0; a < size; ++a) {
      const double x = (k[a] - middle) * scale;
      side.x[a] = x;
      side.f[a] = (kf[0] + x * (kf[1] + x * (kf[2] + x * (kf[3] + x * kf[4])))) * side.inverse[a];
    }
  }

  void fill(const EnergyBasis& basis, double total, const PairRange& range, PairPanel& panel) const {
    const double width = range.high - range.low, mass = basis.mass();
    Points soft, hard;
    for (int a = 0; a < size; ++a) {
      soft[a] = range.low + width * rule_.points[a];
      hard[a] = total - soft[a];
      const double inverse = 1 / (soft[a] * hard[a]);
      panel.soft.inverse[a] = inverse * hard[a];
      panel.hard.inverse[a] = inverse * soft[a];
      panel.weight[a] = width * rule_.weights[a];
    }
    for (int a = 0; a < size; ++a) panel.p[a] = momentum_at(soft[a], mass);
    place(basis, range.soft, soft, panel.soft);
    place(basis, range.hard, hard, panel.hard);
    const auto [q, s] = factors_;
    for (int a = 0; a < size; ++a) {
      panel.a[a] = panel.weight[a] * panel.soft.f[a] * panel.hard.f[a];
      panel.b[a] = panel.weight[a] * (q + s * (panel.soft.f[a] + panel.hard.f[a]));
    }
  }

  void fill_condensate(const EnergyBasis& basis, double total, PairPanel& panel) const {
    panel = {.soft = {basis.elements(), {}, {1}, {c_}}, .p = {1}, .weight = {1}};
    panel.hard.inverse[0] = 1 / total;
    Points k;
    k.fill(total);
    place(basis, basis.element_of(total), k, panel.hard);
    const PairFactors pair = pair_factors(factors_, {c_, modes_}, {panel.hard.f[0], 1});
    panel.a[0] = pair.a;
    panel.b[0] = pair.b;
  }

  /// The kernel is the p of the softer pair, so running sums from both ends give all_a and all_b. The
  /// condensate's pair, which comes before `first`, does not collide with itself.
  void add_up(std::span<PairPanel> panels, std::size_t first) const {
    PairFactors harder, softer;
    for (std::size_t k = panels.size(); k-- > 0;) {
      PairPanel& panel = panels[k];
      PairFactors own;
      for (int a = 0; a < size; ++a) {
        panel.all_a[a] = harder.a * panel.p[a];
        panel.all_b[a] = harder.b * panel.p[a];
        own.add(1, {panel.a[a], panel.b[a]});
      }
      harder.add(1, own);
    }
    for (std::size_t k = 0; k < panels.size(); ++k) {
      PairPanel& panel = panels[k];
      PairFactors own;
      for (int a = 0; a < size; ++a) own.add(panel.p[a], {panel.a[a], panel.b[a]});
      if (k >= first) add_within(softer, panel);
      softer.add(1, own);
    }
  }

  void add_within(const PairFactors& softer, PairPanel& panel) const {
    std::array<PairFactors, size> sums;
    for (int a = 0; a < size; ++a) {
      sums[a] = softer;
      sums[a].add(panel.p[a], {panel.a[a], panel.b[a]});
      for (int b = 0; b < a; ++b) {
        const double kernel = rule_.kernel(panel.p, a, b);
        sums[a].add(kernel, {panel.a[b], panel.b[b]});
        sums[b].add(kernel, {panel.a[a], panel.b[a]});
      }
    }
    for (int a = 0; a < size; ++a) {
      panel.all_a[a] += sums[a].a;
      panel.all_b[a] += sums[a].b;
    }
  }

  PanelRule rule_;
  std::vector<Points> kf_;  ///< the polynomial k f of each element
  std::vector<PairPanel> panels_;
  Factors factors_{};
  double c_ = 0, modes_ = 0;
};

}  // namespace bosekin::detail

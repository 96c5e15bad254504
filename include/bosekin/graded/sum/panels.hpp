/// All pairs of one total energy, with the sums over the pairs that each can turn into.
#pragma once

#include <span>
#include <vector>

#include "bosekin/collision/sum.hpp"
#include "bosekin/graded/sum/lanes.hpp"

namespace bosekin::detail {

/// The pairs at the points of one PairRange.
struct PairPanel {
  using Points = PanelLanes;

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
  using Points = PanelLanes;

  explicit PairPanels(Index elements) : kf_(elements), panels_(2 * elements + 2) {
    for (int b = 0; b < size; ++b) {
      PanelRule::Points column{};
      for (int a = 0; a < size; ++a) column[a] = rule_.below[a][b];
      as_softer_[b] = Points(column);
      as_harder_[b] = Points(rule_.below[b]);
    }
  }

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
    const PanelRule::Points& kf = kf_[element];
    const Points x = (k - middle) * scale;
    side.x = x;
    side.f = (kf[0] + x * (kf[1] + x * (kf[2] + x * (kf[3] + x * kf[4])))) * side.inverse;
  }

  void fill(const EnergyBasis& basis, double total, const PairRange& range, PairPanel& panel) const {
    const double width = range.high - range.low;
    const Points soft = range.low + width * points_, hard = total - soft, inverse = 1 / (soft * hard);
    panel.soft.inverse = inverse * hard;
    panel.hard.inverse = inverse * soft;
    panel.weight = width * weights_;
    panel.p = (soft * (soft + 2 * basis.mass())).sqrt();
    place(basis, range.soft, soft, panel.soft);
    place(basis, range.hard, hard, panel.hard);
    panel.a = panel.weight * panel.soft.f * panel.hard.f;
    panel.b = panel.weight * (factors_.q + factors_.s * (panel.soft.f + panel.hard.f));
  }

  void fill_condensate(const EnergyBasis& basis, double total, PairPanel& panel) const {
    panel.soft = {.element = basis.elements(), .x = 0, .inverse = 1, .f = c_};
    panel.p = 1;
    panel.weight = first_;
    panel.hard.inverse = 1 / total;
    place(basis, basis.element_of(total), total, panel.hard);
    const PairFactors pair = pair_factors(factors_, {c_, modes_}, {panel.hard.f[0], 1});
    panel.a = pair.a * first_;
    panel.b = pair.b * first_;
  }

  /// The kernel is the p of the softer pair, so running sums from both ends give all_a and all_b. The
  /// condensate's pair, which comes before `first`, does not collide with itself.
  void add_up(std::span<PairPanel> panels, std::size_t first) const {
    PairFactors harder, softer;
    for (std::size_t k = panels.size(); k-- > 0;) {
      PairPanel& panel = panels[k];
      panel.all_a = harder.a * panel.p;
      panel.all_b = harder.b * panel.p;
      harder.add(1, {panel.a.sum(), panel.b.sum()});
    }
    for (std::size_t k = 0; k < panels.size(); ++k) {
      PairPanel& panel = panels[k];
      if (k >= first) add_within(softer, panel);
      softer.add(1, {(panel.p * panel.a).sum(), (panel.p * panel.b).sum()});
    }
  }

  /// With PanelRule::kernel, for all points a at once.
  void add_within(const PairFactors& softer, PairPanel& panel) const {
    Points all_a = panel.all_a + softer.a, all_b = panel.all_b + softer.b;
    for (int b = 0; b < size; ++b) {
      const Points kernel = as_softer_[b] * panel.p[b] + as_harder_[b] * panel.p;
      all_a += kernel * panel.a[b];
      all_b += kernel * panel.b[b];
    }
    panel.all_a = all_a;
    panel.all_b = all_b;
  }

  PanelRule rule_;
  Points points_{rule_.points}, weights_{rule_.weights}, first_{PanelRule::Points{1}};
  std::array<Points, size> as_softer_, as_harder_;  ///< the columns and the rows of PanelRule::below
  std::vector<PanelRule::Points> kf_;               ///< the polynomial k f of each element
  std::vector<PairPanel> panels_;
  Factors factors_{};
  double c_ = 0, modes_ = 0;
};

}  // namespace bosekin::detail

/// From a table's points, in any order, to a grid without holes or contradictions.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bosekin/core/check.hpp"
#include "bosekin/io/table/axes.hpp"
#include "bosekin/io/table/grid.hpp"
#include "bosekin/io/table/parser.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// Builds one grid.
class GridAssembler {
 public:
  GridAssembler(ParsedTable table, double mass, TextSource source)
      : source_(std::move(source)), points_(std::move(table.points)) {
    grid_.coordinate = table.coordinate;
    grid_.mass = mass;
    if (table.mass && std::abs(table.mass->value - mass) > 1e-6 * mass) {
      source_.refuse_line(table.mass->line, "its omega is for mass = ", table.mass->value,
                          ", but the mass asked for is ", mass,
                          "; use the table's mass, or a table in pperp");
    }
  }

  [[nodiscard]] TableGrid assemble() && {
    grid_.x.nodes = gather_nodes(points_, &TablePoint::x);
    if (grid_.x.nodes.size() < 2) refuse_single(grid_.coordinate, grid_.x.nodes[0]);
    align_mirror_images(points_, source_);
    merge_repeated_points();
    if (grid_.coordinate != Quantity::p && points_.front().pz == points_.back().pz) {
      refuse_single(Quantity::pz, points_.front().pz);
    }
    masked_ = is_masked();
    std::vector<double> all_pz;
    for (auto first = points_.begin(); first != points_.end();) {
      const auto last =
          std::find_if(first, points_.end(), [&](const TablePoint& point) { return point.pz != first->pz; });
      all_pz.push_back(first->pz);
      add_column({&*first, static_cast<std::size_t>(last - first)});
      first = last;
    }
    if (grid_.columns.empty()) {
      source_.refuse("no point has omega^2 >= mass^2 + pz^2 with mass = ", grid_.mass,
                     "; omega must be the whole energy, in units of Q");
    }
    set_ends(all_pz);
    return std::move(grid_);
  }

 private:
  [[noreturn]] void refuse_single(Quantity quantity, double value) const {
    source_.refuse_line(points_.front().line, "every row has ", name_of(quantity), " = ", value,
                        ", but a grid needs at least 2 values of it");
  }

  [[nodiscard]] std::string place(double x, double pz) const {
    return join(name_of(grid_.coordinate), " = ", x,
                grid_.coordinate == Quantity::p ? "" : join(", pz = ", pz));
  }

  /// Sorts by |p_z|, then x. Of points that coincide, one is kept whatever the order of the rows.
  void merge_repeated_points() {
    const auto key = [](const TablePoint& a) {
      return std::tuple(std::abs(a.pz), a.x, a.pz < 0, a.f, a.line);
    };
    std::sort(points_.begin(), points_.end(), [&](const auto& a, const auto& b) { return key(a) < key(b); });
    double largest = 0;
    for (const TablePoint& point : points_) largest = std::max(largest, std::abs(point.f));
    std::size_t count = 1;
    for (std::size_t k = 1; k < points_.size(); ++k) {
      const TablePoint& kept = points_[count - 1];
      if (points_[k].x == kept.x && std::abs(points_[k].pz) == std::abs(kept.pz)) {
        require_agreement(kept, points_[k], largest);
      } else {
        points_[count++] = points_[k];
      }
    }
    points_.resize(count);
    for (TablePoint& point : points_) point.pz = std::abs(point.pz);
  }

  /// Mirror images are computed apart, so they may differ in the sixth digit, or by round-off of the peak.
  void require_agreement(const TablePoint& a, const TablePoint& b, double largest) const {
    const bool mirrored = a.pz != b.pz;
    const double allowed = mirrored ? 1e-5 * std::abs(a.f) + 1e-13 * largest : 1e-12 * std::abs(a.f);
    if (std::abs(a.f - b.f) <= allowed) return;
    const auto& [early, late] =
        std::minmax(a, b, [](const auto& u, const auto& v) { return u.line < v.line; });
    source_.refuse_line(
        late.line, "f = ", late.f, " at ", place(late.x, late.pz), ", but line ", early.line,
        " has f = ", early.f,
        mirrored ? " at the opposite pz; f must be even in pz" : " there; a point must have one value");
  }

  /// The range of x that counts as on the mass shell, given that a table's numbers are rounded.
  [[nodiscard]] std::pair<double, double> shell_band(double pz) const {
    if (grid_.coordinate != Quantity::omega) return {-1, -1};
    const std::vector<double>& nodes = grid_.x.nodes;
    const double shell = std::sqrt(grid_.shell_squared(pz));
    const double mean_cell = (nodes.back() - nodes.front()) / static_cast<double>(nodes.size() - 1);
    const double margin = std::min(1e-4 * shell, 0.05 * mean_cell);
    return {shell - margin, shell + margin};
  }

  /// Whether the table fills the places below the shell with zeros. A zero on the shell is then filling too.
  [[nodiscard]] bool is_masked() const {
    bool filled = false;
    for (const TablePoint& point : points_) {
      if (point.x >= shell_band(point.pz).first) continue;
      if (point.f != 0) return false;
      filled = true;
    }
    return filled;
  }

  /// Points below the mass shell are no states, and are dropped. Those on it may be missing.
  void add_column(std::span<const TablePoint> column) {
    const std::vector<double>& nodes = grid_.x.nodes;
    const TablePoint last = column.back();
    const auto [shell_low, shell_high] = shell_band(last.pz);
    while (!column.empty() &&
           (column[0].x < shell_low || (masked_ && column[0].x <= shell_high && column[0].f == 0))) {
      column = column.subspan(1);
    }
    auto node = std::upper_bound(nodes.begin(), nodes.end(), shell_high);
    if (!column.empty()) node = std::min(node, std::lower_bound(nodes.begin(), nodes.end(), column[0].x));
    std::vector<double> f;
    for (const TablePoint& point : column) {
      if (point.x != *node) refuse_hole(*node, point);
      f.push_back(point.f);
      ++node;
    }
    if (node != nodes.end()) refuse_hole(*node, last);
    if (f.empty()) return;
    grid_.pz.nodes.push_back(last.pz);
    grid_.columns.push_back(std::move(f));
  }

  [[noreturn]] void refuse_hole(double x, const TablePoint& neighbour) const {
    source_.refuse_line(
        neighbour.line, "next to this point the grid has a hole, at ", place(x, neighbour.pz),
        "; every pz needs a row for every ", name_of(grid_.coordinate),
        grid_.coordinate == Quantity::omega ? join(" above the shell of mass = ", grid_.mass) : "",
        ", with f = 0 where there are no particles. The file may be truncated");
  }

  void set_ends(std::span<const double> all_pz) {
    grid_.x.low = lower_end(grid_.x.nodes, grid_.origin());
    grid_.x.high = grid_.x.nodes.back();
    grid_.pz.low = lower_end(all_pz, 0);
    grid_.pz.high = all_pz.back();
    if (grid_.coordinate != Quantity::omega) return;
    // A further column, had it lain wholly below the shell, could not have been listed.
    const double tip = std::sqrt(std::max(grid_.x.high * grid_.x.high - grid_.shell_squared(0), 0.0));
    if (2 * all_pz.back() - all_pz[all_pz.size() - 2] > tip * (1 + 1e-9)) {
      grid_.pz.high = std::max(tip, grid_.pz.nodes.back());
    }
  }

  TextSource source_;
  std::vector<TablePoint> points_;
  TableGrid grid_;
  bool masked_ = false;
};

}  // namespace bosekin::detail

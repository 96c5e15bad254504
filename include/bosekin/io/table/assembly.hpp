/// From a table's points, in any order, to a grid without holes or contradictions.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bosekin/core/check.hpp"
#include "bosekin/io/table/axes.hpp"
#include "bosekin/io/table/grid.hpp"
#include "bosekin/io/table/points.hpp"
#include "bosekin/io/text/text_input.hpp"

namespace bosekin::detail {

/// Builds one grid, by these rules in turn: points below the mass shell are no states; points that coincide,
/// or mirror each other, are one; and each y needs every x from the shell up to the rim.
class GridAssembler {
 public:
  GridAssembler(std::vector<TablePoint> points, const Reading& reading, double mass, TextSource source)
      : source_(std::move(source)), points_(std::move(points)) {
    grid_.mass = mass;
    grid_.x.quantity = reading.x.quantity;
    grid_.y.quantity = reading.y.quantity == Quantity::theta ? Quantity::costheta : reading.y.quantity;
    if (reading.y.quantity == Quantity::theta) angles_to_cosines(points_, source_);
  }

  [[nodiscard]] TableGrid assemble(std::vector<std::string>& doubts) && {
    grid_.x.nodes = gather_nodes(points_, &TablePoint::x);
    require_axis(grid_.x.quantity, grid_.x.nodes);
    const std::vector<double> all_y = align_mirror_images(points_, grid_.y.quantity, source_);
    if (grid_.y.quantity != Quantity::none) require_axis(grid_.y.quantity, all_y);
    first_line_ = points_.front().line;
    drop_below_shell();
    if (points_.empty()) {
      source_.refuse("no point has omega^2 >= mass^2 + pz^2 with mass = ", grid_.mass,
                     "; omega must be the whole energy, in units of Q");
    }
    merge_repeated_points(doubts);
    auto first = points_.begin();
    for (const double y : all_y) {
      const auto last =
          std::find_if(first, points_.end(), [&](const TablePoint& point) { return point.y != y; });
      add_column(y, std::span(points_).subspan(first - points_.begin(), last - first));
      first = last;
    }
    if (!short_ends_.empty()) close_rim();
    if (grid_.y.quantity == Quantity::costheta) share_origin();
    set_ends(all_y);
    return std::move(grid_);
  }

 private:
  /// The first place that a column lacks at its upper end.
  struct ShortEnd {
    TablePoint place;
    double last_f = 0;
    bool listed = false;  ///< whether the table has a row for it, without f
  };

  void require_axis(Quantity quantity, const std::vector<double>& nodes) const {
    if (nodes.size() < 2) {
      source_.refuse_line(points_.front().line, "every row has ", name_of(quantity), " = ", nodes[0],
                          ", but a grid needs at least 2 values of it");
    }
    if (nodes.back() >= 1 / max_table_momentum) return;
    source_.refuse(name_of(quantity), " reaches only ", nodes.back(), ", but it must reach at least 1e-30");
  }

  [[nodiscard]] std::string place(const TablePoint& point) const {
    const std::string x = join(name_of(grid_.x.quantity), " = ", point.x);
    return grid_.y.quantity == Quantity::none ? x : join(x, ", ", name_of(grid_.y.quantity), " = ", point.y);
  }

  /// The range of x that counts as on the mass shell, given that a table's numbers are rounded. Points in it
  /// may be missing, and so may p = 0, which has no angle.
  [[nodiscard]] std::pair<double, double> shell_band(double y) const {
    if (!grid_.in_omega()) return {-1, grid_.y.quantity == Quantity::costheta ? 0 : -1};
    const std::vector<double>& nodes = grid_.x.nodes;
    const double shell = grid_.least_x(y);
    const double mean_cell = (nodes.back() - nodes.front()) / static_cast<double>(nodes.size() - 1);
    const double margin = std::min(1e-4 * shell, 0.05 * mean_cell);
    return {shell - margin, shell + margin};
  }

  /// If the table fills the places below the shell with zeros, a zero on the shell is filling too.
  void drop_below_shell() {
    bool zeros = false, others = false;
    for (const TablePoint& point : points_) {
      if (point.x < shell_band(point.y).first && !std::isnan(point.f)) (point.f == 0 ? zeros : others) = true;
    }
    std::erase_if(points_, [&](const TablePoint& point) {
      const auto [low, high] = shell_band(point.y);
      return point.x < low ||
             (point.x <= high && (std::isnan(point.f) || (point.f == 0 && zeros && !others)));
    });
  }

  /// Sorts by |y|, then x. The result does not depend on the order of the rows. Mirror images that agree to
  /// the sixth digit, or but for round-off of the peak, count as equal; others are averaged.
  void merge_repeated_points(std::vector<std::string>& doubts) {
    const auto key = [](const TablePoint& a) {
      return std::tuple(std::abs(a.y), a.x, a.y < 0, std::isnan(a.f) ? -2 * max_table_f : a.f, a.line);
    };
    std::sort(points_.begin(), points_.end(), [&](const auto& a, const auto& b) { return key(a) < key(b); });
    double peak = 0, difference = 0, total = 0, worst = 0;
    for (const TablePoint& point : points_) peak = std::fmax(peak, std::abs(point.f));
    TablePoint previous = points_[0], worst_point;
    std::size_t count = 1;
    for (std::size_t k = 1; k < points_.size(); ++k) {
      const TablePoint a = std::exchange(previous, points_[k]), b = points_[k];
      if (a.x != b.x || std::abs(a.y) != std::abs(b.y)) {
        points_[count++] = b;
      } else if (std::isnan(a.f) != std::isnan(b.f)) {
        refuse_missing(std::isnan(a.f) ? a : b);
      } else if (a.y == b.y) {
        if (std::abs(a.f - b.f) > 1e-12 * std::abs(a.f)) refuse_contradiction(a, b);
      } else if (!std::isnan(a.f)) {
        const double apart = std::abs(a.f - b.f), weight = grid_.energy(a.x, a.y);
        difference += weight * apart;
        total += weight * (std::abs(a.f) + std::abs(b.f)) / 2;
        if (apart <= 1e-5 * std::abs(a.f) + 1e-13 * peak) continue;
        points_[count - 1].f = (a.f + b.f) / 2;
        if (apart > worst) std::tie(worst, worst_point) = std::pair(apart, b);
      }
    }
    points_.resize(count);
    for (TablePoint& point : points_) point.y = std::abs(point.y);
    const double share = total > 0 ? difference / total : 0;
    if (worst == 0 || std::max(share, worst / peak) < 1e-4) return;
    const std::string text =
        join("f and its mirror image in pz differ by ", percent(share), " on average, and by ",
             percent(worst / peak), " of the peak at ", place(worst_point));
    constexpr double most_noise = 0.2;
    if (share > most_noise)
      source_.refuse_line(worst_point.line, text, "; f must be even in pz, but for noise of up to 20%");
    doubts.push_back(source_.about(text, "; their mean is used, since f must be even in pz"));
  }

  void add_column(double y, std::span<const TablePoint> column) {
    const std::vector<double>& nodes = grid_.x.nodes;
    auto node = std::upper_bound(nodes.begin(), nodes.end(), shell_band(y).second);
    if (column.empty() && node == nodes.end()) return;
    if (!column.empty()) node = std::min(node, std::lower_bound(nodes.begin(), nodes.end(), column[0].x));
    std::size_t size = column.size();
    while (size > 0 && std::isnan(column[size - 1].f)) --size;
    GridColumn result{.first = static_cast<std::size_t>(node - nodes.begin()), .f = {}};
    for (const TablePoint& point : column.first(size)) {
      if (point.x != *node) refuse_hole({*node, y, 0, point.line});
      if (std::isnan(point.f)) refuse_missing(point);
      result.f.push_back(point.f);
      ++node;
    }
    if (node != nodes.end()) {
      const std::size_t line = column.empty() ? first_line_ : column[std::min(size, column.size() - 1)].line;
      short_ends_.push_back({{*node, y, 0, line}, size > 0 ? result.f.back() : 0, size < column.size()});
    }
    tops_.push_back(size > 0 ? node - nodes.begin() : 0);
    if (size == 0) return;
    grid_.y.nodes.push_back(y);
    grid_.columns.push_back(std::move(result));
  }

  /// Columns may stop at one |p|, or where f has become negligible. Such a rim comes down in several steps; a
  /// single step is the mark of a truncated file.
  void close_rim() {
    const bool descends = std::is_sorted(tops_.begin(), tops_.end(), std::greater());
    const bool has_steps = std::unique(tops_.begin(), tops_.end()) - tops_.begin() > 2;
    double inside = 0, outside = std::numeric_limits<double>::infinity(), edge_f = 0;
    for (const TablePoint& point : points_) {
      if (!std::isnan(point.f)) inside = std::max(inside, std::hypot(point.x, point.y));
    }
    for (const ShortEnd& end : short_ends_) {
      outside = std::min(outside, std::hypot(end.place.x, end.place.y));
      edge_f = std::max(edge_f, std::abs(end.last_f));
    }
    const bool is_disc = grid_.x.quantity == Quantity::pperp && inside <= outside * (1 + 1e-4);
    if (!descends || !has_steps || !(is_disc || edge_f <= 1e-4 * grid_.largest_size())) {
      if (short_ends_[0].listed) refuse_missing(short_ends_[0].place);
      refuse_hole(short_ends_[0].place);
    }
    if (is_disc) grid_.rim = inside;
    for (GridColumn& column : grid_.columns) {
      if (!is_disc && column.first + column.f.size() < grid_.x.nodes.size()) column.f.push_back(0);
    }
  }

  /// p = 0 has no angle, so one row may give it for all.
  void share_origin() {
    std::vector<GridColumn>& columns = grid_.columns;
    const auto giver =
        std::find_if(columns.begin(), columns.end(), [](const GridColumn& c) { return c.first == 0; });
    if (giver == columns.end()) return;
    for (GridColumn& column : columns) {
      if (column.first != 1) continue;
      column.f.insert(column.f.begin(), giver->f[0]);
      column.first = 0;
    }
  }

  void set_ends(std::span<const double> all_y) {
    TableAxis &x = grid_.x, &y = grid_.y;
    const double half_peak = grid_.largest_size() / 2;
    const auto is_large = [&](double f) { return std::abs(f) >= half_peak; };
    const auto starts_large = [&](const GridColumn& column) {
      return column.first == 0 && is_large(column.f[0]);
    };
    const std::vector<double>& first_column = grid_.columns[0].f;
    x.low = lower_end(x.nodes, grid_.least_x(0),
                      std::any_of(grid_.columns.begin(), grid_.columns.end(), starts_large));
    x.high = x.nodes.back();
    y.low = lower_end(all_y, 0, std::any_of(first_column.begin(), first_column.end(), is_large));
    y.high = short_ends_.empty() ? all_y.back() : y.nodes.back();
    if (!grid_.cylindrical()) {
      if (y.quantity == Quantity::none || 1 - y.high <= 1.01 * cell_widths(all_y).second) y.high = 1;
    } else if (grid_.in_omega() && short_ends_.empty()) {
      // A further column, had it lain wholly below the shell, could not have been listed.
      const double tip = grid_.radius(x.high, 0);
      if (2 * all_y.back() - all_y[all_y.size() - 2] > tip * (1 + 1e-9))
        y.high = std::max(tip, y.nodes.back());
    }
  }

  [[nodiscard]] std::string above_shell() const {
    return grid_.in_omega() ? join(" above the shell of mass = ", grid_.mass) : "";
  }

  [[noreturn]] void refuse_contradiction(const TablePoint& a, const TablePoint& b) const {
    const auto& [early, late] =
        std::minmax(a, b, [](const auto& u, const auto& v) { return u.line < v.line; });
    source_.refuse_line(late.line, "f = ", late.f, " at ", place(late), ", but line ", early.line,
                        " has f = ", early.f, " there; a point must have one value",
                        grid_.y.quantity == Quantity::none ? ", or a column be named pz or costheta" : "");
  }

  [[noreturn]] void refuse_missing(const TablePoint& point) const {
    source_.refuse_line(point.line, "f is NaN or empty at ", place(point), ", but it must be a finite number",
                        above_shell());
  }

  [[noreturn]] void refuse_hole(const TablePoint& hole) const {
    source_.refuse_line(hole.line, "next to this point the grid has a hole, at ", place(hole), "; every ",
                        grid_.cylindrical() ? "pz" : "angle", " needs a row for every ",
                        name_of(grid_.x.quantity), above_shell(),
                        ", with f = 0 where there are no particles. The file may be truncated, ",
                        "or its points scattered, which must first be put on a grid");
  }

  TextSource source_;
  std::vector<TablePoint> points_;
  TableGrid grid_;
  std::size_t first_line_ = 0;
  std::vector<std::ptrdiff_t> tops_;  ///< for each y, the index of x after its last value
  std::vector<ShortEnd> short_ends_;
};

}  // namespace bosekin::detail

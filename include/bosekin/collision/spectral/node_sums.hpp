/// Adds up the radial nodes, in an order that does not depend on the number of workers.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "bosekin/collision/spectral/convolution.hpp"
#include "bosekin/parallel/any_executor.hpp"

namespace bosekin::detail {

/// The nodes form up to twelve groups. Each group is added up in order, and then the groups are. If the
/// workers can share those evenly, a piece of work is a group, whose sum stays in its worker's cache. If not,
/// it is a node, which takes more memory. Both ways give the same bits.
class NodeSums {
 public:
  NodeSums() = default;
  NodeSums(const Tiles& tiles, Index nodes, int workers)
      : nodes_(nodes),
        groups_(std::min(nodes, most_groups)),
        results_(pieces_for(nodes, workers), std::vector<Complex>(Convolution::result_size(tiles))) {}

  [[nodiscard]] static Index pieces_for(Index nodes, int workers) {
    return most_groups % workers == 0 ? std::min(nodes, most_groups) : nodes;
  }

  [[nodiscard]] Index pieces() const { return std::ssize(results_); }

  void evaluate(Index piece, const std::vector<NodeTables>& nodes, const NodeInput& input,
                Convolution& worker) {
    const Index first = by_group() ? first_of(piece) : piece,
                end = by_group() ? first_of(piece + 1) : piece + 1;
    worker.evaluate(std::span(nodes).subspan(first, end - first), input, by_group(), results_[piece].data());
  }

  /// The total of one entry of the results.
  [[nodiscard]] Complex total(Index entry, const std::vector<NodeTables>& nodes) const {
    Complex all{};
    for (Index group = 0; group < groups_; ++group) {
      Complex own = by_group() ? load(results_[group][entry]) : Complex{};
      if (!by_group()) {
        for (Index k = first_of(group), end = first_of(group + 1); k < end; ++k)
          add_scaled(own, nodes[k].weight, load(results_[k][entry]));
      }
      all = all + own;
    }
    return all;
  }

 private:
  static constexpr Index most_groups = 12;

  /// With as many groups as nodes it is one and the same.
  [[nodiscard]] bool by_group() const { return pieces() == groups_; }
  [[nodiscard]] Index first_of(Index group) const { return nodes_ * group / groups_; }

  Index nodes_ = 0, groups_ = 0;
  std::vector<std::vector<Complex>> results_;
};

}  // namespace bosekin::detail

#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "bosekin/parallel/one_thread.hpp"
#include "bosekin/stepper/block_lu.hpp"

namespace bosekin::detail {

BOSEKIN_INLINE void BlockLu::compute(const Vector& scale, const Matrix& matrix, std::vector<Index> sizes) {
  if (sizes.empty()) sizes = {matrix.rows()};
  starts_.assign(sizes.size() + 1, 0);
  std::partial_sum(sizes.begin(), sizes.end(), starts_.begin() + 1);
  require_size("y, by its blocks,", matrix.rows(), starts_.back());
  count_ = sizes.size();
  blocks_.assign(count_ * count_, {});
  for (std::size_t i = 0; i < count_; ++i) {
    for (std::size_t j = 0; j < count_; ++j) {
      const auto block = matrix.block(starts_[i], starts_[j], sizes[i], sizes[j]);
      if (i == j || !block.isZero(0)) at(i, j) = scale.segment(starts_[i], sizes[i]).asDiagonal() * block;
    }
  }
  pivots_.resize(count_, Eigen::PartialPivLU<Matrix>(0));
  order_.resize(count_);
  std::iota(order_.begin(), order_.end(), 0);
  on_one_thread([&] {
    for (auto next = order_.begin(); next != order_.end(); ++next) eliminate(next);
  });
}

BOSEKIN_INLINE void BlockLu::solve(Vector& x) {
  const auto part = [&](std::size_t i) { return x.segment(starts_[i], starts_[i + 1] - starts_[i]); };
  const auto subtract = [&](std::size_t i, std::size_t j) {
    if (at(i, j).size() > 0) part(i).noalias() -= at(i, j) * part(j);
  };
  for (auto k = order_.begin(); k != order_.end(); ++k) {
    solved_ = pivots_[*k].solve(part(*k));
    part(*k) = solved_;
    std::for_each(k + 1, order_.end(), [&](std::size_t i) { subtract(i, *k); });
  }
  for (auto k = order_.rbegin(); k != order_.rend(); ++k)
    std::for_each(order_.rbegin(), k, [&](std::size_t j) { subtract(*k, j); });
}

BOSEKIN_INLINE void BlockLu::eliminate(std::vector<std::size_t>::iterator next) {
  const auto neighbours = [&](std::size_t i) {
    return std::count_if(next, order_.end(),
                         [&](std::size_t j) { return at(i, j).size() + at(j, i).size() > 0; });
  };
  std::iter_swap(next, std::min_element(next, order_.end(),
                                        [&](auto i, auto j) { return neighbours(i) < neighbours(j); }));
  const std::size_t k = *next;
  pivots_[k].compute(std::exchange(at(k, k), {}));
  for (auto j = next + 1; j != order_.end(); ++j) {
    if (at(k, *j).size() == 0) continue;
    at(k, *j) = pivots_[k].solve(at(k, *j)).eval();
    for (auto i = next + 1; i != order_.end(); ++i) {
      if (at(*i, k).size() == 0) continue;
      if (at(*i, *j).size() == 0) at(*i, *j).setZero(at(*i, k).rows(), at(k, *j).cols());
      at(*i, *j).noalias() -= at(*i, k) * at(k, *j);
    }
  }
}

}  // namespace bosekin::detail

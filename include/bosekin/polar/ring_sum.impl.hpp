#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "bosekin/polar/ring_sum.hpp"
#include "bosekin/polar/rings/jacobian.hpp"

namespace bosekin::detail::polar {

struct RingSum::Work {
  /// Pieces are dealt into this many lots, whatever the number of threads. Each lot has its own sum, and
  /// those are added in order.
  static constexpr Index most_lots = 64;

  Work(std::shared_ptr<const RingPlan> shared, AnyExecutor given)
      : plan(std::move(shared)),
        executor(std::move(given)),
        workers(executor.workers(), RingWorker(*plan)),
        gains(std::min(most_lots, std::ssize(plan->pieces)), padded_rows(plan->layout)),
        softest(plan->theory.channels.size()) {}

  [[nodiscard]] RingInput input(const Matrix& f, const Medium& medium) {
    for (const RingChannel::Polynomial& one : plan->channels[0].polynomials) {
      const ChannelScattering& process = plan->theory.channels[one.process];
      const double q = process.softest ? process.softest(medium, plan->neglected) : plan->size(0) / 10;
      if (q > 0 && q < plan->least / 10) {
        require(false, process_name(plan->theory, process.legs), " needs transfers down to ", rounded(q),
                ", but they must be above 1e-4 of the mesh's lowest momentum, ", rounded(plan->size(0)),
                ": the gas screens too little; raise the coupling, or lower --tolerance");
      }
      softest[one.process] = q > 0 ? q : HUGE_VAL;
    }
    return {f, medium, softest};
  }

  std::shared_ptr<const RingPlan> plan;
  AnyExecutor executor;
  std::vector<RingWorker> workers;
  std::vector<Matrix> gains;
  std::vector<double> softest;
};

BOSEKIN_INLINE RingSum::RingSum(const PolarMesh& mesh, const Theory& theory, double tolerance,
                                AnyExecutor executor) {
  auto plan = std::make_shared<const RingPlan>(mesh, theory, tolerance, executor);
  work_ = std::make_unique<Work>(std::move(plan), std::move(executor));
}

BOSEKIN_INLINE RingSum::RingSum(const RingSum& other) : work_(std::make_unique<Work>(*other.work_)) {}
BOSEKIN_INLINE RingSum::~RingSum() = default;

BOSEKIN_INLINE void RingSum::add_gain(const Matrix& f, const Medium& medium,
                                      const std::function<void()>& beside, Matrix& gain) {
  const RingInput input = work_->input(f, medium);
  const std::vector<RingPiece>& pieces = work_->plan->pieces;
  const Index lots = std::ssize(work_->gains);
  work_->executor.for_each(lots + 1, [&](Index task, int worker) {
    if (task == 0) return beside();
    Matrix& own = work_->gains[task - 1];
    own.setZero();
    for (Index k = task - 1; k < std::ssize(pieces); k += lots)
      work_->workers[worker].add_gain(pieces[k], input, own);
  });
  for (const Matrix& own : work_->gains) gain += own;
}

BOSEKIN_INLINE void RingSum::add_jacobian(const Matrix& f, const Medium& medium,
                                          const std::function<void()>& beside, Matrix& out) {
  constexpr Index lots = 3;  // each holds some megabytes
  const RingInput input = work_->input(f, medium);
  const std::vector<RingPiece>& pieces = work_->plan->pieces;
  std::array<std::optional<RingJacobian>, lots> parts;
  work_->executor.for_each(lots + 1, [&](Index task, int worker) {
    if (task == lots) return beside();
    RingJacobian& own = parts[task].emplace(*work_->plan);
    for (Index k = task; k < std::ssize(pieces); k += lots) own.add(work_->workers[worker], pieces[k], input);
  });
  RingJacobian& jacobian = *parts[0];
  for (Index k = 1; k < lots; ++k) jacobian.add(*parts[k]);
  for (const std::span<double> sums : jacobian.sums()) work_->executor.sum(sums);
  jacobian.add_to(out);
}

}  // namespace bosekin::detail::polar

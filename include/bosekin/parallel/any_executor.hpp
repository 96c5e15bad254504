/// An executor behind one type, so that a sum's type does not depend on who runs it. The price is one
/// indirect call for each piece of work.
#pragma once

#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include "bosekin/parallel/executor.hpp"

namespace bosekin::detail {

class AnyExecutor {
 public:
  template <class E>
  requires(!std::same_as<E, AnyExecutor> && Executor<E>) explicit AnyExecutor(E executor)
      : workers_(executor.workers()),
        rank_(executor.rank()),
        ranks_(executor.ranks()),
        model_(std::make_shared<const Model<E>>(std::move(executor))) {}

  [[nodiscard]] int workers() const { return workers_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int ranks() const { return ranks_; }
  void sum(std::span<double> values) const { model_->sum(values); }

  template <std::invocable<Index, int> Task>
  void for_each(Index count, Task task) const {
    model_->for_each(count, {&task, [](void* erased, Index piece, int worker) {
                               (*static_cast<Task*>(erased))(piece, worker);
                             }});
  }

 private:
  /// Unlike std::function, it never allocates.
  struct TaskRef {
    void* task;
    void (*call)(void*, Index, int);
    void operator()(Index piece, int worker) const { call(task, piece, worker); }
  };

  struct Interface {
    virtual ~Interface() = default;
    virtual void for_each(Index count, TaskRef task) const = 0;
    virtual void sum(std::span<double> values) const = 0;
  };

  template <Executor E>
  struct Model final : Interface {
    explicit Model(E e) : executor(std::move(e)) {}
    void for_each(Index count, TaskRef task) const override { executor.for_each(count, task); }
    void sum(std::span<double> values) const override { executor.sum(values); }
    E executor;
  };

  int workers_;
  int rank_;
  int ranks_;
  std::shared_ptr<const Interface> model_;
};

}  // namespace bosekin::detail

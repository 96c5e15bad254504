/// Notices two threads in an object that has one workspace.
#pragma once

#include <atomic>
#include <stdexcept>
#include <string_view>

#include "bosekin/core/check.hpp"

namespace bosekin::detail {

/// A member of such an object. A copy starts free, as the copy of the object has a workspace of its own.
class InUse {
 public:
  /// Holds the object for as long as it lives.
  class [[nodiscard]] Claim {
   public:
    Claim(InUse& object, std::string_view name) : taken_(object.taken_) {
      if (!taken_.exchange(true, std::memory_order_acquire)) return;
      throw std::logic_error(join("two threads are using one ", name,
                                  ", but each must have its own; a copy is cheap, as it shares the tables"));
    }
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim() { taken_.store(false, std::memory_order_release); }

   private:
    std::atomic<bool>& taken_;
  };

  InUse() = default;
  InUse(const InUse& /*other*/) noexcept {}
  InUse& operator=(const InUse& /*other*/) noexcept { return *this; }

 private:
  std::atomic<bool> taken_ = false;
};

}  // namespace bosekin::detail

// A value that is made when it is first needed, by whichever thread needs it.
#pragma once

#include <atomic>

#include "support/memory.hpp"

namespace lexprob {

// Two threads may both make the value, and then one's is dropped. So none ever waits for another,
// and a fork can leave no lock behind.
template <class T>
class Once {
 public:
  Once() = default;
  Once(Once&& other) noexcept : value_(other.value_.exchange(nullptr)) {}
  ~Once() { drop(value_.load()); }

  template <class Make>
  const T& get(Make make) const {
    if (const T* const known = value_.load(std::memory_order_acquire)) return *known;
    return keep(make());
  }

 private:
  const T& keep(T&& value) const {
    T* const made = new (Allocator<T>().allocate(1)) T(std::move(value));
    T* earlier = nullptr;
    if (value_.compare_exchange_strong(earlier, made)) return *made;
    drop(made);
    return *earlier;
  }

  static void drop(T* value) {
    if (!value) return;
    value->~T();
    Allocator<T>().deallocate(value, 1);
  }

  mutable std::atomic<T*> value_{nullptr};
};

}  // namespace lexprob

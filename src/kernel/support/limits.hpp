// The limits of one call, and memory that counts against them.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <thread>
#include <utility>

#include "support/bits.hpp"

namespace lexprob {

// Thrown to unwind the work. `elsewhere` means that another thread has already failed.
enum class Stop { time, memory, work, elsewhere };

class Limits {
 public:
  // `poll` gets the amount done, every so often and only on this thread. It may throw.
  Limits(double seconds, size_t memory, unsigned threads, std::function<void(u64)> poll);
  ~Limits();

  // Throws if the work has to end. Any thread may call this.
  void check();
  void halt(bool halted) { halted_.store(halted, std::memory_order_relaxed); }
  void advance(u64 amount) { done_.fetch_add(amount, std::memory_order_relaxed); }
  void restart_count() { done_ = 0; }
  u64 done() const { return done_; }
  void take(size_t bytes);
  void give(size_t bytes) { held_.fetch_sub(bytes, std::memory_order_relaxed); }
  size_t spare() const { return memory_ - std::min(memory_, held_.load()); }
  double elapsed() const;

  const double seconds;
  const unsigned threads;

 private:
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const std::thread::id owner_ = std::this_thread::get_id();
  const size_t memory_;
  const std::function<void(u64)> poll_;
  double next_poll_;
  std::atomic<bool> halted_{false}, held_much_{false};
  std::atomic<size_t> held_{0};
  std::atomic<u64> done_{0};
};

// One thread's tally of work, in rough machine operations, so that it seldom reads the clock.
class Pace {
 public:
  explicit Pace(Limits& limits) : limits_(limits) {}
  void spend(size_t work) {
    if ((spent_ += work) < next_) return;
    next_ = spent_ + (1 << 17);
    limits_.check();
  }
  u64 spent() const { return spent_; }

 private:
  Limits& limits_;
  u64 spent_ = 0, next_ = 1 << 17;
};

// Speeds up scattered reads of a large block. It has to come before the first write.
void prefer_huge_pages(void* data, size_t bytes);
// For a block that will all be used. A new page that is read before it is written faults twice, and
// the second fault interrupts the other threads.
void map_pages(void* data, size_t bytes);
void* allocate_zeroed(size_t bytes, Limits* limits);
void release(void* data, size_t bytes, Limits* limits);

// An array that starts as zeros. Without a limits it counts against no limit and may outlive a
// call.
template <class T>
class Buffer {
 public:
  explicit Buffer(Limits* limits = nullptr, size_t size = 0)
      : limits_(limits),
        size_(size),
        data_(size ? (T*)allocate_zeroed(bytes(), limits) : nullptr) {}
  Buffer(Buffer&& other) noexcept : Buffer() { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept { return swap(other), *this; }
  ~Buffer() {
    if (data_) release(data_, bytes(), limits_);
  }

  // Makes room for `size` elements, and keeps the present ones.
  void reserve(size_t size) {
    if (size > size_) grow(std::max(size, size_ + size_ / 2));
  }
  T* data() const { return data_; }
  T& operator[](size_t at) const { return data_[at]; }
  size_t size() const { return size_; }
  size_t bytes() const { return size_ * sizeof(T); }

 private:
  [[gnu::noinline]] void grow(size_t size) {
    Buffer larger(limits_, size);
    if (data_) std::memcpy((void*)larger.data_, data_, bytes());
    swap(larger);
  }
  void swap(Buffer& other) {
    std::swap(limits_, other.limits_);
    std::swap(size_, other.size_);
    std::swap(data_, other.data_);
  }

  Limits* limits_;
  size_t size_;
  T* data_;
};

}  // namespace lexprob

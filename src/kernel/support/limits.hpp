// The limits of one call.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <thread>
#include <utility>

#include "support/bits.hpp"
#include "support/system.hpp"

namespace lexprob {

// While these live, the memory of the thread that made them counts against them.
class Limits {
 public:
  // `poll` gets the amount done, every so often and only on this thread. It may throw.
  Limits(double seconds, size_t memory, unsigned threads, std::function<void(u64)> poll);

  // Throws if the work has to end. Any thread may call this.
  void check();
  void halt(bool halted) { halted_.store(halted, std::memory_order_relaxed); }
  void advance(u64 amount) { done_.fetch_add(amount, std::memory_order_relaxed); }
  void restart_count() { done_ = 0; }
  u64 done() const { return done_; }
  double elapsed() const;

  const double seconds;
  unsigned threads;
  Account memory;

 private:
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const std::thread::id owner_ = std::this_thread::get_id();
  const ChargeTo charge_{&memory};
  const std::function<void(u64)> poll_;
  double next_poll_;
  std::atomic<bool> halted_{false};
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

// Returns `work()`. Each thread has scratch of its own, so work that runs out of memory on several
// gets a second try on one. A failure must leave nothing that changes the result of that try.
template <class Work>
auto retry_alone(Limits& limits, Work work) {
  try {
    return work();
  } catch (Stop stop) {
    if (stop != Stop::memory || limits.threads == 1) throw;
  }
  limits.threads = 1;
  os::hand_back_freed_memory();
  return work();
}

}  // namespace lexprob

// Threads that live for one call, so that nothing is left over for a fork to break.
#pragma once

#include <pthread.h>

#include <condition_variable>
#include <exception>
#include <mutex>

#include "support/limits.hpp"

namespace lexprob {

class Team {
 public:
  // Jobs may recurse `depth` calls deep. If that could overflow the caller's stack, they run only
  // on threads with a stack to match, and the caller just watches.
  Team(Limits& limits, size_t size, size_t depth = 0);
  ~Team();

  // Calls `job(0)` to `job(size - 1)`, each on whichever thread is free, and rethrows the first
  // failure.
  void run(const std::function<void(unsigned)>& job);

  const unsigned size;

 private:
  void start_threads();
  void serve();
  void work(unsigned preferred, std::unique_lock<std::mutex>& lock);
  void fail();

  Limits& limits_;
  const size_t stack_bytes_;
  std::vector<pthread_t> threads_;
  std::mutex mutex_;
  std::condition_variable posted_, finished_;
  const std::function<void(unsigned)>* job_ = nullptr;
  std::vector<bool> claimed_;
  std::atomic<unsigned> unclaimed_{0}, unfinished_{0};
  std::atomic<bool> closing_{false};
  unsigned joined_ = 0;
  std::exception_ptr failure_;
};

// Hands out the numbers below `count`, each once.
class Dispenser {
 public:
  explicit Dispenser(size_t count) : count_(count) {}
  bool next(size_t& item) {
    return (item = next_.fetch_add(1, std::memory_order_relaxed)) < count_;
  }

 private:
  const size_t count_;
  std::atomic<size_t> next_{0};
};

// Returns how many threads are worth starting for about `work` machine operations.
inline size_t threads_for(const Limits& limits, double work) {
  return size_t(std::clamp(work / 2e5, 1.0, double(limits.threads)));
}

// Returns how many threads, up to `most`, leave seven eighths of the memory to the work itself.
// `bytes_each(threads)` is what each of so many holds. This goes by the limit, because what is
// spare varies a little from run to run.
template <class Bytes>
size_t threads_that_fit(const Limits& limits, size_t most, Bytes bytes_each) {
  while (most > 1 && most * bytes_each(most) > limits.memory.limit() / 8) --most;
  return most;
}

}  // namespace lexprob

// Threads for the two engines that descend from the root with a cache.
//
// Every thread descends from the root. One gives the answer; the others are scouts, which take the
// top branches in other orders and so fill the cache ahead of it. Whatever is cached was summed in
// the standard order, so the answer's bits do not depend on who computed what.
#pragma once

#include <cmath>

#include "support/cache.hpp"
#include "support/random.hpp"
#include "support/team.hpp"

namespace lexprob {

// The state that the threads of one descent share.
struct Descent {
  static constexpr double kRefills = 8;

  explicit Descent(Limits& limits, double most_pools)
      : cache(limits.memory.spare() / 8 * 7, kRefills), most_pools(most_pools) {}

  Cache cache;
  const double most_pools;
  std::atomic<bool> finished{false};
};

// One thread's place in a descent.
class DescentThread {
 public:
  struct Recalled {};

  DescentThread(Descent& descent, unsigned index, double most_work, Limits& limits)
      : cache(descent.cache),
        descent_(descent),
        limits_(limits),
        pace_(limits),
        index_(index),
        most_work_(most_work),
        random_(0, index) {}

  // Whether this thread reorders the branches at `depth`, and so must not cache what it finds.
  bool scouting(size_t depth) const { return index_ && depth < 4; }
  template <class Branch>
  void reorder(Array<Branch>& branches, size_t depth) {
    if (scouting(depth)) random_.shuffle(branches);
  }
  void spend(size_t work) {
    pace_.spend(work);
    if (pace_.spent() > most_work_ || descent_.finished.load(std::memory_order_relaxed))
      throw Recalled{};
  }
  void count_pool() {
    if (++pools_ % 64 == 0) limits_.advance(64);
    if (pools_ > descent_.most_pools) throw Stop::work;
  }
  ~DescentThread() { limits_.advance(pools_ % 64); }

  Cache& cache;

 private:
  Descent& descent_;
  Limits& limits_;
  Pace pace_;
  const unsigned index_;
  const double most_work_;
  Random random_;
  size_t pools_ = 0;
};

// Returns `descend(thread)`, which may recurse `depth` calls deep.
template <class Descend>
auto descend_together(Limits& limits, bool threaded, size_t depth, double most_pools,
                      Descend descend) {
  Descent descent(limits, most_pools);
  decltype(descend(std::declval<DescentThread&>())) answer{};
  const auto attempt = [&](unsigned threads, double most_work) {
    Team(limits, threads, depth).run([&](unsigned index) {
      try {
        DescentThread thread(descent, index, most_work, limits);
        auto found = descend(thread);
        if (index) return;
        answer = std::move(found);
        descent.finished = true;
      } catch (DescentThread::Recalled) {
      }
    });
  };
  // A limit on pools has to fall the same way in every run, and small problems need no threads.
  const bool alone = !threaded || limits.threads == 1 || std::isfinite(most_pools);
  attempt(1, alone ? INFINITY : 1e6);
  if (!descent.finished) retry_alone(limits, [&] { attempt(limits.threads, INFINITY); });
  return answer;
}

}  // namespace lexprob

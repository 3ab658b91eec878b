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

  explicit Descent(Watch& watch, double most_pools)
      : cache(watch, watch.spare() / 8 * 7, kRefills), most_pools(most_pools) {}

  Cache cache;
  const double most_pools;
  std::atomic<bool> finished{false};
};

// One thread's place in a descent.
class Climber {
 public:
  struct Recalled {};

  Climber(Descent& descent, unsigned index, double most_work, Watch& watch)
      : cache(descent.cache),
        descent_(descent),
        watch_(watch),
        pace_(watch),
        index_(index),
        most_work_(most_work),
        random_(0, index) {}

  // Whether this thread reorders the branches at `depth`, and so must not cache what it finds.
  bool scouting(size_t depth) const { return index_ && depth < 4; }
  template <class Branch>
  void reorder(std::vector<Branch>& branches, size_t depth) {
    if (scouting(depth)) random_.shuffle(branches);
  }
  void spend(size_t work) {
    pace_.spend(work);
    if (pace_.spent() > most_work_ || descent_.finished.load(std::memory_order_relaxed))
      throw Recalled{};
  }
  void count_pool() {
    if (++pools_ % 64 == 0) watch_.advance(64);
    if (pools_ > descent_.most_pools) throw Stop::work;
  }
  ~Climber() { watch_.advance(pools_ % 64); }

  Cache& cache;

 private:
  Descent& descent_;
  Watch& watch_;
  Pace pace_;
  const unsigned index_;
  const double most_work_;
  Random random_;
  size_t pools_ = 0;
};

// Returns `descend(climber)`, which may recurse `depth` calls deep.
template <class Descend>
auto descend_together(Watch& watch, bool threaded, size_t depth, double most_pools,
                      Descend descend) {
  Descent descent(watch, most_pools);
  decltype(descend(std::declval<Climber&>())) answer{};
  const auto attempt = [&](unsigned threads, double most_work) {
    Team(watch, threads, depth).run([&](unsigned index) {
      try {
        Climber climber(descent, index, most_work, watch);
        auto found = descend(climber);
        if (index) return;
        answer = std::move(found);
        descent.finished = true;
      } catch (Climber::Recalled) {
      }
    });
  };
  // A limit on pools has to fall the same way in every run, and small problems need no threads.
  const bool alone = !threaded || watch.threads == 1 || std::isfinite(most_pools);
  attempt(1, alone ? INFINITY : 1e6);
  if (!descent.finished) attempt(watch.threads, INFINITY);
  return answer;
}

}  // namespace lexprob

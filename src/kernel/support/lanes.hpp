// Many independent tasks side by side, each with its share of one call's threads and memory.
#pragma once

#include "support/team.hpp"

namespace lexprob {

// Calls `task(k, limits)` for each k below `count`. A task takes at least about `work` operations.
//
// A task that runs out of its share of the memory might fit the whole. Then no more are started,
// and the caller is left to do the rest in turn.
template <class Task>
void side_by_side(size_t count, double work, Limits& whole, Task task) {
  if (!count) return;
  Team team(whole, std::min(count, threads_for(whole, count * work)));
  const unsigned threads = std::max<size_t>(whole.threads / count, 1);
  const size_t memory = whole.memory.spare() / team.size;
  const size_t chunk = size_t(std::clamp(2e5 / work, 1.0, 16.0));
  Dispenser chunks((count + chunk - 1) / chunk);
  std::atomic<bool> crowded{false};
  team.run([&](unsigned) {
    for (size_t index; !crowded && chunks.next(index);) {
      whole.check();
      const double seconds = whole.seconds - whole.elapsed();
      const size_t first = index * chunk, last = std::min(first + chunk, count);
      try {
        for (size_t k = first; k < last; ++k) {
          // Polling the whole lets in Ctrl-C, the deadline, and the failure of another task.
          Limits own(seconds, memory, threads, [&whole](u64) { whole.check(); });
          task(k, own);
        }
        whole.advance(last - first);
      } catch (Stop stop) {
        if (stop != Stop::memory || team.size == 1) throw;
        crowded = true;
      }
    }
  });
}

}  // namespace lexprob

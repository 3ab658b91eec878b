// A complete search over orderings, under any rule, for one row or for several at once.
#pragma once

#include "decide/guide.hpp"
#include "support/cache.hpp"

namespace lexprob {

class Search {
 public:
  // Gets a row and the steps by which it wins, once they have been replayed.
  using OnWin = std::function<void(u32, const Array<Step>&)>;

  Search(const Form& form, Limits& limits, OnWin on_win);

  // Looks for a witness that goes on from `start`, for up to `effort` machine operations. Returns
  // whether it has shown that there is none.
  bool run(const Place& start, u32 row, double effort);

  // Does the same for many rows, and visits each pool once for all of them, as counting does. Calls
  // for the same rows may share `dead_ends` as they run. Returns whether all of `rows` that can win
  // have now done so, in this call or in another.
  bool exhaust(const Place& start, const Pool& rows, double effort, Cache& dead_ends, u64 seed);

  // Returns whether `row` is stuck among `rivals` whatever help it gets, which is a no.
  bool refutes(u32 row, const Pool& rivals);

  // Tells the next run for `row` who was in its way at `here`.
  void note_stuck(u32 row, const Place& here);

 private:
  void begin(const Place& start, const Pool& rows, double effort, Cache& dead_ends, u64 seed);
  bool explore(const Place& here, Pool rows);
  bool try_steps(const Place& here, const Array<Step>& steps, Pool rows);
  void finish(const Place& here, const Pool& rows);
  bool is_hopeless(u32 row, const Place& here);
  Array<u64> key_of(const Place& here) const;

  const Form& form_;
  Limits& limits_;
  const OnWin on_win_;
  Pace pace_;
  Random random_{0, 0};
  Closure closure_;
  Survey survey_;
  Guide guide_;
  Stepper stepper_;

  const Place* start_ = nullptr;
  Pool open_;  // The rows that still have no witness.
  Pool left_;  // Those whom the last closure left.
  Cache* dead_ends_ = nullptr;
  Array<Step> path_;
  double patience_ = 0;  // How many more dead ends this attempt may meet.
  double stop_at_ = 0;
};

}  // namespace lexprob

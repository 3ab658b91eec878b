// A closure under assumptions about a witness. If it gets stuck, no witness meets them.
//
// It errs on the row's side throughout: a step removes all whom it could, and may be taken again
// once it can cut higher. encodings/proofs.md has the argument.
#pragma once

#include "contest/contest.hpp"

namespace lexprob {

// Raising any of these numbers, but for `planned`, can only take the closure further.
struct Assumptions {
  // Until the planned step `owner` is taken, its helper needs `column` to cut at `rank` or lower.
  struct Guard {
    u32 owner, column, rank;
  };

  // Starts with none: every step may do all that the row survives.
  explicit Assumptions(const Contest& contest);

  void set_guards(Array<Guard> all);
  bool binds(size_t column) const { return planned[column] && !waived[column]; }
  // Returns the highest cut that spares the row, and the helpers of steps that are not yet `taken`.
  u32 ceiling_of(size_t column, const Array<u8>& taken) const {
    u32 lowest = ceiling[column];
    for (size_t g = first_guard[column]; g < first_guard[column + 1]; ++g)
      if (!taken[guards[g].owner] && !waived[guards[g].owner])
        lowest = std::min(lowest, guards[g].rank);
    return lowest;
  }

  // Per column.
  Array<u32> ceiling;  // No step cuts above this.
  Array<u32> most;     // No step with epsilon removes anyone from this rank up.
  Array<u32> strict;   // Whether the step may be strict.
  Array<u32> early;    // Whether it may come while someone in the pool outranks the row.
  Array<u32> planned;  // The cut that a helper is to cause, or kStrict, or 0 for neither.
  Array<u32> waived;   // Whether that plan, with its guards, is no longer assumed.
  Array<Guard> guards;
  Array<size_t> first_guard;
  // If there is one, the closure only has to get to this column.
  std::optional<u32> goal;

  static constexpr u32 kStrict = ~u32{0};
};

// How far a closure has got. It can go on from there under weaker assumptions.
class Bound {
 public:
  explicit Bound(const Contest& contest);

  // Takes every step that is possible, and returns whether the row gets through.
  bool close(const Assumptions& assumed, Pace& pace);
  // Whether a column's step would now be taken for the first time, or remove someone.
  bool can_move(u32 column, const Assumptions& assumed, Pace& pace) const;
  void leave_out(u32 rival);

  const RowSet& pool() const { return pool_; }
  bool has_taken(size_t column) const { return taken_[column]; }
  // Whether the phases before a column's are used up.
  bool has_reached(size_t column) const { return column < phase_.last; }
  // Returns a few rivals who alone keep a closure as stuck as it is.
  Pool rivals(const Assumptions& assumed) const;

 private:
  bool sweep(const Assumptions& assumed, bool repeats, Pace& pace);
  std::optional<u32> next_cut(u32 column, const Assumptions& assumed, Pace& pace) const;
  void take(u32 column, u32 cut, Pace& pace);
  bool is_through(const Assumptions& assumed) const;

  const Contest* contest_;
  RowSet pool_;
  bool outranked_;
  Phase phase_;
  size_t steps_ = 0, planned_steps_ = 0;
  Array<u8> taken_;
  Array<u32> cuts_;
  Array<u32> open_;  // The columns that have been reached, and may still do more.
};

}  // namespace lexprob

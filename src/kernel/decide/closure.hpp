// Applies every column that no one in the pool blocks, again and again, in O(rows x columns).
#pragma once

#include "decide/place.hpp"

namespace lexprob {

// What a column is taken to remove. Getting through on `sure` removals proves yes. Getting stuck on
// all that are `possible`, with the help of anyone in the pool, proves no for that pool.
// `conceivable` ones count on the help of the whole population, so getting stuck on those proves
// no among however few rivals. Without epsilon the three are the same.
enum class Removal { sure, possible, conceivable };

// Returns the highest rank of a column beside which `own` survives a step whose epsilon is fixed.
u32 highest_beside(const Form& form, size_t column, u32 own, bool lenient);

class Closure {
 public:
  explicit Closure(const Form& form);

  // Returns whether `row` gets through `steps` of the `unused` columns (a bitset, or null for all)
  // and has no rival of a lower tier left. `pool` holds `row`, and ends as those who are left.
  bool run(u32 row, Pool& pool, Removal removal, size_t steps, const u64* unused, Pace& pace);

  // Of the last run: the columns applied, the highest rank that did not block a column, and the
  // lowest that the column was taken to keep.
  Array<u32> order() const { return {order_.begin(), order_.begin() + applied_}; }
  bool is_open(size_t column) const { return open_[column]; }
  u32 bearable(size_t column) const { return entry(bearable_, column); }
  u32 reach(size_t column) const { return entry(reach_, column); }

 private:
  u32 entry(const Array<u32>& table, size_t column) const {
    return form_.with_ranks([&](const auto* ranks) -> u32 {
      return reinterpret_cast<decltype(ranks)>(table.data())[column];
    });
  }
  void set_bounds(u32 row, const Pool& pool, Removal removal, Pace& pace);
  void close(Pool& pool, size_t most_steps, Pace& pace);

  const Form& form_;
  u32 row_ = kNoRow;  // Whom `beside_` is for.
  // These hold ranks of the form's own width.
  Array<u32> beside_, bearable_, reach_, highest_, bar_;
  Array<u32> order_, blockers_;
  Array<u8> open_;
  Pool removed_;
  size_t applied_ = 0;
};

}  // namespace lexprob

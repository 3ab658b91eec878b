// What one row faces on each column, under a fixed epsilon or none. encodings/README.md defines
// the terms.
#pragma once

#include "contest/row_set.hpp"
#include "decide/closure.hpp"

namespace lexprob {

struct Contest {
  Contest(const RankIndex& index, u32 row, Pace& pace);

  // Returns the cut that a rank causes as the best of a pool.
  u32 floor(size_t column, u32 rank) const { return form.floor(column, rank, lenient[column]); }
  // Returns the highest rank that causes no cut above `ceiling`.
  u32 bearable(size_t column, u32 ceiling) const {
    if (ceiling >= top[column]) return harmless[column];
    return highest_beside(form, column, ceiling, lenient[column]);
  }
  // Returns the highest cut up to `ceiling` that a step with epsilon can make.
  u32 highest_cut(size_t column, u32 ceiling) const {
    return ceiling == base[column] ? ceiling : floor(column, bearable(column, ceiling));
  }
  // Returns those who make a column cut above `cut`, and do not block it.
  RowSet helpers(size_t column, u32 cut) const;
  // Returns the one that the fewest steps can remove, of the first `most` of `rows`.
  u32 strongest(const RowSet& rows, size_t most) const;
  bool can_gain_by_strict(size_t column) const {
    return may_be_strict && base[column] < own[column];
  }
  // Whether the depth can run out before those who outrank the row are gone.
  bool is_short_of_steps() const { return !outranking.empty() && form.steps() < last_phase.last; }
  bool is_outranked(const RowSet& pool) const {
    return !outranking.empty() && pool.find_in(outranking.data()) != kNoRow;
  }

  const Form& form;
  const RankIndex& index;
  const u32 row;
  // Whether each step may be strict. Under static MADCAP the better kind is fixed in `lenient`.
  const bool may_be_strict;
  Array<u8> lenient;
  Array<u32> own, base, harmless, top;
  Array<u32> by_helpers;  // The columns that are reached, those with the most helpers first.
  Array<u64> outranking;  // Those who win the tie-break against the row. Empty if no one does.
  Phase last_phase;       // The last that a selection reaches.
};

}  // namespace lexprob

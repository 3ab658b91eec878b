// What one row has to do to win plain lexicase.
//
// It gets past a rival if a column where it is better (a win) comes before all where the rival is
// (the losses). A column that is no one's loss can come next, and removes the rivals that it is a
// win against; the others are tied there. So the set of rivals left is the whole state.
#pragma once

#include "form/form.hpp"

namespace lexprob {

struct Rivals {
  // Keeps only the rivals that no other one subsumes.
  Rivals(const Form& form, u32 row, Limits& limits);

  const u64* wins(size_t rival) const { return &sets[2 * rival * words]; }
  const u64* losses(size_t rival) const { return wins(rival) + words; }

  const size_t words;  // Of a set of columns.
  size_t count = 0;
  Buffer<u64> sets;
};

}  // namespace lexprob

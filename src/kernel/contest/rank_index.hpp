// For the highest ranks of each column, the rows that have at least that rank, as a bitset.
#pragma once

#include "form/form.hpp"

namespace lexprob {

class RankIndex {
 public:
  RankIndex(const Form& form, Limits& limits);

  // Returns that bitset, or null if the index leaves it out.
  const u64* at_least(size_t column, u32 rank) const {
    const size_t set = first_set_[column] + form.levels(column) - 1 - rank;
    return set < first_set_[column + 1] ? bits_.data() + set * words_ : nullptr;
  }
  size_t bytes() const { return bits_.bytes() + bytes_of(row_at, first_set_); }

  const Form& form;
  // The row of each bit. Similar rows share a word, so a cut tends to empty whole words.
  Pool row_at;

 private:
  void fill(Pace& pace);

  const size_t words_;
  Array<size_t> first_set_;
  Buffer<u64> bits_;
};

}  // namespace lexprob

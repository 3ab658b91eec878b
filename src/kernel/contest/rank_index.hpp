// For the highest ranks of each column, the rows that have at least that rank, as a bitset.
#pragma once

#include "form/form.hpp"

namespace lexprob {

class RankIndex {
 public:
  // Where a bitset is not zero, if that is in few words.
  struct Places {
    static constexpr u32 kMost = 7;
    u32 count = 0, words[kMost];
  };

  RankIndex(const Form& form, Limits& limits);

  // Returns that bitset, or null if the index leaves it out.
  const u64* at_least(size_t column, u32 rank) const {
    const size_t set = set_of(column, rank);
    return set < first_set_[column + 1] ? bits_.data() + set * words_ : nullptr;
  }
  // Returns the places of that bitset, or null if they are many or not known.
  const Places* places(size_t column, u32 rank) const {
    if (places_.empty() || rank >= form.levels(column)) return nullptr;
    const size_t set = set_of(column, rank);
    const bool is_known = set < first_set_[column + 1] && places_[set].count <= Places::kMost;
    return is_known ? &places_[set] : nullptr;
  }
  size_t bytes() const { return bits_.bytes() + bytes_of(row_at, first_set_, places_); }

  const Form& form;
  // The row of each bit. Similar rows share a word, so a cut tends to empty whole words.
  Pool row_at;

 private:
  size_t set_of(size_t column, u32 rank) const {
    return first_set_[column] + form.levels(column) - 1 - rank;
  }
  void fill(Pace& pace);
  void find_places(Pace& pace);

  const size_t words_;
  Array<size_t> first_set_;
  Buffer<u64> bits_;
  Array<Places> places_;
};

}  // namespace lexprob

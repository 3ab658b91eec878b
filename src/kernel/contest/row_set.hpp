// Sets of rows as bitsets, which take a cut a word at a time.
#pragma once

#include <tuple>

#include "contest/rank_index.hpp"

namespace lexprob {

// A column, and the lowest rank that survives on it.
using Cut = std::tuple<u32, u32>;

// A set of rows. It holds only the words that are not zero, so work on a small set is small.
class RowSet {
 public:
  // Starts with every row.
  explicit RowSet(const RankIndex& index);

  bool empty() const { return words_.empty(); }
  size_t words() const { return words_.size(); }
  size_t count() const;
  // Returns the first `most` members.
  Pool members(size_t most = ~size_t{0}) const;

  // These return a member that is in a bitset of the index's rows, or that has at least a rank.
  // If there is none, they return kNoRow.
  u32 find_in(const u64* set) const;
  u32 find_at_least(size_t column, u32 rank) const;
  bool reaches(size_t column, u32 rank) const;
  bool has_below(size_t column, u32 rank) const;
  // Returns the highest rank of a member, or `low` if that is higher.
  u32 highest(size_t column, u32 low) const;

  void erase(u32 row);
  void keep_at_least(size_t column, u32 rank);
  void keep_below(size_t column, u32 rank);
  // Returns those whom it drops.
  RowSet keep_surviving_any(const Array<Cut>& cuts);

 private:
  struct Word {
    u64 bits;
    size_t at;
  };

  template <class Use>
  auto with_at_least(size_t column, u32 rank, Use use) const;
  template <class Part>
  u32 find(Part part) const;
  template <class Part>
  void keep(Part part);

  const RankIndex* index_;
  Array<Word> words_;
  // A member that `reaches` has found. One rival tends to block column after column.
  mutable u32 last_found_ = kNoRow;
};

}  // namespace lexprob

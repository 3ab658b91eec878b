// The columns that a pool cannot tell apart, of which it only matters how many are spent.
//
// Two columns of one weight are in a *group* if they treat every part of the pool alike, so groups
// only ever merge on the way down. A group is *decisive* if a lenient step on it removes no one and
// a strict one leaves a single row. Such groups differ only in who that is.
//
// A key counts the spent columns in binary. Each group has a counter, but the decisive groups of
// one weight share theirs. Counters for the columns {0, 3, 4}, {1} and {2, 5} have the places 0, 2
// and 3, and the key 01'0'10 says that two of the first and one of the last are spent.
#pragma once

#include "form/step.hpp"
#include "support/arena.hpp"

namespace lexprob {

// A pool, and the groups of its columns.
struct Layout {
  static constexpr u32 kNone = ~u32{0};

  u32* rows;
  // Per column, its counter's lowest bit, or none if it can neither split the pool nor cost a step.
  u32* places;
  // Per column, its group's number among the decisive ones, or none. Like the places, these numbers
  // first appear in ascending order.
  u32* decisive;
  u32 size, columns, decisives = 0, words = 1;
};

class Grouper {
 public:
  // `kinds` has for each column the first one of the same weight and phase.
  Grouper(const Cuts& cuts, const Array<u32>& kinds, Limits& limits);

  Layout lay_out(const u32* pool, size_t size, Arena& arena);

 private:
  // How many rows are under one row on a column, and how many of them it removes in a strict step
  // and in a lenient one. Under dynamic epsilon `mark_gaps` says what stands in for these.
  struct Mark {
    u32 under, removes[2];
  };

  bool mark(const u32* pool, size_t size, size_t column, Mark* marks);
  void mark_gaps(const u32* pool, size_t size, size_t column, Mark* marks) const;
  void place_counters(Layout& layout) const;

  const Cuts& cuts_;
  const Array<u32>& kinds_;
  Pace pace_;
  Splitter splitter_;
  Arena arena_;
  Index groups_;
  Buffer<Mark> marks_;  // Group after group.
  Array<u32> firsts_;   // Per group, its first column.
  Array<u32> sizes_;    // Per column that is the first of a counter, how many that has.
  Array<u32> shared_;   // Per kind, its first decisive column.
  Array<u32> ranks_, under_;
};

// Reads the keys of one pool.
class Keys {
 public:
  struct Counter {
    u32 column, size, place, mask;  // The first of its columns, and their number.
  };

  void adopt(const Layout& layout);

  u32 unused(const u64* key, const Counter& counter) const {
    return counter.size - (key[counter.place / 64] >> counter.place % 64 & counter.mask);
  }
  size_t spent(const u64* key) const {
    size_t sum = 0;
    for_each_bit(key, words_, [&](u32 bit) { sum += size_t{1} << digits_[bit].power; });
    return sum;
  }
  // Writes the key that a part of the pool has after a step on `column`.
  void follow(const u64* key, u32 column, const Layout& child, u64* next) const {
    for (size_t w = 0; w < child.words; ++w) next[w] = 0, keep_loop();
    const auto add = [next, places = child.places](Digit digit) {
      const u32 place = places[digit.column];
      if (place != Layout::kNone) next[place / 64] += u64{1} << (place % 64 + digit.power);
    };
    for_each_bit(key, words_, [&](u32 bit) { add(digits_[bit]); });
    add({column, 0});
  }

  Array<Counter> counters;
  // Per decisive group, its first column and the number of its counter.
  Array<std::pair<u32, u32>> decisives;

 private:
  // A bit of a key: the first column of its counter, and its place within that.
  struct Digit {
    u32 column, power;
  };

  size_t words_ = 0;
  Array<Digit> digits_;
  Array<u32> counter_at_;  // By place.
};

}  // namespace lexprob

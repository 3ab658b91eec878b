// What a pool holds in the sweep, and what it hands to its children.
//
// A table's slot and a letter each have one word for this, and a new slot's word is zero. Each
// shard has a flow of its own, and reads the senders' while it files their letters.
#pragma once

#include "count/arithmetic.hpp"

namespace lexprob {

// If no criterion is left out, a pool has one mass, and the word is that mass.
template <class Arithmetic>
class FullFlow {
  using Value = typename Arithmetic::Value;

 public:
  struct Shared {
    Shared(const Form&, Arithmetic&, Limits&) {}
  };

  FullFlow(const Shared&, Arithmetic& numbers) : numbers_(numbers) {}

  u64 first_letter() { return same_bits<u64>(numbers_.certain()); }
  // Makes the letters written since the last call the ones that can be filed.
  void send() {}
  size_t words_written() const { return 0; }
  bool has_steps_left(u64) const { return true; }

  // Parts what a pool holds, given the `total` weight of the columns that split it. Calls `end`
  // with the mass that stays as a final tie, if any can. Returns a function from the weight of a
  // child's columns to the word of its letter.
  template <class End>
  auto part(u64 held, Value total, End end) {
    Value each{};
    if (total) each = numbers_.times(same_bits<Value>(held), numbers_.per_weight(total));
    else end(same_bits<Value>(held));
    return [each, &numbers = numbers_](Value weight) {
      return same_bits<u64>(numbers.scale(each, weight));
    };
  }

  void add(u64& held, u64 letter, const FullFlow&) {
    held = same_bits<u64>(numbers_.add(same_bits<Value>(held), same_bits<Value>(letter)));
  }
  // Returns what a letter to a single row wins.
  Value won(u64 letter) const { return same_bits<Value>(letter); }

 private:
  Arithmetic& numbers_;
};

}  // namespace lexprob

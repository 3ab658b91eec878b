// Numbers for the distinct items of a list.
#pragma once

#include "support/bits.hpp"

namespace lexprob {

// Numbers items by first appearance. Items are the same if `equal` says so; hashes only guide.
class Numbering {
 public:
  explicit Numbering(size_t items) : slots_(2 * items + 1) {}

  template <class Equal>
  u32 find_or_add(u64 hash, Equal equal) {
    const u32 tag = u32(hash = hash_words(&hash, 1));
    for (size_t at = u128(hash) * slots_.size() >> 64;; at = at + 1 < slots_.size() ? at + 1 : 0) {
      Slot& slot = slots_[at];
      if (!slot.id) slot = {tag, ++count};
      else if (slot.tag != tag || !equal(slot.id - 1)) continue;
      return slot.id - 1;
    }
  }

  u32 count = 0;

 private:
  struct Slot {
    u32 tag, id;
  };
  Array<Slot> slots_;
};

}  // namespace lexprob

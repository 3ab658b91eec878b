// Memory for many small arrays that end together, and a hash table that lives in it.
//
// Freeing millions of arrays one by one would delay a time-out or Ctrl-C by seconds.
#pragma once

#include "support/bits.hpp"

namespace lexprob {

class Arena {
 public:
  // Returns an array of zeros.
  template <class T>
  T* take(size_t count) {
    const size_t words = (count * sizeof(T) + 7) / 8;
    if (words > left_) {
      left_ = std::max({words, total_ / 8, size_t{256}});
      next_ = blocks_.emplace_back(left_).data();
      total_ += left_;
    }
    left_ -= words;
    return reinterpret_cast<T*>(std::exchange(next_, next_ + words));
  }
  // Returns a longer array that starts with the `count` items of `old`.
  template <class T>
  T* extend(const T* old, size_t count, size_t longer) {
    return std::copy_n(old, count, take<T>(longer)) - count;
  }
  void clear() { blocks_.clear(), left_ = total_ = 0; }

 private:
  Array<Buffer<u64>> blocks_;
  u64* next_ = nullptr;
  size_t left_ = 0, total_ = 0;
};

// Numbers items in the order of their first appearance. The caller holds the items.
class Index {
 public:
  // Returns the number of the item for which `equal(number)` holds, or else the next number.
  template <class Equal>
  u32 find_or_add(u64 hash, Arena& arena, Equal equal) {
    if (count_ == room_) grow(arena);
    Slot& slot = probe(u32(hash >> 32), equal);
    if (!slot.after) slot = {u32(hash >> 32), ++count_};
    return slot.after - 1;
  }
  u32 size() const { return count_; }
  // How many items fit before the table grows.
  u32 room() const { return room_; }
  void clear() { count_ = 0, std::fill_n(slots_, 2 * room_, Slot{}); }

 private:
  struct Slot {
    u32 tag, after;  // The top of the hash, and one more than the number.
  };

  template <class Equal>
  Slot& probe(u32 tag, Equal equal) const {
    for (u32 at = u64{tag} * room_ >> 31;; at = (at + 1) & (2 * room_ - 1))
      if (Slot& slot = slots_[at]; !slot.after || (slot.tag == tag && equal(slot.after - 1)))
        return slot;
  }
  [[gnu::noinline]] void grow(Arena& arena) {
    if (room_ >> 30) throw Stop::memory;
    const Slot *old = slots_, *const end = old + 2 * room_;
    room_ = std::max<u32>(2 * room_, 4);
    for (slots_ = arena.take<Slot>(2 * room_); old != end; ++old)
      if (old->after) probe(old->tag, [](u32) { return false; }) = *old;
  }

  Slot* slots_ = nullptr;
  u32 count_ = 0, room_ = 0;
};

}  // namespace lexprob

// A flat table from the pools of one size to their mass.
#pragma once

#include "support/limits.hpp"

namespace lexprob {

// A slot is a mass followed by the whole key, and so is a letter. An empty slot is all zeros.
class PoolTable {
 public:
  size_t size() const { return size_; }
  size_t capacity() const { return capacity_; }
  const u64* slot(size_t at, size_t words) const { return &slots_[at * (words + 1)]; }

  template <class Count>
  static bool is_full(const u64* slot, Count words) {
    u64 any = slot[1];
    for (size_t w = 1; w < words; ++w) any |= slot[w + 1], keep_loop();
    return any;
  }

  // Calls `merge` on the masses of each letter's pool and of the letter. The slots are fetched well
  // ahead of their use.
  template <class Count, class Merge>
  void add(const u64* letter, const u64* end, Count words, Merge merge, Limits& limits) {
    constexpr size_t kAhead = 16;
    const size_t length = words + 1;
    while (letter != end) {
      if (size_ == room_) grow(words, limits);
      u64 *const first = slots_.data(), *const last = first + capacity_ * length;
      u64* homes[kAhead];
      const auto fetch = [&, capacity = capacity_](const u64* ahead, size_t turn) {
        u64* const slot = homes[turn] = first + home(ahead + 1, words, capacity) * length;
        __builtin_prefetch(slot, 1);
        if (words > 1) __builtin_prefetch(slot + words, 1);
      };
      // Returns whether there is room for another.
      const auto file = [&](u64* slot) {
        const u64* const own = std::exchange(letter, letter + length);
        while (__builtin_expect(!same_key(slot, own, words), 0)) {
          if (!is_full(slot, words)) {
            copy_words(own + 1, words, slot + 1);
            merge(slot[0], own[0]);
            return ++size_ < room_;
          }
          if ((slot += length) == last) slot = first;
        }
        merge(slot[0], own[0]);
        return true;
      };
      size_t turn = 0;
      for (const u64* ahead = letter; turn < kAhead && ahead != end; ahead += length)
        fetch(ahead, turn++);
      const u64* const last_fetch = end - turn * length;
      bool room = true;
      for (turn = 0; room && letter != last_fetch; turn = (turn + 1) % kAhead) {
        u64* const slot = homes[turn];
        fetch(letter + kAhead * length, turn);
        room = file(slot);
      }
      for (; room && letter != end; turn = (turn + 1) % kAhead) room = file(homes[turn]);
    }
  }

 private:
  template <class Count>
  static size_t home(const u64* key, Count words, size_t capacity) {
    u64 hash = key[0] * 0x9E3779B97F4A7C15u;
    for (size_t w = 1; w < words; ++w)
      hash = ((hash << 32 | hash >> 32) ^ key[w]) * 0x9E3779B97F4A7C15u;
    return (weaken(hash) >> 32) * capacity >> 32;
  }

  template <class Count>
  static bool same_key(const u64* slot, const u64* letter, Count words) {
    u64 difference = slot[1] ^ letter[1];
    for (size_t w = 1; w < words; ++w) difference |= slot[w + 1] ^ letter[w + 1], keep_loop();
    return !difference;
  }

  // Small tables grow fast, for speed, and large ones slowly, for reach.
  template <class Count>
  [[gnu::noinline]] void grow(Count words, Limits& limits) {
    const size_t bytes = slots_.bytes();
    const size_t capacity = bytes < 1 << 15   ? 4 * capacity_ + 8
                            : bytes < 1 << 24 ? 2 * capacity_
                                              : capacity_ * 3 / 2;
    if (capacity > kNoRow) throw Stop::memory;
    Buffer<u64> slots(capacity * (words + 1) + 1);
    map_pages(slots.data(), slots.bytes());
    Pace pace(limits);
    for (size_t at = 0; at < capacity_; ++at) {
      const u64* old = slot(at, words);
      if (!is_full(old, words)) continue;
      pace.spend(words + 8);
      size_t to = home(old + 1, words, capacity);
      while (is_full(&slots[to * (words + 1)], words)) to = to + 1 < capacity ? to + 1 : 0;
      copy_words(old, words + 1, &slots[to * (words + 1)]);
    }
    slots_ = std::move(slots);
    capacity_ = capacity;
    room_ = capacity * 3 / 4;
  }

  Buffer<u64> slots_;
  size_t capacity_ = 0, size_ = 0, room_ = 0;
};

}  // namespace lexprob

// The pool of one selection on raw scores: a bitset while it is large, and else a list.
#pragma once

#include "select/column.hpp"
#include "support/random.hpp"

namespace lexprob {

class Survivors {
 public:
  explicit Survivors(size_t rows)
      : words_(words_for(rows)), own_set_(words_), list_(rows + words_ + kPadding) {}

  // Starts with the `size` rows in `set`, which must stay as it is.
  void start(const u64* set, size_t size) {
    set_ = set;
    size_ = size;
    has_list_ = false;
  }
  void start(const Column::Passing& passing) {
    start(passing.set.data(), passing.size);
    list_[0] = passing.last;
    has_list_ = size_ == 1;
  }

  size_t size() const { return size_; }
  const u32* list() {
    if (std::exchange(has_list_, true)) return list_.data();
    if (size_ <= words_) list_few();
    else list_many();
    return list_.data();
  }
  u32 any(Random& random) {
    size_t skipped = random.below(size_);
    if (has_list_) return list_[skipped];
    size_t w = 0;
    while (skipped >= count_bits(set_[w])) skipped -= count_bits(set_[w++]);
    u64 word = set_[w];
    while (skipped--) word &= word - 1;
    return 64 * w + lowest_bit(word);
  }

  // A list that is short beside the bitset is not worth turning into one again.
  bool suits_sets() const { return set_ || size_ > 2 * words_; }

  size_t count_in(const u64* other) {
    if (!set_) make_set();
    size_t count = 0;
    for (size_t w = 0; w < words_; ++w) count += count_bits(set_[w] & other[w]);
    return count;
  }

  // The pool has `count` members in the other set.
  void keep(const u64* other, size_t count) {
    if (count == size_) return;
    u64* const own = own_set_.data();
    if (set_ != own) std::copy_n(std::exchange(set_, own), words_, own);
    for (size_t w = 0, words = words_; w < words; ++w) own[w] &= other[w];
    size_ = count;
    has_list_ = false;
  }

  // Keeps the members of the list whose score reaches a cut-off, unless none does.
  void keep_from(double cut_off, const double* scores) {
    u32* const list = list_.data();
    const u32 first = *list;
    size_t kept = 0;
    for (size_t k = 0, size = size_; k < size; ++k) {
      list[kept] = list[k];
      kept += scores[k] >= cut_off;
    }
    if (!kept) *list = first, kept = size_;
    if (kept < size_) set_ = nullptr;
    size_ = kept;
  }

 private:
  static constexpr u64 kTopBit = u64{1} << 63;

  // Which words hold members cannot be predicted, so neither of these two has a branch for that.
  void list_few() {
    u32* const list = list_.data();
    // The end of the list first gets the numbers of those words.
    u32* const taken = list + size_;
    size_t count = 0;
    for (size_t w = 0, words = words_; w < words; ++w) taken[count] = w, count += set_[w] != 0;
    u64 word = 0;
    for (size_t k = 0, next = 0, w = 0, size = size_; k < size; ++k, word &= word - 1) {
      const bool moves_on = !word;
      w = taken[next - !moves_on];
      next += moves_on;
      word |= set_[w] & -u64{moves_on};
      list[k] = 64 * w + lowest_bit(word);
    }
  }

  void list_many() {
    u32* next = list_.data();
    for (size_t w = 0; w < words_; ++w) {
      u32* const end = next + count_bits(set_[w]);
      u64 word = set_[w];
      do {
        for (int k = 0; k < 4; ++k, word &= word - 1) *next++ = 64 * w + lowest_bit(word | kTopBit);
      } while (word);
      next = end;
    }
  }

  void make_set() {
    u64* const own = own_set_.data();
    std::fill_n(own, words_, 0);
    // The list ascends, so each word can be built without reading it back.
    u64 word = 0;
    for (size_t k = 0, last = 0, size = size_; k < size; ++k) {
      const size_t row = list_[k], w = row / 64;
      own[w] = word = (word & -u64{w == std::exchange(last, w)}) | u64{1} << row % 64;
    }
    set_ = own;
  }

  const size_t words_;
  size_t size_ = 0;
  const u64* set_ = nullptr;  // Null if only the list is up to date.
  bool has_list_ = false;
  Buffer<u64> own_set_;
  Buffer<u32> list_;
};

}  // namespace lexprob

// The pool of one selection on raw scores, and the step that narrows it.
#pragma once

#include "select/column.hpp"
#include "support/random.hpp"

namespace lexprob {

// A large pool is a bitset. While it holds one of a column's leaders, a step is the intersection of
// two sets. Otherwise the step reads the scores of the pool's members. Both give the same pool.
class Survivors {
 public:
  // Pools of fewer than `least_in_set` take no step as sets.
  Survivors(const Matrix& matrix, const Rule& rule, size_t least_in_set, Limits& limits)
      : is_static_(rule.is_static),
        is_dynamic_(rule.epsilon && rule.epsilon->dynamic),
        words_(words_for(matrix.rows)),
        least_in_set_(least_in_set),
        pace_(limits),
        own_set_(words_),
        list_(matrix.rows + words_ + kPadding),
        scores_(matrix.rows),
        spare_(is_dynamic_ ? room_for_mad(matrix.rows) : 0) {}

  // Starts with `size` of all the `entrants`, who are those in `set`. That must stay as it is.
  void start(const u64* set, size_t size, size_t entrants) {
    set_ = set;
    size_ = size;
    entrants_ = entrants;
    has_list_ = false;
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

  // A step is `lenient` if it uses an epsilon. It is worth preparing a column that `lasts`.
  void step(const Column& column, bool lenient, bool lasts) {
    pace_.spend(16 + 8 * size_);
    // A list that is short beside the bitset is not worth turning into one again.
    const bool tries_sets = lasts && size_ >= least_in_set_ && (set_ || size_ > 2 * words_);
    if (!tries_sets || !step_by_sets(column, lenient)) step_by_scores(column, lenient);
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

  // Returns whether the sets settle the step.
  bool step_by_sets(const Column& column, bool lenient) {
    const Column::FirstStep& first = column.first_step();
    if (size_ == entrants_) return take(first.survivors(lenient)), true;
    const u64* const leaders = first.leaders.set.data();
    const u64* const survivors = first.survivors(lenient).set.data();
    if (is_static_) {
      if (const size_t count = count_in(survivors)) keep(survivors, count);
      return true;
    }
    const size_t leading = count_in(leaders);
    if (!leading) return first.has_two_levels;
    // The MAD of a majority is zero.
    if (!lenient || leading == size_ ||
        (is_dynamic_ && (first.has_two_levels || 2 * leading > size_)))
      keep(leaders, leading);
    else if (!is_dynamic_) keep(survivors, count_in(survivors));
    else return false;
    return true;
  }

  void step_by_scores(const Column& column, bool lenient) {
    double* const scores = scores_.data();
    const double best = column.read(list(), size_, scores);
    const double cut_off = cut_off_for(column, lenient, best);
    u32* const list = list_.data();
    const u32 first = *list;
    size_t kept = 0;
    for (size_t k = 0, size = size_; k < size; ++k) {
      list[kept] = list[k];
      kept += scores[k] >= cut_off;
    }
    // Where no one passes, all stay. That happens under static epsilon, and if all scores are NaN.
    if (!kept) *list = first, kept = size_;
    if (kept < size_) set_ = nullptr;
    size_ = kept;
  }

  double cut_off_for(const Column& column, bool lenient, double best) {
    if (is_static_) return column.first_step().survivors(lenient).cut_off;
    const double* const scores = scores_.data();
    const auto is_best = [best](double score) { return score == best; };
    if (!lenient || std::all_of(scores, scores + size_, is_best)) return best;
    if (is_dynamic_) return column.dynamic_cut_off(scores, size_, best, spare_.data());
    return column.fixed_cut_off(scores, size_, best);
  }

  // The pool becomes those who pass a first step.
  void take(const Column::Passing& passing) {
    if (!passing.size) return;
    set_ = passing.set.data();
    size_ = passing.size;
    list_[0] = passing.last;
    has_list_ = size_ == 1;
  }

  size_t count_in(const u64* other) {
    if (!set_) {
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

  const bool is_static_, is_dynamic_;
  const size_t words_, least_in_set_;
  Pace pace_;
  size_t size_ = 0, entrants_ = 0;
  const u64* set_ = nullptr;  // Null if only the list is up to date.
  bool has_list_ = false;
  Buffer<u64> own_set_;
  Buffer<u32> list_;
  Buffer<double> scores_, spare_;
};

}  // namespace lexprob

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
        set_(words_),
        list_(matrix.rows + kPadding),
        scores_(matrix.rows),
        spare_(is_dynamic_ ? room_for_mad(matrix.rows) : 0) {}

  // Starts with `size` of all the `entrants`, who are those in `set`.
  void start(const u64* set, size_t size, size_t entrants) {
    std::copy_n(set, words_, set_.data());
    size_ = size;
    entrants_ = entrants;
    has_set_ = true;
    has_list_ = false;
  }

  size_t size() const { return size_; }
  const u32* list() {
    if (std::exchange(has_list_, true)) return list_.data();
    u32* next = list_.data();
    for (size_t w = 0; w < words_; ++w) {
      // Four are written whether or not there are so many, which spares a mispredicted branch.
      u32* const end = next + count_bits(set_[w]);
      u64 word = set_[w];
      do {
        for (int k = 0; k < 4; ++k, word &= word - 1) *next++ = 64 * w + lowest_bit(word | kTopBit);
      } while (word);
      next = end;
    }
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
    const bool tries_sets = lasts && size_ >= least_in_set_ && (has_set_ || size_ > 2 * words_);
    if (!tries_sets || !step_by_sets(column, lenient)) step_by_scores(column, lenient);
  }

 private:
  static constexpr u64 kTopBit = u64{1} << 63;

  // Returns whether the sets settle the step.
  bool step_by_sets(const Column& column, bool lenient) {
    const Column::FirstStep& first = column.first_step();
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
    else if (!is_dynamic_ || size_ == entrants_) keep(survivors, count_in(survivors));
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
    has_set_ &= kept == size_;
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

  size_t count_in(const u64* other) {
    u64* const set = set_.data();
    if (!std::exchange(has_set_, true)) {
      std::fill_n(set, words_, 0);
      for (size_t k = 0; k < size_; ++k) set_bit(set, list_[k]);
    }
    size_t count = 0;
    for (size_t w = 0; w < words_; ++w) count += count_bits(set[w] & other[w]);
    return count;
  }

  void keep(const u64* other, size_t count) {
    if (count == size_) return;
    u64* const set = set_.data();
    for (size_t w = 0, words = words_; w < words; ++w) set[w] &= other[w];
    size_ = count;
    has_list_ = false;
  }

  const bool is_static_, is_dynamic_;
  const size_t words_, least_in_set_;
  Pace pace_;
  size_t size_ = 0, entrants_ = 0;
  bool has_set_ = false, has_list_ = false;  // Which of the two are up to date.
  Buffer<u64> set_;
  Buffer<u32> list_;
  Buffer<double> scores_, spare_;
};

}  // namespace lexprob

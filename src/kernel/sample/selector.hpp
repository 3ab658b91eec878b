// Lexicase selection itself, on the normal form.
#pragma once

#include "form/step.hpp"
#include "sample/shuffle.hpp"

namespace lexprob {

// Per column, bitsets of the population's best and of who survives beside them. While a pool holds
// one of the best, a step is the intersection of two sets.
class Leaders {
 public:
  Leaders(const Form& form, Limits& limits)
      : words(words_for(form.rows)),
        kinds_(form.has_epsilon() ? 3 : 1),
        sets_(form.columns * kinds_ * words) {
    Array<u32> cuts(form.columns * kinds_);
    const Pool everyone = form.everyone();
    Stepper stepper(form);
    Pace pace(limits);
    for (size_t c = 0; c < form.columns; ++c) {
      cuts[c * kinds_] = form.levels(c) - 1;
      for (size_t kind = 1; kind < kinds_; ++kind, pace.spend(8 * form.rows))
        cuts[c * kinds_ + kind] = stepper.cut(everyone.data(), form.rows, c, kind == 2);
    }
    form.with_ranks([&](const auto* ranks) {
      for (size_t w = 0, stride = form.columns; w < words; ++w, pace.spend(64 * cuts.size()))
        for (size_t set = 0; set < cuts.size(); ++set) {
          const auto* const column = ranks + set / kinds_;
          u64 word = 0;
          for (size_t row = std::min(64 * w + 64, form.rows); row-- > 64 * w;)
            word = 2 * word + (column[row * stride] >= cuts[set]);
          sets_[set * words + w] = word;
        }
    });
  }

  const u64* best(size_t column) const { return &sets_[column * kinds_ * words]; }
  const u64* kept(size_t column, bool lenient) const {
    return best(column) + (kinds_ > 1 ? (1 + lenient) * words : 0);
  }

  size_t bytes() const { return sets_.bytes(); }

  const size_t words;

 protected:
  const size_t kinds_;
  Buffer<u64> sets_;
};

template <class Rank>
class Selector {
 public:
  Selector(const Form& form, const Rank* ranks, const Leaders& leaders, Limits& limits)
      : deck_(deck_of(form)),
        form_(form),
        ranks_(ranks),
        leaders_(leaders),
        pace_(limits),
        stepper_(form),
        set_(leaders.words),
        pool_(form.rows) {}

  // Returns the winner among the `size` rows in the bitset `entrants`. The leaders settle no step
  // after the first `led`.
  u32 select(const u64* entrants, size_t size, size_t led, Random& random) {
    return break_tie(narrow(entrants, size, led, random), random);
  }

  // Returns the winner of one ordering, and the row that wins it without that individual. The rule
  // must have no epsilon, and there must be two individuals.
  std::pair<u32, u32> select_two(const u64* entrants, size_t size, Random& random) {
    first_ = kNoRow;
    size = narrow<true>(entrants, size, SIZE_MAX, random);
    const u32 winner = break_tie(size, random);
    if (first_ != kNoRow) return {first_, winner};
    if (form_.tickets[winner] > 1) return {winner, break_tie(size, random, winner)};
    if (form_.copies[winner] > 1) return {winner, winner};  // Its clones keep their one ticket.
    size = std::remove(pool_.data(), pool_.data() + size, winner) - pool_.data();
    return {winner, size ? break_tie(size, random) : winner};
  }

  void reset_shuffle() { shuffle_.reset(deck_); }

 private:
  // Takes the steps, and returns the size of the final pool. With `kGoesOn`, the first individual
  // that a step would leave alone becomes `first_`, and the others take that step without it.
  template <bool kGoesOn = false>
  size_t narrow(const u64* entrants, size_t size, size_t led, Random& random) {
    const size_t steps = shuffle_.steps(), words = leaders_.words;
    size_t step = 0;
    u32* const pool = pool_.data();
    u64* const set = set_.data();
    u32 column = 0;
    bool lenient = true;
    const auto next = [&] {
      if (size == 1 || step == steps) return false;
      column = shuffle_.draw(step++, random);
      lenient = !form_.madcap() || random.uniform() < form_.chances[1];
      return true;
    };

    std::copy_n(entrants, words, set);
    bool going = next();
    for (; going && 4 * size > words && step <= led; going = next()) {
      const u64 *const best = leaders_.best(column), *const kept = leaders_.kept(column, lenient);
      if (kGoesOn && first_ == kNoRow) {
        size_t count = 0, at = 0;
        for (size_t w = 0; w < words && count < 2; ++w)
          if (const u64 word = set[w] & best[w]) count += count_bits(word), at = w;
        if (count == 1 && leaves_first(64 * at + highest_bit(set[at] & best[at])))
          clear_bit(set, first_), --size;
      }
      u64 leads = 0;
      for (size_t w = 0; w < words; ++w) leads |= set[w] & best[w];
      if (!leads && form_.levels(column) > 2) break;
      if (!leads) continue;
      size = 0;
      for (size_t w = 0; w < words; ++w) size += count_bits(set[w] &= kept[w]);
    }
    size = 0;
    for_each_bit(set, words, [&](u32 row) { pool[size++] = row; });
    pace_.spend((step + 1) * (words + 16) + size);
    for (; going; going = next()) {
      pace_.spend(size * (form_.dynamic ? 16 : 2) + (form_.weighted ? form_.columns : 16));
      if (kGoesOn && first_ == kNoRow) {
        const u32 top = cut_fixed(form_, ranks_, pool, size, column, true);
        const auto leads = [&](u32 row) { return ranks_[row * form_.columns + column] == top; };
        u32* const leader = std::find_if(pool, pool + size, leads);
        if (std::none_of(leader + 1, pool + size, leads) && leaves_first(*leader))
          *leader = pool[--size];
      }
      const u32 cut = form_.dynamic ? stepper_.cut(pool, size, column, lenient)
                                    : cut_fixed(form_, ranks_, pool, size, column, lenient);
      size = keep_from(cut, ranks_ + column, form_.columns, pool, size, pool);
    }
    return size;
  }

  // Returns the winner of the final pool, in which the row `short_of_one` lacks one of its tickets.
  u32 break_tie(size_t size, Random& random, u32 short_of_one = kNoRow) const {
    const u32* pool = pool_.data();
    if (size == 1) return *pool;
    const Tie tie(form_, pool, size);
    for (size_t ticket = random.below(tie.tickets - (short_of_one != kNoRow));; ++pool) {
      if (form_.tiers[*pool] != tie.tier) continue;
      const u32 own = form_.tickets[*pool] - (*pool == short_of_one);
      if (ticket < own) return *pool;
      ticket -= own;
    }
  }

  bool leaves_first(u32 row) { return form_.copies[row] == 1 && (first_ = row, true); }

  const Deck deck_;
  Shuffle shuffle_;
  const Form& form_;
  const Rank* const ranks_;
  const Leaders& leaders_;
  Pace pace_;
  Stepper stepper_;
  Array<u64> set_;
  Pool pool_;
  u32 first_ = kNoRow;
};

}  // namespace lexprob

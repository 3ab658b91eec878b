// Lexicase selection itself, on the normal form.
#pragma once

#include "form/step.hpp"
#include "sample/shuffle.hpp"

namespace lexprob {

// Per column, bitsets of the population's best and of who survives beside them. While a pool holds
// one of the best, a step is the intersection of two sets.
class Leaders {
 public:
  Leaders(const Form& form, Watch& watch)
      : words(words_for(form.rows)),
        kinds_(form.has_epsilon() ? 3 : 1),
        sets_(&watch, form.columns * kinds_ * words) {
    std::vector<u32> cuts(form.columns * kinds_);
    const Pool everyone = form.everyone();
    Stepper stepper(form);
    Pace pace(watch);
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

  const size_t words;

 protected:
  const size_t kinds_;
  Buffer<u64> sets_;
};

template <class Rank>
class Selector {
 public:
  Selector(const Form& form, const Rank* ranks, const Leaders& leaders, Watch& watch)
      : shuffle(form),
        form_(form),
        ranks_(ranks),
        leaders_(leaders),
        pace_(watch),
        stepper_(form),
        set_(leaders.words),
        pool_(form.rows) {}

  // Returns the winner among the `size` rows in the bitset `entrants`. The leaders settle no step
  // after the first `led`.
  u32 select(const u64* entrants, size_t size, size_t led, Random& random) {
    return break_tie(narrow(entrants, size, led, random), random);
  }

  // Takes the steps of that, and returns the size of the final pool.
  size_t narrow(const u64* entrants, size_t size, size_t led, Random& random) {
    const size_t steps = shuffle.steps(), words = leaders_.words;
    size_t step = 0;
    u32* const pool = pool_.data();
    u64* const set = set_.data();
    u32 column = 0;
    bool lenient = true;
    const auto next = [&] {
      if (size == 1 || step == steps) return false;
      column = shuffle.draw(step++, random);
      lenient = !form_.madcap() || random.uniform() < form_.chances[1];
      return true;
    };

    std::copy_n(entrants, words, set);
    bool going = next();
    for (; going && 4 * size > words && step <= led; going = next()) {
      const u64 *const best = leaders_.best(column), *const kept = leaders_.kept(column, lenient);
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

  Shuffle shuffle;

 private:
  const Form& form_;
  const Rank* const ranks_;
  const Leaders& leaders_;
  Pace pace_;
  Stepper stepper_;
  std::vector<u64> set_;
  Pool pool_;
};

}  // namespace lexprob

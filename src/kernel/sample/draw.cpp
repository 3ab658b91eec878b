// Lexicase selection itself, on the normal form.
#include <numeric>

#include "form/step.hpp"
#include "sample/sample.hpp"
#include "sample/shuffle.hpp"
#include "sample/urns.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

constexpr size_t kChunk = 256;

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

// The leaders of the rows that are left. Without this, each first step would read all rows once a
// column's best had gone. The best rank and its floors only ever fall, so the sets only ever grow,
// along the column's sorted rows. Rows that have left stay in them, since no pool holds those.
class Successors : public Leaders {
 public:
  Successors(const Form& form, Watch& watch)
      : Leaders(form, watch),
        form_(form),
        watch_(watch),
        pace_(watch),
        left_(all_bits(form.rows)),
        count_(form.rows),
        lines_(form.columns) {
    for (size_t c = 0; c < form.columns; ++c)
      for (size_t w = 0; w < words; ++w) lines_[c].leading += count_bits(best(c)[w]);
  }

  const u64* left() const { return left_.data(); }
  size_t count() const { return count_; }

  void remove(u32 row) {
    clear_bit(left_.data(), row);
    // A dynamic cut may rise or fall when someone leaves, so no set can follow it.
    if (!--count_ || form_.dynamic) return;
    pace_.spend(4 * form_.columns);
    for (size_t c = 0; c < form_.columns; ++c)
      if (has_bit(best(c), row) && !--lines_[c].leading) promote(c);
  }

 private:
  struct Line {
    Buffer<u32> rows;         // The best first. They are sorted when first needed.
    size_t leading = 0;       // How many of the best set are left.
    size_t admitted[3] = {};  // Per set of the column, how many of `rows` it is known to hold.
  };

  void promote(size_t column) {
    Line& line = lines_[column];
    if (!line.rows.size()) line.rows = sorted(column);
    size_t first = line.admitted[0];
    while (!has_bit(left(), line.rows[first])) ++first;
    const u32 top = form_.rank(line.rows[first], column);
    for (size_t kind = 0; kind < kinds_; ++kind) {
      const u32 cut = kind ? form_.floor(column, top, kind == 2) : top;
      size_t& at = line.admitted[kind];
      for (; at < form_.rows && form_.rank(line.rows[at], column) >= cut; ++at, pace_.spend(8)) {
        set_bit(&sets_[(column * kinds_ + kind) * words], line.rows[at]);
        if (!kind) line.leading += has_bit(left(), line.rows[at]);
      }
    }
  }

  Buffer<u32> sorted(size_t column) {
    pace_.spend(16 * form_.rows);
    std::vector<u32> ranks(form_.rows), ends(form_.levels(column));
    for (size_t row = 0; row < form_.rows; ++row) ++ends[ranks[row] = form_.rank(row, column)];
    std::partial_sum(ends.rbegin(), ends.rend(), ends.rbegin());
    Buffer<u32> rows(&watch_, form_.rows);
    for (u32 row = 0; row < form_.rows; ++row) rows[--ends[ranks[row]]] = row;
    return rows;
  }

  const Form& form_;
  Watch& watch_;
  Pace pace_;
  std::vector<u64> left_;
  size_t count_;
  std::vector<Line> lines_;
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
    return size == 1 ? pool[0] : break_tie(pool, size, random);
  }

  Shuffle shuffle;

 private:
  u32 break_tie(const u32* pool, size_t size, Random& random) const {
    const Tie tie(form_, pool, size);
    for (size_t ticket = random.below(tie.tickets);; ++pool) {
      if (form_.tiers[*pool] != tie.tier) continue;
      if (ticket < form_.tickets[*pool]) return *pool;
      ticket -= form_.tickets[*pool];
    }
  }

  const Form& form_;
  const Rank* const ranks_;
  const Leaders& leaders_;
  Pace pace_;
  Stepper stepper_;
  std::vector<u64> set_;
  Pool pool_;
};

// Calls `take(thread, first, winners, count)` for each chunk of `count` selections in all.
template <class Take>
void select_in_chunks(const Form& form, u64 count, u64 seed, Team& team, Watch& watch, Take take) {
  const Leaders leaders(form, watch);
  const std::vector<u64> everyone = all_bits(form.rows);
  // A dynamic cut is that of one pool, and the leaders have the whole population's.
  const size_t led = form.dynamic ? 1 : SIZE_MAX;
  Dispenser chunks((count + kChunk - 1) / kChunk);
  team.run([&](unsigned thread) {
    form.with_ranks([&](const auto* ranks) {
      vectorized([&](auto) {
        Selector selector(form, ranks, leaders, watch);
        u32 winners[kChunk];
        for (size_t chunk; chunks.next(chunk);) {
          Random random(seed, chunk);
          selector.shuffle.reset();
          const size_t size = std::min<u64>(kChunk, count - chunk * kChunk);
          for (size_t k = 0; k < size; ++k)
            winners[k] = selector.select(everyone.data(), form.rows, led, random);
          take(thread, chunk * kChunk, winners, size);
          watch.advance(size);
        }
      });
    });
  });
}

}  // namespace

std::vector<u32> draw_rows(const Form& form, size_t count, u64 seed, Watch& watch) {
  std::vector<u32> rows(count);
  Team team(watch, threads_for(watch, count * 400.0));
  select_in_chunks(form, count, seed, team, watch,
                   [&](unsigned, size_t first, const u32* winners, size_t size) {
                     std::copy_n(winners, size, &rows[first]);
                   });
  return rows;
}

std::vector<u32> draw_and_remove(Form& form, const std::vector<u32>& ticket_of, size_t count,
                                 u64 seed, Watch& watch) {
  std::vector<u32> row_of_ticket(
      std::accumulate(form.tickets.begin(), form.tickets.end(), size_t{0}));
  for (size_t i = 0; i < ticket_of.size(); ++i) row_of_ticket.at(ticket_of[i]) = form.row_of.at(i);
  Urns tickets(row_of_ticket, form.rows), holders(ticket_of, row_of_ticket.size());
  Successors leaders(form, watch);
  const size_t led = form.dynamic ? 0 : SIZE_MAX;
  std::vector<u32> winners(count);
  form.with_ranks([&](const auto* ranks) {
    vectorized([&](auto) {
      Selector selector(form, ranks, leaders, watch);
      selector.shuffle.reset();
      Random random(seed, 0);
      for (u32& winner : winners) {
        const u32 row = selector.select(leaders.left(), leaders.count(), led, random);
        const u32 ticket = tickets.draw(row, random);
        winner = holders.draw(ticket, random);
        holders.remove_top(ticket);
        if (holders.empty(ticket)) tickets.remove_top(row), --form.tickets[row];
        if (!--form.copies[row]) leaders.remove(row);
      }
    });
  });
  return winners;
}

std::vector<u64> count_wins(const Form& form, u64 count, u64 seed, Watch& watch) {
  Team team(watch, threads_for(watch, count * 400.0));
  Buffer<u64> tallies(&watch, team.size * form.rows);
  try {
    select_in_chunks(form, count, seed, team, watch,
                     [&](unsigned thread, size_t, const u32* winners, size_t size) {
                       for (size_t k = 0; k < size; ++k) ++tallies[thread * form.rows + winners[k]];
                     });
  } catch (Stop stop) {
    if (stop != Stop::time) throw;
  }
  std::vector<u64> wins(form.rows);
  for (size_t at = 0; at < tallies.size(); ++at) wins[at % form.rows] += tallies[at];
  return wins;
}

}  // namespace lexprob

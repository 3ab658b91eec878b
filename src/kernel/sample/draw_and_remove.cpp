// Selection without replacement.
#include <numeric>

#include "sample/sample.hpp"
#include "sample/selector.hpp"
#include "sample/urns.hpp"

namespace lexprob {
namespace {

// The leaders of the rows that are left. Without this, each first step would read all rows once a
// column's best had gone. The best rank and its floors only ever fall, so the sets only ever grow,
// along the column's sorted rows. Rows that have left stay in them, since no pool holds those.
class Successors : public Leaders {
 public:
  Successors(const Form& form, Limits& limits)
      : Leaders(form, limits),
        form_(form),
        pace_(limits),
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
    Array<u32> ranks(form_.rows), ends(form_.levels(column));
    for (size_t row = 0; row < form_.rows; ++row) ++ends[ranks[row] = form_.rank(row, column)];
    std::partial_sum(ends.rbegin(), ends.rend(), ends.rbegin());
    Buffer<u32> rows(form_.rows);
    for (u32 row = 0; row < form_.rows; ++row) rows[--ends[ranks[row]]] = row;
    return rows;
  }

  const Form& form_;
  Pace pace_;
  Array<u64> left_;
  size_t count_;
  Array<Line> lines_;
};

}  // namespace

Array<u32> draw_and_remove(Form& form, const Array<u32>& ticket_of, size_t count, u64 seed,
                           Limits& limits) {
  Array<u32> row_of_ticket(std::accumulate(form.tickets.begin(), form.tickets.end(), size_t{0}));
  for (size_t i = 0; i < ticket_of.size(); ++i) row_of_ticket.at(ticket_of[i]) = form.row_of.at(i);
  Urns tickets(row_of_ticket, form.rows), holders(ticket_of, row_of_ticket.size());
  Successors leaders(form, limits);
  const size_t led = form.dynamic ? 0 : SIZE_MAX;
  Array<u32> winners(count);
  form.with_ranks([&](const auto* ranks) {
    vectorized([&](auto) {
      Selector selector(form, ranks, leaders, limits);
      selector.reset_shuffle();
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

}  // namespace lexprob

#include "count/groups.hpp"

#include <numeric>

namespace lexprob {

Grouper::Grouper(const Cuts& cuts, const Array<u32>& kinds, Limits& limits)
    : cuts_(cuts), kinds_(kinds), pace_(limits), splitter_(cuts) {}

// Writes marks that are equal for the columns of one group, and returns whether that is decisive.
bool Grouper::mark(const u32* pool, size_t size, size_t column, Mark* marks) {
  const Form& form = cuts_.form;
  ranks_.resize(size);
  form.with_ranks([&, stride = form.columns](const auto* ranks) {
    for (size_t k = 0; k < size; ++k) ranks_[k] = ranks[pool[k] * stride + column];
  });
  if (form.dynamic) return mark_gaps(pool, size, column, marks), false;
  const bool by_table = form.levels(column) < size * size;
  pace_.spend(std::min(form.levels(column), size * size));
  if (by_table) {
    under_.assign(form.levels(column) + 1, 0);
    for (u32 rank : ranks_) ++under_[rank + 1];
    std::partial_sum(under_.begin(), under_.end(), under_.begin());
  }
  const auto under = [&](u32 bar) -> u32 {
    if (by_table) return under_[bar];
    return std::count_if(ranks_.begin(), ranks_.end(), [bar](u32 rank) { return rank < bar; });
  };

  size_t removals[2] = {};
  for (size_t k = 0; k < size; ++k) {
    marks[k].under = under(ranks_[k]);
    for (bool lenient : {false, true}) {
      const u32 floor = form.floor(column, ranks_[k], lenient);
      removals[lenient] += marks[k].removes[lenient] =
          floor == ranks_[k] ? marks[k].under : under(floor);
    }
  }
  return form.madcap() && !removals[1] && removals[0] == size * (size - 1) / 2;
}

// A MAD plays no part between two levels. Among more, only exactly equal gaps make a group, and a
// column whose gaps are not exact is marked with its own number.
void Grouper::mark_gaps(const u32* pool, size_t size, size_t column, Mark* marks) const {
  const float* const gaps = cuts_.gaps.cells.data() + column;
  const size_t stride = cuts_.form.columns;
  u32 low = ~u32{0}, high = 0, between = 0;
  for (u32 rank : ranks_) low = std::min(low, rank), high = std::max(high, rank);
  for (u32 rank : ranks_) between |= (low < rank) & (rank < high);
  float last = 0;
  for (size_t k = 0; between && k < size; ++k) last = std::max(last, gaps[pool[k] * stride]);
  const bool exact = between && last < 4 * cuts_.gaps.exact_under[column];
  const u32 own = between && !exact ? column + 1 : 0;
  for (size_t k = 0; k < size; ++k)
    marks[k] = {exact ? u32(last - gaps[pool[k] * stride]) : ranks_[k] > low, {0, own}};
}

Layout Grouper::lay_out(const u32* pool, size_t size, Arena& arena) {
  const Form& form = cuts_.form;
  Layout layout{arena.extend(pool, size, size), arena.take<u32>(form.columns),
                arena.take<u32>(form.columns), u32(size), u32(form.columns)};
  splitter_.find_live(pool, size);
  pace_.spend(16 * form.columns * (size + 4));
  groups_.clear(), firsts_.clear();
  sizes_.assign(form.columns, 0), shared_.assign(form.columns, Layout::kNone);
  // Until the counters are placed, each column names the first column of its own.
  u32 *const heads = layout.places, *const decisive = layout.decisive;
  for (u32 c = 0; c < form.columns; ++c) {
    heads[c] = decisive[c] = Layout::kNone;
    if (!splitter_.splits(c) && !form.depth) continue;
    marks_.reserve((firsts_.size() + 1) * size);
    Mark* const marks = &marks_[firsts_.size() * size];
    if (!splitter_.splits(c)) std::fill_n(marks, size, Mark{});
    const bool decides = splitter_.splits(c) && mark(pool, size, c, marks);
    u64 hash = kinds_[c];
    for (size_t k = 0; k < size; ++k)
      hash = mix(hash, u64{marks[k].under + 1} << 32 | marks[k].removes[1]);
    const u32 group = groups_.find_or_add(hash_words(&hash, 1), arena_, [&](u32 other) {
      return kinds_[firsts_[other]] == kinds_[c] &&
             !std::memcmp(&marks_[other * size], marks, size * sizeof(Mark));
    });
    if (group == firsts_.size()) firsts_.push_back(c);
    heads[c] = firsts_[group];
    if (decides) {
      decisive[c] = heads[c] == c ? layout.decisives++ : decisive[heads[c]];
      heads[c] = shared_[kinds_[c]] = std::min(shared_[kinds_[c]], c);
    }
    ++sizes_[heads[c]];
  }
  place_counters(layout);
  return layout;
}

void Grouper::place_counters(Layout& layout) const {
  u32* const places = layout.places;
  for (u32 c = 0, next = 0; c < layout.columns; ++c) {
    if (places[c] < c) {
      places[c] = places[places[c]];
    } else if (places[c] == c) {
      const u32 bits = highest_bit(sizes_[c]) + 1;
      if (next % 64 + bits > 64) next += 64 - next % 64;
      places[c] = next;
      layout.words = words_for(next += bits);
    }
  }
}

void Keys::adopt(const Layout& layout) {
  words_ = layout.words;
  counters.clear(), decisives.clear();
  digits_.resize(64 * words_), counter_at_.resize(64 * words_);
  for (u32 c = 0; c < layout.columns; ++c) {
    const u32 place = layout.places[c];
    if (place == Layout::kNone) continue;
    if (counters.empty() || place > counters.back().place)
      counter_at_[place] = counters.size(), counters.push_back({c, 0, place, 0});
    if (layout.decisive[c] == decisives.size()) decisives.emplace_back(c, counter_at_[place]);
    Counter& counter = counters[counter_at_[place]];
    if (++counter.size <= counter.mask) continue;
    const u32 power = highest_bit(counter.size);
    digits_[place + power] = {counter.column, power};
    counter.mask |= counter.size;
  }
}

}  // namespace lexprob

#include "contest/contest.hpp"

namespace lexprob {
namespace {

// Static steps have no helpers, so the kind that removes more, or else blocks less, is best.
bool is_better_lenient(const Form& form, size_t column, u32 own) {
  const u32 lenient = form.floor(column, own, true), strict = form.floor(column, own, false);
  if (lenient != strict) return lenient > strict;
  return highest_beside(form, column, own, true) >= highest_beside(form, column, own, false);
}

}  // namespace

Contest::Contest(const RankIndex& index, u32 row, Pace& pace)
    : form(index.form),
      index(index),
      row(row),
      may_be_strict(form.madcap() && form.strict_floors.empty()),
      lenient(form.columns),
      own(form.columns),
      base(own),
      harmless(own),
      top(own),
      last_phase(form.phase_of(std::max<size_t>(form.steps(), 1) - 1)) {
  for (size_t c = 0; c < form.columns; ++c) {
    own[c] = form.rank(row, c);
    lenient[c] = form.strict_floors.empty() || is_better_lenient(form, c, own[c]);
    base[c] = floor(c, own[c]);
    harmless[c] = highest_beside(form, c, own[c], lenient[c]);
    top[c] = may_be_strict ? own[c] : floor(c, harmless[c]);
  }
  Array<size_t> counts(last_phase.last);
  for (u32 c = 0; c < counts.size(); ++c) {
    by_helpers.push_back(c);
    if (base[c] == top[c]) continue;
    pace.spend(form.rows);
    counts[c] = helpers(c, base[c]).count();
  }
  sort_stably(by_helpers.begin(), by_helpers.end(),
              [&](u32 a, u32 b) { return counts[a] > counts[b]; });

  if (form.tiers[row] == 0) return;
  outranking.resize(words_for(form.rows));
  for (size_t bit = 0; bit < form.rows; ++bit)
    if (form.tiers[index.row_at[bit]] < form.tiers[row]) set_bit(outranking.data(), bit);
}

RowSet Contest::helpers(size_t column, u32 cut) const {
  RowSet rows(index);
  rows.keep_at_least(column, bearable(column, cut) + 1);
  rows.keep_below(column, harmless[column] + 1);
  return rows;
}

u32 Contest::strongest(const RowSet& rows, size_t most) const {
  return form.with_ranks([&](const auto* ranks) {
    std::pair<u32, u32> best{~u32{0}, kNoRow};
    for (u32 rival : rows.members(most)) {
      const auto* const theirs = ranks + rival * form.columns;
      // A step that is sure to remove the rival counts twice.
      u32 weakness = 0;
      for (size_t c = 0; c < form.columns; ++c)
        weakness += (theirs[c] < base[c]) + (theirs[c] < top[c]);
      best = std::min(best, {weakness, rival});
    }
    return best.second;
  });
}

}  // namespace lexprob

// Drops the rows that can never set a cut or win, under fixed epsilon.
#include <cmath>

#include "decide/decide.hpp"
#include "form/step.hpp"

namespace lexprob {
namespace {

Pool unrefuted_rows(const Form& form, Limits& limits) {
  Array<std::int8_t> found(form.rows, kUnknown);
  Verdicts verdicts(found.data(), form.rows, limits);
  descend(form, verdicts, INFINITY, limits);
  Pool rows = form.everyone();
  rows.erase(std::remove_if(rows.begin(), rows.end(), [&](u32 row) { return found[row] == kNo; }),
             rows.end());
  return rows;
}

}  // namespace

// A rival outlasts a row under every ordering if it matches the row everywhere, and removes it on
// more criteria than are left out. It has the higher sum of ranks, and whoever dominates it
// dominates the row too.
Pool essential_rows(const Form& form, Limits& limits) {
  if (form.plain() || !form.rows) return selectable_rows(form, limits);
  if (!form.has_epsilon()) return unrefuted_rows(form, limits);
  const Cuts cuts(form, limits);
  const size_t columns = form.columns;
  // Keeping a dominated row does no harm, so a large population faces only its strongest rows.
  const size_t most_rivals = std::max<size_t>(64, (size_t{1} << 26) / form.rows);
  Pace pace(limits);
  Pool kept;
  form.with_ranks([&](const auto* ranks) {
    using Rank = std::decay_t<decltype(*ranks)>;
    const Rank* const floors = cuts.of<Rank>(true);
    Array<std::pair<u64, u32>> by_sum(form.rows);
    for (u32 row = 0; row < form.rows; by_sum[row].second = row, ++row)
      for (size_t c = 0; c < columns; ++c) by_sum[row].first += ranks[row * columns + c];
    std::sort(by_sum.rbegin(), by_sum.rend());
    vectorized([&](auto isa) {
      using Row = Lanes<Rank, decltype(isa)>;
      Array<Rank> own(columns + kPadding);
      const auto dominates = [&](u32 rival) {
        const size_t start = rival * columns;
        for (size_t c = 0; c < columns; c += Row::count) {
          Row worse;
          worse.v = typename Row::Vector(Row(ranks + start + c).v < Row(&own[c]).v);
          if (worse.any()) return false;
        }
        size_t removals = 0;
        for (size_t c = 0; c < columns; ++c) removals += floors[start + c] > own[c];
        return removals > columns - form.steps();
      };
      for (const auto& [sum, row] : by_sum) {
        const size_t rivals = std::min(kept.size(), most_rivals);
        pace.spend(4 * rivals + columns);
        std::copy_n(ranks + row * columns, columns, own.begin());
        if (std::none_of(kept.begin(), kept.begin() + rivals, dominates)) kept.push_back(row);
      }
    });
  });
  std::sort(kept.begin(), kept.end());
  return kept;
}

Form essential_part(const Form& whole, const Pool& rows, Limits& limits) {
  Form part = restrict_to(whole, rows, limits);
  Pool places(whole.rows, kNoRow);
  for (u32 k = 0; k < rows.size(); ++k) places[rows[k]] = k;
  part.row_of = whole.row_of;
  for (u32& row : part.row_of) row = places[row];
  part.divisors = whole.divisors;
  part.depth = whole.depth;
  part.essential = true;
  return part;
}

}  // namespace lexprob

#include "decide/majority.hpp"

namespace lexprob {
namespace {

// Each ally costs a pass over the pool, and a column with many is seldom the one that fails.
constexpr size_t kMostColumns = 2, kMostAllies = 64;

// A row that is no better than ours on the column. While it is in, so are `opponents` who are.
struct Ally {
  u32 individuals;
  u64 opponents;
  bool is_far_worse;
};

template <class Isa, class Rank>
bool cannot_pass(const Form& form, const Rank* ranks, u32 row, size_t column, const Place& here,
                 Pace& pace) {
  const size_t columns = form.columns;
  const auto rank = [&](u32 j) -> u32 { return ranks[j * columns + column]; };
  u32 best = 0;
  for (u32 j : here.pool) best = std::max(best, rank(j));
  const u32 level = highest_like(form, column, rank(row), best);
  Pool low, high;
  for (u32 j : here.pool) (rank(j) > level ? high : low).push_back(j);
  if (low.size() > kMostAllies) return false;

  Array<Ally> allies;
  Array<Rank> bar(columns + kPadding);
  for (u32 j : low) {
    pace.spend(4 * columns + pass_cost(form, high.size()));
    for_each_bit(here.unused.data(), here.unused.size(), [&](u32 c) {
      bar[c] = std::min(ranks[row * columns + c], ranks[j * columns + c]);
    });
    u64 opponents = 0;
    u32 top = 0;
    for (u32 other : high)
      if (!any_below<Isa>(ranks + other * columns, bar.data(), columns))
        opponents += form.copies[other], top = std::max(top, rank(other));
    if (!opponents) return false;
    const bool far =
        rank(j) < rank(row) && top <= highest_within_mad(form, column, rank(row), rank(j));
    allies.push_back({form.copies[j], opponents, far});
  }

  // An ally with more opponents than there are allies is of no use, and then there are fewer.
  std::sort(allies.begin(), allies.end(), [](Ally a, Ally b) { return a.opponents < b.opponents; });
  u64 individuals = 0;
  for (const Ally& ally : allies) individuals += ally.individuals;
  for (; !allies.empty() && allies.back().opponents > individuals; allies.pop_back())
    individuals -= allies.back().individuals;
  return std::none_of(allies.begin(), allies.end(), [](Ally ally) { return ally.is_far_worse; });
}

}  // namespace

std::optional<u32> outnumbered_on(const Form& form, u32 row, const Place& here, const Pool& staying,
                                  Pace& pace) {
  if (!form.dynamic || form.depth) return std::nullopt;
  std::optional<u32> found;
  pace.spend(4 * pass_cost(form, here.pool.size() + staying.size()));
  with_lanes(form, [&](auto isa, const auto* ranks, auto typed) {
    const size_t columns = form.columns;
    const auto* const own = ranks + row * columns;
    Array<u32> best(columns + kPadding), allies(columns);
    find_highest<decltype(isa)>(ranks, columns, staying.data(), staying.size(), typed(best));
    for (u32 j : here.pool)
      for (size_t c = 0; c < columns; ++c) allies[c] += ranks[j * columns + c] <= own[c];
    Array<std::pair<u32, u32>> hardest;
    for_each_bit(here.unused.data(), here.unused.size(), [&](u32 c) {
      if (typed(best)[c] > own[c]) hardest.push_back({allies[c], c});
    });
    std::sort(hardest.begin(), hardest.end());
    for (size_t k = 0; k < std::min(hardest.size(), kMostColumns) && !found; ++k)
      if (cannot_pass<decltype(isa)>(form, ranks, row, hardest[k].second, here, pace))
        found = hardest[k].second;
  });
  return found;
}

}  // namespace lexprob

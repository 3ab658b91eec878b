#include "decide/closure.hpp"

namespace lexprob {
namespace {

// Finding the pool's highest ranks anew is the fastest way to see what is blocked, while few rounds
// are needed. After this many, blockers are counted instead, which keeps the whole run linear.
constexpr int kQuickRounds = 6;

// This is `highest_beside` for lenient steps on all columns. The floors may be too many for any
// cache, so the searches go side by side and wait for the memory together. They start from
// zero, since all rows then share their first probes.
template <class Rank>
void find_beside(const Form& form, const Rank* own, Rank* beside) {
  std::fill_n(beside, form.columns, 0);
  size_t most = 1;
  for (size_t c = 0; c < form.columns; ++c) most = std::max(most, form.levels(c));
  for (size_t stride = size_t{1} << highest_bit(most); stride; stride /= 2)
    for (size_t c = 0; c < form.columns; ++c) {
      const u32 rank = std::min(beside[c] + stride, form.levels(c) - 1);
      beside[c] += (rank - beside[c]) * (form.floor(c, rank, true) <= own[c]);
    }
}

}  // namespace

u32 highest_beside(const Form& form, size_t column, u32 own, bool lenient) {
  const Array<u32>& table = lenient ? form.floors : form.strict_floors;
  if (table.empty()) return own;
  const u32* const floors = table.data() + form.offsets[column];
  return u32(std::upper_bound(floors + own, floors + form.levels(column), own) - floors - 1);
}

Closure::Closure(const Form& form)
    : form_(form), order_(form.columns + 1), blockers_(form.columns), open_(form.columns) {
  for (auto* table : {&beside_, &bearable_, &reach_, &highest_, &bar_})
    table->resize(form.columns + kPadding);
}

// A step that the row survives never cuts above the row, so its own ranks are where both start.
void Closure::set_bounds(u32 row, const Pool& pool, Removal removal, Pace& pace) {
  with_lanes(form_, [&](auto isa, const auto* ranks, auto typed) {
    const size_t columns = form_.columns;
    const auto* const own = ranks + row * columns;
    auto *const bearable = typed(bearable_), *const reach = typed(reach_);
    std::copy_n(own, columns, bearable);
    std::copy_n(own, columns, reach);
    if (!form_.has_epsilon()) return;
    pace.spend(32 * columns + (removal == Removal::possible ? pass_cost(form_, pool.size()) : 0));

    if (form_.dynamic) {
      auto* const lowest = typed(highest_);
      std::fill_n(lowest, columns, 0);
      if (removal == Removal::possible) {
        std::copy_n(own, columns, lowest);
        for (u32 rival : pool)
          for (size_t c = 0; c < columns; ++c)
            lowest[c] = std::min(lowest[c], ranks[rival * columns + c]);
      }
      for (size_t c = 0; c < columns; ++c)
        if (open_[c]) bearable[c] = highest_within_mad(form_, c, own[c], lowest[c]);
      return;
    }

    if (std::exchange(row_, row) != row) find_beside(form_, own, typed(beside_));
    std::copy_n(typed(beside_), columns, bearable);
    if (removal == Removal::conceivable) std::copy_n(bearable, columns, reach);
    if (removal == Removal::possible)
      find_highest<decltype(isa)>(ranks, columns, pool.data(), pool.size(), reach, bearable);
    form_.prefetch_floors(reach);
    for (size_t c = 0; c < columns; ++c) {
      if (!open_[c]) continue;
      reach[c] = form_.floor(c, reach[c], true);
      if (removal == Removal::sure || !form_.madcap()) continue;
      reach[c] = std::max<u32>(reach[c], form_.floor(c, own[c], false));
      bearable[c] = std::max<u32>(bearable[c], highest_beside(form_, c, own[c], false));
    }
  });
}

void Closure::close(Pool& pool, size_t most_steps, Pace& pace) {
  with_lanes(form_, [&](auto isa, const auto* ranks, auto typed) {
    using Isa = decltype(isa);
    const size_t columns = form_.columns, lanes = Isa::bytes / sizeof *ranks;
    const auto *const bearable = typed(bearable_), *const reach = typed(reach_);
    auto *const highest = typed(highest_), *const bar = typed(bar_);
    u8* const open = open_.data();
    u32 *const order = order_.data(), *const blockers = blockers_.data();
    const auto count_blockers = [=](const Pool& rivals, u32 sign) {
      for (u32 rival : rivals)
        for (size_t c = 0; c < columns; ++c)
          blockers[c] += ranks[rival * columns + c] > bearable[c] ? sign : 0;
    };

    std::fill_n(bar, columns, 0);
    Phase phase{};
    for (int round = 0; applied_ < most_steps; ++round) {
      const bool counting = round >= kQuickRounds;
      pace.spend(columns + (round > kQuickRounds ? pool.size() : pass_cost(form_, pool.size())));
      if (!counting) find_highest<Isa>(ranks, columns, pool.data(), pool.size(), highest);
      if (round == kQuickRounds) std::fill_n(blockers, columns, 0), count_blockers(pool, 1);

      phase = form_.first_phase([open](size_t c) { return open[c]; }, phase.first);
      const size_t first = applied_;
      size_t last = first;
      for (size_t c = phase.first; c < phase.last; ++c) {
        order[last] = c;
        last += open[c] & (counting ? blockers[c] == 0 : highest[c] <= bearable[c]);
      }
      if (last == first) return;
      applied_ = last = std::min(last, most_steps);
      for (size_t k = first; k < last; ++k) open[order[k]] = 0, bar[order[k]] = reach[order[k]];

      const bool few = (last - first) * lanes < columns;
      size_t kept = 0;
      removed_.clear();
      for (u32 rival : pool) {
        const auto* const theirs = ranks + rival * columns;
        bool out = !few && any_below<Isa>(theirs, bar, columns);
        for (size_t k = first; few && k < last; ++k) out |= theirs[order[k]] < bar[order[k]];
        pool[kept] = rival;
        kept += !out;
        if (counting && out) removed_.push_back(rival);
      }
      pool.resize(kept);
      pace.spend(removed_.size() * columns / 4);
      count_blockers(removed_, -1);
    }
  });
}

bool Closure::run(u32 row, Pool& pool, Removal removal, size_t steps, const u64* unused,
                  Pace& pace) {
  applied_ = 0;
  std::fill(open_.begin(), open_.end(), 1);
  for (size_t c = 0; unused && c < form_.columns; ++c) open_[c] = has_bit(unused, c);
  set_bounds(row, pool, removal, pace);
  // Any of the columns may be the ones that are drawn, so a bound has to apply them all.
  close(pool, removal == Removal::sure ? steps : form_.columns, pace);
  return applied_ >= steps && !outranked(form_, row, pool);
}

}  // namespace lexprob

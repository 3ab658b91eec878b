// The pruned recursion of Dolson (2023), section 5, for every rule and with a cache.
//
// The chances within a pool are the average, over the next criterion, of the chances within its
// survivors. The paper's three prunings are numbered below, each with the rules it is sound for.

#include "count/count.hpp"
#include "count/shared_descent.hpp"

namespace lexprob {
namespace {

using Columns = Array<u64>;

template <class Arithmetic>
class Recursion {
  using Value = typename Arithmetic::Value;
  using Chances = Masses<Arithmetic>;

 public:
  Recursion(const Cuts& cuts, Arithmetic& numbers, u32 focus, DescentThread& thread)
      : form_(cuts.form),
        cuts_(cuts),
        numbers_(numbers),
        focus_(focus),
        thread_(thread),
        splitter_(cuts),
        // Under truncation with weights or priorities it matters which idle columns are left.
        drops_idle_(!form_.depth || form_.uniform()),
        pool_gives_columns_(form_.spent_is_idle() && drops_idle_) {}

  Chances from_the_top() {
    Frame& top = frame(0);
    top.pool = form_.everyone();
    top.unused.assign(words_for(form_.columns), 0);
    for (size_t c = 0; c < form_.columns; ++c) set_bit(top.unused.data(), c);
    solve(0, form_.steps());
    return top.chances;
  }

 private:
  static constexpr u32 kIdle = ~u32{0};
  // In a larger pool, comparing all pairs costs more than the next step.
  static constexpr size_t kMostCompared = 2048;

  // The next step: its weight, and where its survivors start in `Frame::members`.
  struct Branch {
    u32 column;
    size_t start;
    Value weight;
  };
  // The arrays of one call. They are kept between calls, so that the descent seldom allocates.
  struct Frame {
    Pool pool;
    Columns unused;
    Chances chances;
    Array<u64> key, members;
    Array<Branch> branches;
  };

  Frame& frame(size_t depth) {
    return depth < frames_.size() ? frames_[depth] : frames_.emplace_back();
  }

  // Fills in the chances of the pool at `depth`, given its unused columns and the steps left.
  void solve(size_t depth, size_t steps) {
    Frame& here = frames_[depth];
    const size_t size = here.pool.size();
    here.chances.assign(size, Value{});
    thread_.spend(size + 32);
    if (size == 1) return void(here.chances[0] = numbers_.certain());
    if (!steps) return end_in_tie(here);
    if (pool_gives_columns_ && recall(here, steps)) return;
    if (!drop_idle_columns(here)) return end_in_tie(here);
    if (!pool_gives_columns_ && recall(here, steps)) return;

    thread_.count_pool();
    // Dynamic epsilon plays no part between two rows: fact 2 of form/tolerance.hpp.
    if (size == 2 && !form_.depth && (form_.dynamic || !form_.madcap())) duel(here);
    else if (size == 2 && !form_.depth && form_.uniform()) duel_by_chance(here);
    else if (!solve_without_dominated(depth, steps)) branch(depth, steps);
    if (!thread_.scouting(depth)) thread_.cache.store(here.key, here.chances.data(), size);
  }

  bool recall(Frame& here, size_t steps) {
    here.key.clear();
    append_pool(here.key, here.pool);
    if (form_.depth) here.key.push_back(steps);
    if (!pool_gives_columns_)
      here.key.insert(here.key.end(), here.unused.begin(), here.unused.end());
    return thread_.cache.find(here.key, here.chances.data(), here.pool.size());
  }

  void end_in_tie(Frame& here) {
    share_tie(form_, numbers_, here.pool.data(), here.pool.size(), numbers_.certain(),
              [&](size_t member, Value share) { here.chances[member] = share; });
  }

  // Pruning 2: a column that cannot split this pool cannot split a smaller one. Under MADCAP and
  // dynamic epsilon that takes a tie without epsilon. Under truncation the column still costs a
  // step, which `branch` accounts for. Returns whether any column can split the pool.
  bool drop_idle_columns(Frame& here) {
    splitter_.find_live(here.pool.data(), here.pool.size());
    thread_.spend(form_.columns * (1 + here.pool.size() / 8));
    u64 any = 0;
    for (size_t w = 0; w < here.unused.size(); ++w) {
      u64 live = 0;
      for (u64 rest = here.unused[w]; rest; rest &= rest - 1)
        live |= splitter_.splits(64 * w + lowest_bit(rest)) ? rest & -rest : 0;
      any |= live;
      if (drops_idle_) here.unused[w] = live;
    }
    return any;
  }

  // Pruning 1: a row that another matches on every unused column, and removes on one that is sure
  // to be drawn, never wins and never sets a cut. It does move the median under dynamic epsilon.
  // Returns false, having done nothing, if there is no such row.
  bool solve_without_dominated(size_t depth, size_t steps) {
    Frame& here = frames_[depth];
    // Without epsilon, a row that the first look leaves in stays in.
    if (form_.dynamic || (form_.plain() && depth)) return false;
    if (here.pool.size() > kMostCompared) return false;
    columns_.clear();
    for_each_bit(here.unused.data(), here.unused.size(), [&](u32 c) { columns_.push_back(c); });
    const size_t never_drawn = form_.columns - form_.steps();
    if (columns_.size() <= never_drawn) return false;
    const size_t size = here.pool.size();
    here.members.assign(words_for(size), 0);
    size_t kept = 0;
    for (size_t k = 0; k < size; ++k, thread_.spend(4 * size))
      if (!dominated(here.pool[k], here.pool, never_drawn)) set_bit(here.members.data(), k), ++kept;
    if (kept == size) return false;
    descend(depth, {kIdle, 0, numbers_.whole(1)}, steps);
    return true;
  }

  bool dominated(u32 row, const Pool& pool, size_t never_drawn) const {
    return form_.with_ranks([&](const auto* ranks) {
      const auto* cuts = cuts_.certain<std::decay_t<decltype(*ranks)>>();
      const auto* own = ranks + row * form_.columns;
      return std::any_of(pool.begin(), pool.end(), [&](u32 rival) {
        const size_t start = rival * form_.columns;
        size_t removals = 0;
        for (u32 c : columns_) {
          if (rival == row || ranks[start + c] < own[c]) return false;
          removals += cuts[start + c] > own[c];
        }
        return removals > never_drawn;
      });
    });
  }

  // Pruning 3: between two rows the first column that splits them decides.
  void duel(Frame& here) {
    const Phase phase = form_.first_phase([&](size_t c) { return has_bit(here.unused.data(), c); });
    Value won[2] = {};
    for (size_t c = phase.first; c < phase.last; ++c) {
      Value& winner = won[splitter_.survives(c, 1)];
      if (splitter_.splits(c) && has_bit(here.unused.data(), c))
        winner = numbers_.add(winner, numbers_.weights[c]);
    }
    const Value per_weight = numbers_.per_weight(numbers_.add(won[0], won[1]));
    for (int k : {0, 1})
      here.chances[k] = numbers_.times(numbers_.certain(), numbers_.times(won[k], per_weight));
  }

  // The same under MADCAP, where it is a matter of chance how many columns split them either way.
  void duel_by_chance(Frame& here) {
    const Chances first = deciding_columns(here, 0), second = deciding_columns(here, 1);
    thread_.spend(32 * form_.columns);
    const Value neither = numbers_.both(first[0], second[0]);
    share_tie(form_, numbers_, here.pool.data(), 2, neither,
              [&](size_t member, Value share) { here.chances[member] = share; });
    for (u32 a = 0; a < first.size(); ++a, thread_.spend(4 * second.size()))
      for (u32 b = !a; b < second.size(); ++b) {
        const Value each = numbers_.times(numbers_.both(first[a], second[b]),
                                          numbers_.per_weight(numbers_.whole(a + b)));
        here.chances[0] = numbers_.add(here.chances[0], numbers_.times(each, numbers_.whole(a)));
        here.chances[1] = numbers_.add(here.chances[1], numbers_.times(each, numbers_.whole(b)));
      }
  }

  // Returns, for each number, the chance that so many unused columns would remove the other row.
  Chances deciding_columns(const Frame& here, size_t member) {
    columns_.assign(form_.columns, 0);
    for (bool lenient : {false, true}) {
      splitter_.split(here.pool.data(), 2, lenient);
      for_each_bit(here.unused.data(), here.unused.size(),
                   [&](u32 c) { columns_[c] |= !splitter_.survives(c, !member) << lenient; });
    }
    Chances counts(1 + std::count(columns_.begin(), columns_.end(), 3));
    counts.back() = numbers_.certain();
    for (u32 kinds : columns_) {
      if (kinds == 0 || kinds == 3) continue;
      const Value hit = numbers_.chances[kinds == 2], miss = numbers_.chances[kinds != 2];
      thread_.spend(counts.size());
      counts.emplace_back();
      for (size_t k = counts.size(); k--;)
        counts[k] = numbers_.add(numbers_.times(counts[k], miss),
                                 k ? numbers_.times(counts[k - 1], hit) : Value{});
    }
    return counts;
  }

  void branch(size_t depth, size_t steps) {
    Frame& here = frames_[depth];
    const Phase phase = form_.first_phase([&](size_t c) { return has_bit(here.unused.data(), c); });
    here.branches.clear();
    here.members.clear();
    if (form_.madcap()) {
      splitter_.split(here.pool.data(), here.pool.size(), false);
      add_branches(here, phase, numbers_.chances[0]);
    }
    if (!form_.spent_is_idle()) {
      splitter_.split(here.pool.data(), here.pool.size(), true, here.unused.data());
      thread_.spend(form_.columns * here.pool.size() * (form_.dynamic ? 8 : 1));
    }
    add_branches(here, phase, form_.madcap() ? numbers_.chances[1] : numbers_.whole(1));

    Value total{};
    size_t live = 0;
    for (size_t c = phase.first; c < phase.last; ++c)
      if (has_bit(here.unused.data(), c)) total = numbers_.add(total, numbers_.weights[c]), ++live;
    if (const size_t idle = form_.columns - (form_.steps() - steps) - live;
        form_.depth && drops_idle_ && idle) {
      here.branches.push_back({kIdle, here.members.size(), numbers_.whole(idle)});
      here.members.resize(here.members.size() + words_for(here.pool.size()));
      for (size_t k = 0; k < here.pool.size(); ++k)
        set_bit(&here.members[here.branches.back().start], k);
      total = numbers_.add(total, numbers_.whole(idle));
    }
    const Value per_weight = numbers_.per_weight(total);
    thread_.reorder(here.branches, depth);
    for (Branch next : here.branches) {
      next.weight = numbers_.times(next.weight, per_weight);
      descend(depth, next, steps - 1);
    }
  }

  // Adds a branch per column for the steps in the splitter, or adds to one that leads to the same.
  void add_branches(Frame& here, Phase phase, Value chance) {
    const size_t words = words_for(here.pool.size());
    for (u32 c = phase.first; c < phase.last; ++c) {
      if (!has_bit(here.unused.data(), c)) continue;
      const size_t start = here.members.size();
      for (size_t w = 0; w < words; ++w) here.members.push_back(splitter_.survivors(c, w));
      const u64* const members = here.members.data();
      const auto same = std::find_if(here.branches.begin(), here.branches.end(), [&](Branch other) {
        return (pool_gives_columns_ || other.column == c) &&
               members[other.start] == members[start] &&
               std::equal(members + start, members + start + words, members + other.start);
      });
      thread_.spend(here.branches.size() + words);
      const Value weight = numbers_.times(numbers_.weights[c], chance);
      if (same == here.branches.end()) here.branches.push_back({c, start, weight});
      else same->weight = numbers_.add(same->weight, weight), here.members.resize(start);
    }
  }

  // Adds the chances within a branch's survivors, times the branch's weight.
  void descend(size_t depth, const Branch& next, size_t steps) {
    Frame &below = frame(depth + 1), &here = frames_[depth];
    const u64* const members = &here.members[next.start];
    const size_t words = words_for(here.pool.size());
    below.pool.clear();
    for_each_bit(members, words, [&](u32 k) { below.pool.push_back(here.pool[k]); });
    if (focus_ != kNoRow && !std::binary_search(below.pool.begin(), below.pool.end(), focus_))
      return;
    below.unused = here.unused;
    if (next.column != kIdle) clear_bit(below.unused.data(), next.column);
    solve(depth + 1, steps);
    const Value* found = below.chances.data();
    for_each_bit(members, words, [&](u32 k) {
      here.chances[k] = numbers_.add(here.chances[k], numbers_.times(*found++, next.weight));
    });
  }

  const Form& form_;
  const Cuts& cuts_;
  Arithmetic& numbers_;
  const u32 focus_;
  DescentThread& thread_;
  Splitter splitter_;
  const bool drops_idle_, pool_gives_columns_;
  Deque<Frame> frames_;
  Array<u32> columns_;
};

}  // namespace

template <class Arithmetic>
Masses<Arithmetic> recurse(const Form& form, Arithmetic& numbers, const Scope& scope,
                           Limits& limits) {
  const Cuts cuts(form, limits);
  return descend_together(limits, Arithmetic::kThreaded, 2 * form.steps(), scope.most_pools,
                          [&](DescentThread& thread) {
                            return Recursion(cuts, numbers, scope.focus, thread).from_the_top();
                          });
}

LEXPROB_ENGINE(recurse)

}  // namespace lexprob

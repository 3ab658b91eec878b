// Counts the orderings that one row wins: by its rivals, in components, with a cache.
#include "count/count.hpp"
#include "count/rivals.hpp"
#include "count/shared_descent.hpp"
#include "decide/closure.hpp"

namespace lexprob {
namespace {

using Set = Array<u64>;

// Rivals and columns as each other's neighbours. Sets keep only their words that are not zero,
// which suits both evolved populations and the sparse ones built from partial orders.
struct Graph {
  struct Columns {
    u32 at;
    u64 wins, losses;
  };
  struct Members {
    u32 at;
    u64 beaten, involved;
  };

  Graph(const Rivals& rivals, size_t columns) : of_rival(rivals.count), of_column(columns) {
    for (u32 rival = 0; rival < rivals.count; ++rival)
      for (u32 w = 0; w < rivals.words; ++w) {
        const u64 wins = rivals.wins(rival)[w], either = wins | rivals.losses(rival)[w];
        if (either) of_rival[rival].push_back({w, wins, either & ~wins});
        for_each_bit(&either, 1, [&](u32 bit) {
          Array<Members>& list = of_column[64 * w + bit];
          if (list.empty() || list.back().at != rival / 64) list.push_back({rival / 64, 0, 0});
          list.back().beaten |= (wins >> bit & 1) << rival % 64;
          list.back().involved |= u64{1} << rival % 64;
        });
      }
  }

  Array<Array<Columns>> of_rival;
  Array<Array<Members>> of_column;
};

template <class Arithmetic>
class Counter {
  using Value = typename Arithmetic::Value;

 public:
  Counter(const Graph& graph, Arithmetic& numbers, DescentThread& thread)
      : graph_(graph), numbers_(numbers), thread_(thread) {}

  // Returns the chance of getting past all of `rivals`. Groups that share no column are
  // independent, under a weighted shuffle too.
  Value past_all(Set rivals, size_t depth) {
    Value chance = numbers_.certain();
    thread_.spend(rivals.size() + 16);
    if (std::all_of(rivals.begin(), rivals.end(), [](u64 word) { return !word; })) return chance;
    if (thread_.cache.find(rivals, &chance, 1)) return chance;
    for (size_t w = 0; w < rivals.size(); ++w)
      while (rivals[w]) {
        const Component component = take_component(rivals, 64 * w + lowest_bit(rivals[w]));
        chance = numbers_.both(chance, past_component(component, depth));
      }
    return chance;
  }

 private:
  struct Component {
    Set rivals, columns, losses;
  };
  struct Branch {
    Set rivals;
    Value weight;
  };

  // Moves the rivals that are connected to `first` out of `rivals`.
  Component take_component(Set& rivals, u32 first) {
    const size_t words = words_for(graph_.of_column.size());
    Component found{rivals, Set(words), Set(words)};
    clear_bit(rivals.data(), first);
    size_t outside = 0, work = 0;
    for (u64 word : rivals) outside += count_bits(word);
    for (stack_.assign(1, first); !stack_.empty(); work += 8) {
      const u32 rival = stack_.back();
      stack_.pop_back();
      for (const Graph::Columns& own : graph_.of_rival[rival]) {
        u64 fresh = (own.wins | own.losses) & ~found.columns[own.at];
        found.columns[own.at] |= fresh;
        found.losses[own.at] |= own.losses;
        for (; fresh && outside; fresh &= fresh - 1)
          for (const Graph::Members& near : graph_.of_column[64 * own.at + lowest_bit(fresh)]) {
            u64 reached = near.involved & rivals[near.at];
            rivals[near.at] ^= reached;
            for (; reached; reached &= reached - 1, --outside)
              stack_.push_back(64 * near.at + lowest_bit(reached));
            ++work;
          }
      }
    }
    for (size_t w = 0; w < rivals.size(); ++w) found.rivals[w] ^= rivals[w];
    thread_.spend(work + words);
    return found;
  }

  Value past_component(const Component& component, size_t depth) {
    Value chance{}, total{};
    if (thread_.cache.find(component.rivals, &chance, 1)) return chance;
    thread_.count_pool();
    Array<Branch> branches;
    for_each_bit(component.columns.data(), component.columns.size(), [&](u32 column) {
      const Value weight = numbers_.weights[column];
      total = numbers_.add(total, weight);
      if (has_bit(component.losses.data(), column)) return;
      left_ = component.rivals;
      for (const Graph::Members& near : graph_.of_column[column]) left_[near.at] &= ~near.beaten;
      thread_.spend(left_.size() + 2 * branches.size());
      for (Branch& branch : branches)
        if (branch.rivals[0] == left_[0] && branch.rivals == left_)
          return void(branch.weight = numbers_.add(branch.weight, weight));
      branches.push_back({left_, weight});
    });
    thread_.reorder(branches, depth);
    const Value per_weight = numbers_.per_weight(total);
    for (Branch& branch : branches) {
      const Value rest = past_all(std::move(branch.rivals), depth + 1);
      chance =
          numbers_.add(chance, numbers_.times(rest, numbers_.times(branch.weight, per_weight)));
    }
    if (!thread_.scouting(depth)) thread_.cache.store(component.rivals, &chance, 1);
    return chance;
  }

  const Graph& graph_;
  Arithmetic& numbers_;
  DescentThread& thread_;
  Array<u32> stack_;
  Set left_;
};

}  // namespace

template <class Arithmetic>
Masses<Arithmetic> count_one(const Form& form, Arithmetic& numbers, const Scope& scope,
                             Limits& limits) {
  Masses<Arithmetic> masses(form.rows);
  Pool pool = form.everyone();
  Pace pace(limits);
  // Past this check every set of rivals can be got past, so no branch is a dead end.
  if (!Closure(form).run(scope.focus, pool, Removal::sure, form.columns, nullptr, pace))
    return masses;

  const Rivals rivals(form, scope.focus, limits);
  const Graph graph(rivals, form.columns);
  Set all(words_for(rivals.count));
  for (size_t rival = 0; rival < rivals.count; ++rival) set_bit(all.data(), rival);
  masses[scope.focus] = descend_together(
      limits, Arithmetic::kThreaded, std::min(rivals.count, form.columns), scope.most_pools,
      [&](DescentThread& thread) { return Counter(graph, numbers, thread).past_all(all, 0); });
  return masses;
}

LEXPROB_ENGINE(count_one)

}  // namespace lexprob

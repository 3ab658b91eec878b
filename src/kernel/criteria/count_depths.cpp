// The exact case depth: a sweep from large pools to small, with a mass per number of steps taken.
//
// A criterion is *idle* in a pool if it can split neither that nor any part of it. Idle criteria of
// one phase and weight are alike, so it only matters how many are left. Each phase has a *common*
// weight, which most of its criteria have. How many idle ones of those are left follows from the
// number of steps. A state is a pool with the set of all its other unused criteria. Under a uniform
// shuffle and a fixed epsilon or none, that leaves one state per pool.

#include "criteria/criteria.hpp"
#include "support/arena.hpp"

namespace lexprob {
namespace {

// Against a limit on pools, so many machine operations count as one.
constexpr double kWorkPerPool = 1000;

// The criteria, sorted by phase and weight.
struct Weights {
  struct Stage {
    size_t first, last;  // The steps of one phase.
    double common;
  };

  explicit Weights(const Deck& deck) : of(deck.weights), stage_of(deck.cards.size()) {
    of.resize(deck.cards.size(), 1);
    is_common.resize(of.size());
    for (size_t first = 0; first < of.size(); first = deck.ends[first]) {
      Map<double, Array<u32>> by_weight;
      for (size_t at = first; at < deck.ends[first]; ++at) {
        by_weight[of[deck.cards[at]]].push_back(deck.cards[at]);
        stage_of[deck.cards[at]] = stages.size();
      }
      const auto fewer = [](auto& a, auto& b) { return a.second.size() < b.second.size(); };
      const auto common = std::max_element(by_weight.begin(), by_weight.end(), fewer);
      stages.push_back({first, deck.ends[first], common->first});
      for (u32 criterion : common->second) is_common[criterion] = true;
      by_weight.erase(common);
      for (auto& [weight, alike] : by_weight)
        if (alike.size() > 1) others_alike.push_back(std::move(alike));
    }
  }

  bool are_all_common() const { return !std::count(is_common.begin(), is_common.end(), false); }

  Array<double> of;
  Array<u32> stage_of;
  Array<u8> is_common;
  Array<Stage> stages;
  Array<Array<u32>> others_alike;
};

struct State {
  u32* pool;
  u64* unused;
  double* masses;
};

// The states with one size of pool, and one number of criteria in their sets.
struct Shelf {
  Arena arena;
  Index index;
  Array<State> states;
};

class DepthSweep {
 public:
  DepthSweep(const Form& form, const Deck& deck, Ending ending, Limits& limits)
      : form_(form),
        ending_(ending),
        weights_(deck),
        steps_(most_steps(form)),
        words_(words_for(deck.cards.size())),
        pool_is_key_(form.spent_is_idle() && weights_.are_all_common()),
        cuts_(form, limits),
        splitter_(cuts_),
        looker_(cuts_),
        pace_(limits),
        found_(steps_),
        passed_(steps_ + 1) {}

  Depths run(double most_pools, Limits& limits) {
    child_ = form_.everyone();
    unused_ = all_bits(weights_.of.size());
    passed_[0] = 1;
    pass_on(0, 1, 1);
    // Each step to another state shrinks the pool or the set, so no state is reached too late.
    while (!shelves_.empty()) {
      const auto& [sizes, shelf] = *shelves_.rbegin();
      for (const State& state : shelf.states) {
        open(state, sizes.first);
        limits.advance(1);
        if (pace_.spent() > most_pools * kWorkPerPool) throw Stop::work;
      }
      shelves_.erase(std::pair(sizes));
    }
    return std::move(found_);
  }

 private:
  void open(const State& state, size_t size) {
    const size_t first = take_idle_steps(state, individuals_in(form_, state.pool, size));
    for (const bool lenient : {false, true}) {
      if (!form_.chances[lenient]) continue;
      splitter_.split(state.pool, size, lenient);
      pace_.spend(size * form_.columns * (form_.dynamic ? 16 : 1));
      for_each_bit(state.unused, words_, [&](u32 criterion) {
        const Weights::Stage& stage = weights_.stages[weights_.stage_of[criterion]];
        const size_t from = std::max(stage.first, first) + 1;
        const size_t to = std::min(stage.last, steps_) + 1;
        if (from >= to) return;
        child_.clear();
        for (size_t w = 0; w < words_for(size); ++w) {
          const u64 kept = splitter_.survivors(form_.column_of[criterion], w);
          for_each_bit(&kept, 1,
                       [&](u32 member) { child_.push_back(state.pool[64 * w + member]); });
        }
        unused_.assign(state.unused, state.unused + words_);
        clear_bit(unused_.data(), criterion);
        pass_on(from, to, weights_.of[criterion] * form_.chances[lenient]);
      });
    }
  }

  // Moves the state's masses along its idle steps, and returns the first step that has any. It sets
  // `passed_` to what a criterion of the set takes away, for each unit of its weight.
  size_t take_idle_steps(const State& state, size_t individuals) {
    in_set_.assign(weights_.stages.size(), {});
    for_each_bit(state.unused, words_, [&](u32 criterion) {
      InSet& own = in_set_[weights_.stage_of[criterion]];
      ++own.count;
      own.weight += weights_.of[criterion];
    });
    double* const masses = state.masses;
    const size_t first = std::find_if(masses, masses + steps_, [](double m) { return m; }) - masses;
    for (size_t step = first, at = 0; step < steps_; ++step) {
      while (step >= weights_.stages[at].last) ++at;
      passed_[step + 1] = 0;
      if (!masses[step]) continue;
      const Weights::Stage& stage = weights_.stages[at];
      const double idle = double(stage.last - step - in_set_[at].count) * stage.common;
      const double per_weight = masses[step] / (idle + in_set_[at].weight);
      passed_[step + 1] = per_weight;
      masses[step + 1] += per_weight * idle;
      found_.pooled[step] += masses[step] * individuals;
    }
    found_.ended[steps_] += masses[steps_];
    pace_.spend(8 * steps_);
    return first;
  }

  // Gives `weight` times a range of `passed_` to the state of `child_` and `unused_`.
  void pass_on(size_t from, size_t to, double weight) {
    pace_.spend(100 + 4 * child_.size() + (to - from));
    const auto add_to = [&](double* masses) {
      for (size_t step = from; step < to; ++step) masses[step] += weight * passed_[step];
    };
    if (std::all_of(&passed_[from], passed_.data() + to, [](double m) { return !m; })) return;
    if (ending_.ends(child_.data(), child_.size())) return add_to(found_.ended.data());
    const bool may_split = from < steps_ && child_.size() > 1;
    if (may_split && (pool_is_key_ || drop_idle())) return add_to(state_of_child().masses);
    const size_t individuals = individuals_in(form_, child_.data(), child_.size());
    for (size_t step = from; step < to; ++step)
      found_.add_stuck(step, weight * passed_[step], individuals);
  }

  // Brings `unused_` into the one form that all equivalent sets have. Returns whether any of its
  // criteria is not idle.
  bool drop_idle() {
    looker_.find_live(child_.data(), child_.size());
    pace_.spend(child_.size() * form_.columns / 8 + 4 * weights_.of.size());
    const auto is_idle = [&](u32 criterion) { return !looker_.splits(form_.column_of[criterion]); };
    u64* const unused = unused_.data();
    bool any_live = false;
    for_each_bit(unused, words_, [&](u32 criterion) {
      any_live |= !is_idle(criterion);
      if (is_idle(criterion) && weights_.is_common[criterion]) clear_bit(unused, criterion);
    });
    // Of the other idle criteria that are alike, the first ones stand for those that are unused.
    for (const Array<u32>& alike : weights_.others_alike) {
      size_t left = 0;
      for (u32 criterion : alike) left += is_idle(criterion) && has_bit(unused, criterion);
      for (u32 criterion : alike) {
        if (!is_idle(criterion)) continue;
        clear_bit(unused, criterion);
        if (left) set_bit(unused, criterion), --left;
      }
    }
    return any_live;
  }

  const State& state_of_child() {
    const size_t key_words = pool_is_key_ ? 0 : words_;
    u64 hash = hash_words(unused_.data(), key_words);
    for (u32 row : child_) hash = mix(hash, row);
    size_t in_set = 0;
    for (size_t w = 0; w < key_words; ++w) in_set += count_bits(unused_[w]);
    Shelf& shelf = shelves_[{child_.size(), in_set}];
    const u32 number = shelf.index.find_or_add(weaken(hash), shelf.arena, [&](u32 other) {
      const State& state = shelf.states[other];
      return std::equal(child_.begin(), child_.end(), state.pool) &&
             std::equal(state.unused, state.unused + key_words, unused_.data());
    });
    if (number == shelf.states.size()) {
      if (pool_is_key_) drop_idle();
      Arena& arena = shelf.arena;
      shelf.states.push_back({arena.extend(child_.data(), child_.size(), child_.size()),
                              arena.extend(unused_.data(), words_, words_),
                              arena.take<double>(steps_ + 1)});
    }
    return shelf.states[number];
  }

  // The criteria of one phase in a state's set.
  struct InSet {
    size_t count;
    double weight;
  };

  const Form& form_;
  const Ending ending_;
  const Weights weights_;
  const size_t steps_, words_;
  const bool pool_is_key_;  // Whether a state's set follows from its pool.
  const Cuts cuts_;
  Splitter splitter_, looker_;
  Pace pace_;
  Depths found_;
  Map<std::pair<size_t, size_t>, Shelf> shelves_;
  Array<double> passed_;
  Array<InSet> in_set_;
  Pool child_;
  Array<u64> unused_;
};

}  // namespace

Depths count_depths(const Form& form, const Deck& deck, Ending ending, double most_pools,
                    Limits& limits) {
  return DepthSweep(form, deck, ending, limits).run(most_pools, limits);
}

}  // namespace lexprob

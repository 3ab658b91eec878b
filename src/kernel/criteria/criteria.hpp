// Questions about the criteria: how many a selection uses, and what changes without one.
//
// The other engines merge equal criteria into one column, and skip the steps that remove no one.
// Here every criterion is a step of its own.
#pragma once

#include "sample/selector.hpp"

namespace lexprob {

// Returns a deck with a card for each criterion. `weights` has one above zero for each, or none.
inline Deck deck_of_criteria(const Form& form, Array<double> weights) {
  Deck deck;
  deck.weights = std::move(weights);
  const Array<u32>& column_of = form.column_of;
  Array<u32> criteria = numbers_below(column_of.size());
  sort_stably(criteria.begin(), criteria.end(),
              [&](u32 a, u32 b) { return column_of[a] < column_of[b]; });
  auto next = criteria.begin();
  for (const Phase& phase : form.phases) {
    while (next != criteria.end() && column_of[*next] < phase.last) deck.cards.push_back(*next++);
    deck.end_phase();
  }
  return deck;
}

// The most criteria that a selection uses.
inline size_t most_steps(const Form& form) {
  return form.depth ? form.depth : form.column_of.size();
}

// A selection ends early once all the rows of its pool have the same label, other than kNoRow.
struct Ending {
  const u32* labels;

  bool ends(const u32* pool, size_t size) const {
    const u32 label = labels[*pool];
    const auto shares_it = [&](u32 row) { return labels[row] == label; };
    return label != kNoRow && std::all_of(pool + 1, pool + size, shares_it);
  }
};

inline size_t individuals_in(const Form& form, const u32* pool, size_t size) {
  size_t individuals = 0;
  for (size_t k = 0; k < size; ++k) individuals += form.copies[pool[k]];
  return individuals;
}

// Adds up selections, or their chances, by the number of steps that they have taken.
class Depths {
 public:
  explicit Depths(size_t steps) : ended(steps + 1), pooled(steps + 1), stuck_(steps + 1) {}

  // For selections whose pool can neither shrink nor end them, so that they take all the steps.
  void add_stuck(size_t step, double mass, size_t individuals) {
    ended.back() += mass;
    stuck_[step] += mass * individuals;
  }

  // Returns `ended`, followed by `pooled` for each step.
  Array<double> table() const {
    Array<double> both = ended;
    double stuck = 0;
    for (size_t step = 0; step + 1 < pooled.size(); ++step)
      both.push_back(pooled[step] + (stuck += stuck_[step]));
    return both;
  }

  Array<double> ended;   // The selections that end after so many steps.
  Array<double> pooled;  // The individuals in the pools of those that go on from there.

 private:
  Array<double> stuck_;
};

// Returns the exact chances. Past the work of `most_pools` of the sweep, it throws Stop::work.
Depths count_depths(const Form& form, const Deck& deck, Ending ending, double most_pools,
                    Limits& limits);

// Random orderings of the criteria. Several threads may draw at once.
class Orderings {
 public:
  // The form must outlive this.
  Orderings(const Form& form, Array<double> weights, Limits& limits)
      : form(form), deck(deck_of_criteria(form, std::move(weights))), leaders(form, limits) {}

  Depths depths(Ending ending, size_t count, u64 seed, Limits& limits) const;

  // Runs each ordering with all criteria, and without each in turn. Without one, a selection takes
  // at most `steps_without`. Final ties are shared by individuals. It returns four numbers for
  // each change of winner: the ordering, the criterion, and the row that wins with and without it.
  Array<u32> changes(size_t steps_without, size_t count, u64 seed, Limits& limits) const;

  // The memory that this and its form hold.
  size_t bytes() const {
    return form.bytes() + leaders.bytes() + bytes_of(deck.cards, deck.ends, deck.weights);
  }

  const Form& form;
  const Deck deck;
  const Leaders leaders;
};

}  // namespace lexprob

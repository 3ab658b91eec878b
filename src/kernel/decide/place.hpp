// Where an ordering has got to. Every yes is checked by taking its steps here, one by one.
#pragma once

#include <stdexcept>

#include "form/survey.hpp"

namespace lexprob {

inline bool holds(const Pool& pool, u32 row) {
  return std::binary_search(pool.begin(), pool.end(), row);
}

inline bool outranked(const Form& form, u32 row, const Pool& pool) {
  const u32 tier = form.tiers[row];
  return tier && std::any_of(pool.begin(), pool.end(), [&](u32 j) { return form.tiers[j] < tier; });
}

inline void require_replay(bool passed) {
  if (!passed) throw std::logic_error("a witness failed its replay; please report this");
}

struct Place {
  explicit Place(const Form& form)
      : pool(form.everyone()), unused(all_bits(form.columns)), steps_left(form.steps()) {}

  Place(const Form& form, const Pool& pool, const Array<u32>& unused_columns, size_t steps_left)
      : pool(pool), unused(words_for(form.columns)), steps_left(steps_left) {
    for (u32 column : unused_columns) set_bit(unused.data(), column);
  }

  // The place that `steps` lead to from another. They must be ones that selection can draw.
  Place(const Form& form, const Place& from, const Array<Step>& steps, Stepper& stepper, Pace& pace)
      : unused(from.unused), steps_left(from.steps_left) {
    if (steps.empty()) pool = from.pool;
    for (const Step& step : steps) {
      const Phase phase = form.phase_of(form.steps() - steps_left);
      const bool in_turn = phase.first <= step.column && step.column < phase.last;
      require_replay(steps_left && in_turn && has_bit(unused.data(), step.column));
      const Pool& before = pool.empty() ? from.pool : pool;
      pace.spend(8 * before.size() + 64);
      stepper.apply(before, step.column, step.lenient, pool);
      clear_bit(unused.data(), step.column);
      --steps_left;
    }
  }

  // Whether no further step can change the pool.
  bool is_final() const { return pool.size() == 1 || !steps_left; }
  bool selects(const Form& form, u32 row) const {
    return is_final() && holds(pool, row) && !outranked(form, row, pool);
  }

  Pool pool;
  Array<u64> unused;
  size_t steps_left;
};

}  // namespace lexprob

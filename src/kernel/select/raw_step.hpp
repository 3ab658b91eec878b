// One step of selection on raw scores, under every rule.
#pragma once

#include "select/survivors.hpp"

namespace lexprob {

// While a large pool holds one of a column's leaders, a step is the intersection of two sets.
// Otherwise it reads the scores of the pool's members. Both give the same pool.
//
// If no one passes a step, all stay. That happens under static epsilon, and if all scores are NaN.
class RawStepper {
 public:
  // Pools of fewer than `least_in_set` take no step as sets.
  RawStepper(size_t rows, const Rule& rule, size_t least_in_set, Limits& limits)
      : is_static_(rule.is_static),
        is_dynamic_(rule.epsilon && rule.epsilon->dynamic),
        least_in_set_(least_in_set),
        pace_(limits),
        scores_(rows),
        spare_(is_dynamic_ ? room_for_mad(rows) : 0) {}

  // A step is `lenient` if it uses an epsilon.
  void step(Survivors& pool, const Column& column, bool lenient) {
    pace_.spend(16 + 2 * pool.size());
    const bool tries_sets = column.lasts() && pool.size() >= least_in_set_ && pool.suits_sets();
    if (tries_sets && step_by_sets(pool, column, lenient)) return;
    const double best = column.read(pool.list(), pool.size(), scores_.data());
    pool.keep_from(cut_off_for(column, pool.size(), best, lenient), scores_.data());
  }

 private:
  // Returns whether the sets settle the step.
  bool step_by_sets(Survivors& pool, const Column& column, bool lenient) const {
    const Column::FirstStep& first = column.first_step();
    const Column::Passing& passing = first.survivors(lenient);
    if (pool.size() == column.entrants()) {
      if (passing.size) pool.start(passing);
      return true;
    }
    if (!is_static_) {
      const u64* const leaders = first.leaders.set.data();
      const size_t leading = pool.count_in(leaders);
      if (!leading) return first.has_two_levels;
      // The MAD of a majority is zero.
      const bool mad_is_idle = is_dynamic_ && (first.has_two_levels || 2 * leading > pool.size());
      if (!lenient || mad_is_idle || leading == pool.size()) {
        pool.keep(leaders, leading);
        return true;
      }
      if (is_dynamic_) return false;
    }
    if (const size_t count = pool.count_in(passing.set.data()))
      pool.keep(passing.set.data(), count);
    return true;
  }

  double cut_off_for(const Column& column, size_t size, double best, bool lenient) {
    if (is_static_) return column.first_step().survivors(lenient).cut_off;
    const double* const scores = scores_.data();
    const auto is_best = [best](double score) { return score == best; };
    if (!lenient || std::all_of(scores, scores + size, is_best)) return best;
    if (is_dynamic_) return column.dynamic_cut_off(scores, size, best, spare_.data());
    return column.fixed_cut_off(scores, size, best);
  }

  const bool is_static_, is_dynamic_;
  const size_t least_in_set_;
  Pace pace_;
  Buffer<double> scores_, spare_;
};

}  // namespace lexprob

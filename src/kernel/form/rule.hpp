// A rule, as far as building a form needs it. One rule serves any number of populations.
#pragma once

#include "form/form.hpp"

namespace lexprob {

struct Rule {
  Array<bool> maximize;  // Per criterion.
  std::optional<Epsilon> epsilon;
  bool is_static = false;
  std::array<double, 2> chances{0, 1};  // As in a form.
  size_t depth = 0;
  Array<double> weights;  // Per criterion, or none if all are equal.
  Array<u32> tiers;       // Per individual, or none if all are equal.
  bool distinct = false;
  Array<u32> priorities;  // Per criterion, lowest first, or none if all are equal.

  size_t bytes() const {
    return bytes_of(weights, tiers, priorities) + (epsilon ? bytes_of(epsilon->sizes) : 0);
  }
};

// Turns the ranks that `rank_scores` gave into the normal form.
inline void complete(Form& form, const Rule& rule, Limits& limits) {
  form.depth = rule.depth;
  form.chances = rule.chances;
  // A MAD never ties two levels alone: fact 2 of form/tolerance.hpp.
  for (size_t c = 0; rule.epsilon && rule.epsilon->dynamic && c < form.columns; ++c)
    form.dynamic |= form.levels(c) > 2;
  if (rule.is_static) make_static(form);
  merge(form, rule.tiers, rule.distinct, rule.weights, rule.priorities, limits);
}

}  // namespace lexprob

// The exact engines. Each returns one mass per row.
#pragma once

#include "count/arithmetic.hpp"
#include "form/step.hpp"

namespace lexprob {

struct Scope {
  u32 focus = kNoRow;            // If set, only this row's mass means anything in the answer.
  double most_pools = INFINITY;  // Past this many the engine throws Stop::work.
};

template <class Arithmetic>
using Masses = Array<typename Arithmetic::Value>;

// The shared sweep, for a fixed epsilon or none. Under truncation the shuffle must be uniform.
template <class Arithmetic>
Masses<Arithmetic> sweep(const Form&, Arithmetic&, const Scope&, Limits&);

// The sweep with a ledger per pool, for every rule.
template <class Arithmetic>
Masses<Arithmetic> sweep_ledgers(const Form&, Arithmetic&, const Scope&, Limits&);

// The one-individual counter, for a plain form and a focus.
template <class Arithmetic>
Masses<Arithmetic> count_one(const Form&, Arithmetic&, const Scope&, Limits&);

// The pruned recursion, for every rule.
template <class Arithmetic>
Masses<Arithmetic> recurse(const Form&, Arithmetic&, const Scope&, Limits&);

// Shares `mass` among a final pool, by calling `give(member, mass)`.
template <class Arithmetic, class Give>
void share_tie(const Form& form, Arithmetic& numbers, const u32* pool, size_t size,
               typename Arithmetic::Value mass, Give give) {
  const Tie tie(form, pool, size);
  const auto each = numbers.per_ticket(tie.tickets);
  for (size_t k = 0; k < size; ++k)
    if (form.tiers[pool[k]] == tie.tier)
      give(k, numbers.times(mass, numbers.times(each, numbers.whole(form.tickets[pool[k]]))));
}

#define LEXPROB_ENGINE(engine)                                                     \
  template Masses<Floats> engine(const Form&, Floats&, const Scope&, Limits&);     \
  template Masses<Residues> engine(const Form&, Residues&, const Scope&, Limits&); \
  template Masses<Tape> engine(const Form&, Tape&, const Scope&, Limits&);

}  // namespace lexprob

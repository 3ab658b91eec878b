// Shortens a solver's refutation, and finds the reasons that make each step easy to check.
#pragma once

#include "support/limits.hpp"

namespace lexprob {

using Clause = Array<int>;

// A clause that is needed, with the earlier ones from which it follows by unit propagation, in the
// order in which they do so. A given clause has none. Clauses go by their place in the input.
struct Inference {
  u32 clause;
  Array<u32> reasons;
};

// The first `given` of the `clauses` are a formula, and the rest a solver's lemmas, of which the
// last is empty. Returns what that one rests on, in the order of the input.
Array<Inference> trim_refutation(Array<Clause> clauses, size_t given, Pace& pace);

}  // namespace lexprob

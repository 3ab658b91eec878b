// A solver's plan: the facts that it wants to hold of a witness. See encodings/lazy.md.
#pragma once

#include "contest/bound.hpp"

namespace lexprob {

// A statement about the step of one column in a witness. It is a variable of the formula.
struct Fact {
  enum Kind {
    cut,     // It uses epsilon, and makes the one cut in `cuts` or a higher one.
    spared,  // It uses epsilon, and its helper would survive at least one of `cuts`.
    strict,  // It goes without epsilon.
    early,   // It is taken while someone in the pool outranks the row.
  } kind;
  u32 column;
  Array<Cut> cuts = {};

  u32 level() const { return std::get<1>(cuts[0]); }
};

// In every witness in which all the premises hold, one of the options does.
struct Lemma {
  Array<Fact> premises, options;
  Pool rivals;  // Those whom it rests on.
};

// What came of a plan: a witness, or else lemmas that the plan breaks.
struct Result {
  std::optional<Array<Step>> witness;
  Array<Lemma> lemmas;
};

// Follows one plan after another for a row.
class Planner {
 public:
  Planner(const RankIndex& index, u32 row, Pace& pace) : contest(index, row, pace) {}

  // Tries the plan in which only these facts hold.
  Result follow(const Array<Fact>& facts, Pace& pace) const;
  // Returns up to `most` lemmas that the empty plan breaks, each for other rivals.
  Array<Lemma> survey(size_t most, Pace& pace) const;
  // Follows up to `rounds` plans without a solver: each takes the first option of every lemma.
  std::optional<Array<Step>> guess(size_t rounds, Pace& pace) const;
  // Returns the helpers that a fact of the kind `cut` or `spared` holds of.
  RowSet helpers_meeting(const Fact& fact) const;
  size_t bytes() const;

  const Contest contest;

 private:
  Assumptions read(const Array<Fact>& facts, Array<Lemma>& conflicts, Pace& pace) const;
  Lemma explain(Assumptions assumed, const Bound& stuck, Pace& pace) const;
  RowSet helpers_at(u32 column, u32 level) const { return contest.helpers(column, level - 1); }
};

// Runs a real selection that follows a plan, and returns its steps if the row wins it.
std::optional<Array<Step>> attempt(const Contest& contest, const Assumptions& plan, Pace& pace);

}  // namespace lexprob

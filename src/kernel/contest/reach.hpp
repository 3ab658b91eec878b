// The bound of reachable cuts: a helper counts only if it can still be in when its step is taken.
#pragma once

#include "contest/bound.hpp"

namespace lexprob {

// Why some helpers cannot be in the pool when a column is taken. The row's own stands for a strict
// step.
struct Setback {
  u32 column;
  Pool helpers;
  Pool rivals;      // They are in the way,
  Array<Cut> cuts;  // unless one of these is made, which would remove each of the helpers.
};

// Why a row has no witness.
struct Reaches {
  Array<Cut> claims;  // No witness cuts higher than this on these columns,
  Array<Setback> setbacks;
  Array<u32> taken;  // and then the closure gets no further than these columns and this pool.
  Pool stuck;
};

// Returns nothing if the bound lets the row through.
std::optional<Reaches> refute_by_reaches(const Contest& contest, Pace& pace);

}  // namespace lexprob

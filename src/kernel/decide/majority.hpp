// A proof of no under dynamic epsilon, by who else has to be in the pool.
//
// A rival that is at least as good as the row on all unused columns stays as long as the row does.
// Where it is better, the row survives only if half of the pool is no better than the row, and
// someone is far worse: facts 2 and 3 of form/tolerance.hpp. But each of those others keeps with it
// all who are at least as good as the worse of the two on every column, and these may outnumber it.
#pragma once

#include "decide/place.hpp"

namespace lexprob {

// Returns an unused column that can never be passed. The rivals `staying` stay with `row`.
std::optional<u32> outnumbered_on(const Form& form, u32 row, const Place& here, const Pool& staying,
                                  Pace& pace);

}  // namespace lexprob

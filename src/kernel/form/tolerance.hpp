// The one place that judges whether two scores tie under an epsilon. The rule:
//
//   A gap of at most epsilon ties, and a gap of twice epsilon or more does not. One in between ties
//   if rounding can explain the excess: half a unit in the last place of each number involved.
//   A whole number that its dtype holds exactly has no rounding.
//
// It is applied in exact arithmetic, so that it is the same on every machine. Two facts follow,
// and the engines' shortcuts rest on no others:
//
//   1. Floors rise with the rank, since a score plus or minus its rounding never passes the next.
//   2. A MAD ties no one in a pool with only two levels, since it is at most half their gap.
#pragma once

#include "form/form.hpp"

namespace lexprob {

// A rank and how many individuals have it.
struct Level {
  u32 rank, count;
};

// Returns the lowest of the ascending `levels` that is within their MAD of the highest.
u32 floor_within_mad(const Form& form, size_t column, const std::vector<Level>& levels);

}  // namespace lexprob

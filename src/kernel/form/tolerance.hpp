// The one place that judges whether two scores tie under an epsilon. The rule:
//
//   A gap of at most epsilon ties, and a gap of twice epsilon or more does not. One in between ties
//   if rounding can explain the excess: half a unit in the last place of each number involved.
//   A whole number that its dtype holds exactly has no rounding.
//
// It is applied in exact arithmetic, so that it is the same on every machine. Three facts follow,
// and the engines' shortcuts rest on no others:
//
//   1. Floors rise with the rank, since a score plus or minus its rounding never passes the next.
//   2. A MAD is at most half of a pool's range. So it never ties the lowest level to the highest.
//   3. A MAD is at most the gap from the median to the highest. So it ties a score under the median
//      only if rounding can explain that the score is under it.
#pragma once

#include "form/form.hpp"

namespace lexprob {

// A rank and how many individuals have it.
struct Level {
  u32 rank, count;
};

struct ColumnFloors {
  Array<u32> floors;
  double epsilon;  // What the column's epsilon came to.
};

// An epsilon. A MAD is kept as the four ranks that give it, since no double need hold it.
struct Tolerance {
  enum { none, fixed, mad, all_finite, all } kind = none;
  double about = 0;       // A fixed epsilon, or the MAD as doubles give it.
  double size = 0;        // The sizes of the numbers that it comes from, added up.
  u32 middle[2] = {};     // The median is the mean of these,
  u32 deviating[2] = {};  // and the MAD is the mean distance of these from it.
};

// The same for scores that have not been ranked. Higher ones are better.
class Margin {
 public:
  Margin(double epsilon, Precision precision);
  // That of the MAD of some scores. This sorts them, and so is for the close calls alone.
  Margin(const double* scores, size_t count, Precision precision);

  // `other` must be under `best`.
  bool ties(double best, double other) const;

 private:
  Precision precision_;
  Tolerance tolerance_;
  // The scores that the ranks of the tolerance stand for, and room for the two that are compared.
  std::array<double, 8> values_{};
};

// Returns the floors of one column, given its distinct `values` and the rank of each of its `rows`.
ColumnFloors floors_within(const Epsilon& epsilon, size_t column, const Array<double>& values,
                           const u64* ranks, size_t rows);

// Returns the lowest of the ascending `levels` that is within their MAD of the highest.
u32 floor_within_mad(const Form& form, size_t column, const Array<Level>& levels);

// Returns a rank above which no best score can tie with `own`, in any pool that has no rank under
// `lowest`. By fact 2, `own` has to be in the upper half of the range.
u32 highest_within_mad(const Form& form, size_t column, u32 own, u32 lowest);

// Returns a rank such that `own` is removed from any pool in which most are above that rank, and
// none is above `best`. By fact 3 this is `own`, unless the next ranks are within rounding of it.
u32 highest_like(const Form& form, size_t column, u32 own, u32 best);

// The scores of a dynamic form as floats, which settle a step unless it is a close call. A cell is
// about its gap to the column's best, and cells of different ranks always differ.
//
// Let floats give a pool's median gap m, and the bar: its best's gap plus its MAD. The rule agrees
// with the bar on each cell that is farther from it than m * `relative` + `absolute`, and on every
// cell if m is under `exact_under`. Nothing is promised from `kLargestMedian` on.
struct Gaps {
  static constexpr float kLargestMedian = 0x1p60f;

  Gaps() = default;
  Gaps(const Form& form, Limits& limits);

  Buffer<float> cells;                           // Rows x columns.
  Array<float> relative, absolute, exact_under;  // Per column.
};

}  // namespace lexprob

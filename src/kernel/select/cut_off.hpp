// Where a step with epsilon cuts a pool of raw scores. Doubles settle all but the close calls, and
// the rule of form/tolerance.hpp settles those.
#pragma once

#include "form/tolerance.hpp"
#include "select/matrix.hpp"

namespace lexprob {

// An epsilon as doubles give it.
struct RoughEpsilon {
  double about;
  double size;    // At least that of the numbers that it comes from.
  bool is_exact;  // Whether a score minus this needs no rounding, and none is forgiven.

  static RoughEpsilon fixed(double epsilon) { return {epsilon, epsilon, !epsilon}; }
};

inline size_t room_for_mad(size_t count) { return 2 * (count + kPadding); }

// Returns the MAD of some scores. `spare` needs `room_for_mad`.
RoughEpsilon rough_mad(const double* scores, size_t count, double best, Precision precision,
                       double* spare);

template <class Holds>
size_t count_where(const double* scores, size_t count, Holds holds) {
  const auto loop = [=](auto) {
    size_t found = 0;
    for (size_t k = 0; k < count; ++k) found += holds(scores[k]);
    return found;
  };
  // For a handful of scores, calling the vector code takes longer than it saves.
  return count <= 8 ? loop(Portable{}) : vectorized(loop);
}

// Returns a cut-off that the survivors among some scores reach, and no others. `exact()` returns
// the same epsilon as a `Margin`, and is called only for a close call.
template <class Exact>
double cut_off(const double* scores, size_t count, double best, const RoughEpsilon& epsilon,
               Precision precision, Exact exact) {
  const double bar = best - epsilon.about;
  if (epsilon.is_exact) return bar;
  const double doubt =
      (std::abs(best) + epsilon.size) * precision.doubt() + precision.least_doubt();
  const bool is_finite = std::isfinite(bar) && std::isfinite(doubt);
  const double lowest = is_finite ? bar - doubt : kWorst;
  double cut = is_finite ? std::min(bar + doubt, best) : best;
  const auto is_close = [=](double score) { return (score >= lowest) & (score < cut); };
  if (!count_where(scores, count, is_close)) return cut;

  const Margin margin = exact();
  double refused = std::numeric_limits<double>::quiet_NaN();
  for (size_t k = 0; k < count; ++k) {
    const double score = scores[k];
    if (!(score >= lowest && score < cut) || score <= refused) continue;
    if (margin.ties(best, score)) cut = score;
    else refused = score;
  }
  return cut;
}

}  // namespace lexprob

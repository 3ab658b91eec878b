#include "select/cut_off.hpp"

#include "select/median.hpp"

namespace lexprob {
namespace {

// Doubles hold the quarters of sums of a few whole numbers up to here.
constexpr double kLargestExact = 0x1p48;

bool are_whole(const double* scores, size_t count, Precision precision) {
  const double largest = std::min(double(u64{1} << precision.digits), kLargestExact);
  // Adding this rounds a smaller number to a whole one.
  constexpr double kShift = 0x1.8p52;
  const auto is_whole = [largest](double score) {
    return (score + kShift - kShift == score) & (std::abs(score) <= largest);
  };
  return is_whole(*scores) && count_where(scores, count, is_whole) == count;
}

// Returns the MAD of whole numbers by counting their gaps to the best, if the median is near that.
std::optional<double> mad_by_counting(const double* scores, size_t count, double best) {
  constexpr int kFar = 127;
  // Neighbours are often equal, and would wait for each other at the same counter.
  u32 counts[kFar + 1] = {}, odd_counts[kFar + 1] = {};
  const auto gap = [&](size_t k) { return int(std::min<double>(best - scores[k], kFar)); };
  for (size_t k = 0; k + 1 < count; k += 2) ++counts[gap(k)], ++odd_counts[gap(k + 1)];
  if (count % 2) ++counts[gap(count - 1)];
  for (int own = 0; own <= kFar; ++own) counts[own] += odd_counts[own];

  // Returns the sum of the two middle values, given how many have each value from zero up.
  const auto middle_sum = [count](auto how_many) {
    int value = 0;
    size_t seen = how_many(0);
    while (seen <= (count - 1) / 2) seen += how_many(++value);
    const int low = value;
    while (seen <= count / 2) seen += how_many(++value);
    return low + value;
  };
  const int twice_median = middle_sum([&](int own) { return counts[own]; });
  // No score that is farther from the median than the best is has a say.
  if (twice_median >= kFar) return std::nullopt;
  const int below = twice_median / 2, above = twice_median - below;
  const int steps = middle_sum([&](int away) {
    return counts[below - away] + (away || above > below ? counts[above + away] : 0);
  });
  return (steps + above - below) / 2.0;
}

}  // namespace

RoughEpsilon rough_mad(const double* scores, size_t count, double best, Precision precision,
                       double* spare) {
  constexpr RoughEpsilon kUnknown{-kWorst, -kWorst, false};
  double* const other_spare = spare + count + kPadding;
  return vectorized([&](auto) {
    const bool is_exact = are_whole(scores, count, precision);
    if (const auto mad = is_exact ? mad_by_counting(scores, count, best) : std::nullopt)
      return RoughEpsilon{*mad, *mad, true};
    const auto as_number = [](double score) { return score == score ? score : kWorst; };
    std::transform(scores, scores + count, spare, as_number);
    const auto [low, high] = middle_of(spare, count, other_spare);
    if (!std::isfinite(low) || !std::isfinite(high)) return kUnknown;
    const double median = low == high ? low : low / 2 + high / 2;
    for (size_t k = 0; k < count; ++k) spare[k] = std::abs(as_number(scores[k]) - median);
    const auto [near, far] = middle_of(spare, count, other_spare);
    if (low == high && !far) return RoughEpsilon::fixed(0);
    const double mad = (near + far) / 2;
    return RoughEpsilon{mad, std::abs(low) + std::abs(high) + 4 * mad, is_exact};
  });
}

}  // namespace lexprob

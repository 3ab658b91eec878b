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

}  // namespace

RoughEpsilon rough_mad(const double* scores, size_t count, Precision precision, double* spare) {
  constexpr RoughEpsilon kUnknown{-kWorst, -kWorst, false};
  double* const other_spare = spare + count + kPadding;
  return vectorized([&](auto) {
    const auto as_number = [](double score) { return score == score ? score : kWorst; };
    std::transform(scores, scores + count, spare, as_number);
    const auto [low, high] = middle_of(spare, count, other_spare);
    if (!std::isfinite(low) || !std::isfinite(high)) return kUnknown;
    const double median = low == high ? low : low / 2 + high / 2;
    for (size_t k = 0; k < count; ++k) spare[k] = std::abs(as_number(scores[k]) - median);
    const auto [near, far] = middle_of(spare, count, other_spare);
    if (low == high && !far) return RoughEpsilon::fixed(0);
    const double mad = (near + far) / 2;
    return RoughEpsilon{mad, std::abs(low) + std::abs(high) + 4 * mad,
                        are_whole(scores, count, precision)};
  });
}

}  // namespace lexprob

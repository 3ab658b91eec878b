// Hoare's selection, without the mispredicted branches that take most of std::nth_element's time.
#include "select/median.hpp"

#include <array>
#include <limits>

#include "support/random.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace lexprob {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
// Among so few values, comparing all pairs is quicker than splitting again.
constexpr size_t kMostCompared = 24;

struct Split {
  size_t below = 0, above = 0;
};

// Leaves the values under the pivot in `values`, and writes those over it to `above`.
Split split(Portable, double* values, size_t count, double pivot, double* above) {
  Split found;
  for (size_t k = 0; k < count; ++k) {
    const double value = values[found.below] = above[found.above] = values[k];
    found.below += value < pivot;
    found.above += value > pivot;
  }
  return found;
}

#ifdef __x86_64__
// For each set of a vector's four doubles, the order of 32-bit lanes that brings them to its front.
constexpr auto kToFront = [] {
  std::array<std::array<int, 8>, 16> orders{};
  for (int set = 0; set < 16; ++set)
    for (int lane = 0, next = 0; lane < 8; ++lane)
      if (set >> lane / 2 & 1) orders[set][next++] = lane;
  return orders;
}();

// Writes the `chosen` of four values, and returns their number.
[[gnu::target("avx2,popcnt")]] size_t put(__m256d four, __m256d chosen, double* to) {
  const int set = _mm256_movemask_pd(chosen);
  const __m256i order = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(kToFront[set].data()));
  _mm256_storeu_pd(to, __m256d(_mm256_permutevar8x32_ps(__m256(four), order)));
  return count_bits(set);
}

[[gnu::target("avx2,popcnt")]] Split split(Avx2, double* values, size_t count, double pivot,
                                           double* above) {
  const __m256d pivots = _mm256_set1_pd(pivot);
  _mm256_storeu_pd(values + count, pivots);
  Split found;
  for (size_t k = 0; k < count; k += 4) {
    const __m256d four = _mm256_loadu_pd(values + k);
    found.below += put(four, _mm256_cmp_pd(four, pivots, _CMP_LT_OQ), values + found.below);
    found.above += put(four, _mm256_cmp_pd(four, pivots, _CMP_GT_OQ), above + found.above);
  }
  return found;
}
#endif

// Returns the values that have the place `wanted` in ascending order, and the place after it. The
// value at a place is the highest of those that have at most so many under them.
template <class Isa>
Middle by_all_pairs(double* values, size_t count, size_t wanted) {
  using Row = Lanes<double, Isa>;
  using Counts = typename Lanes<std::int64_t, Isa>::Vector;
  std::fill_n(values + count, Row::count, *values);
  Row low, high;
  low.v = high.v = low.v - kInfinity;
  for (size_t first = 0; first < count; first += Row::count) {
    const Row own(values + first);
    Counts under{};
    for (size_t k = 0; k < count; ++k) under -= Counts(own.v > values[k]);
    low.v = (under <= std::int64_t(wanted)) & (own.v > low.v) ? own.v : low.v;
    high.v = (under <= std::int64_t(wanted + 1)) & (own.v > high.v) ? own.v : high.v;
  }
  Middle found{-kInfinity, -kInfinity};
  for (size_t lane = 0; lane < Row::count; ++lane)
    found = {std::max<double>(found.low, low.v[lane]), std::max<double>(found.high, high.v[lane])};
  return found;
}

}  // namespace

Middle middle_of(double* values, size_t count, double* spare) {
  const bool is_odd = count % 2;
  const Middle found = vectorized([=](auto isa) mutable -> Middle {
    size_t wanted = (count - 1) / 2;
    double next_above = kInfinity;  // The lowest of those that were dropped for being too high.
    for (Random random(0, 0); count > kMostCompared;) {
      const auto any = [&] { return values[random.below(count)]; };
      const double a = any(), b = any(), c = any();
      const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
      const auto [below, above] = split(isa, values, count, pivot, spare);
      const size_t not_above = count - above;
      if (wanted < below) {
        count = below;
        next_above = pivot;
      } else if (wanted >= not_above) {
        std::swap(values, spare);
        count = above;
        wanted -= not_above;
      } else if (wanted + 1 < not_above) {
        return {pivot, pivot};
      } else {
        return {pivot, above ? *std::min_element(spare, spare + above) : next_above};
      }
    }
    const auto [low, high] = by_all_pairs<decltype(isa)>(values, count, wanted);
    return {low, wanted + 1 < count ? high : next_above};
  });
  return {found.low, is_odd ? found.low : found.high};
}

}  // namespace lexprob

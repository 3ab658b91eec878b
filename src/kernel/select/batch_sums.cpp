#include "select/batch_sums.hpp"

namespace lexprob {
namespace {

// So many rows are summed at a time, which keeps them in the nearest cache for all their terms.
constexpr size_t kBlock = 64;

// Adds `term` to `sum`, and returns exactly what rounding left out. This is Knuth's two-sum.
double add(double& sum, double term) {
  const double before = sum;
  sum += term;
  const double taken = sum - before;
  return (before - (sum - taken)) + (term - taken);
}

// A sum of any finite doubles, as an integer in units of the smallest of them.
class LongSum {
 public:
  void add(double term) {
    const u64 bits = same_bits<u64>(term), fraction = bits & (kLeadingBit - 1);
    const unsigned exponent = bits >> 52 & 0x7FF, place = std::max(exponent, 1u) - 1;
    u128 digits = u128(exponent ? fraction | kLeadingBit : fraction) << place % 32;
    for (size_t k = place / 32; digits; ++k, digits >>= 32)
      limbs_[k] += term < 0 ? -std::int64_t{u32(digits)} : std::int64_t{u32(digits)};
  }

  double rounded() {
    carry();
    const double sign = limbs_[kLimbs - 1] < 0 ? -1 : 1;
    if (sign < 0) {
      for (std::int64_t& limb : limbs_) limb = -limb;
      carry();
    }
    size_t top = kLimbs - 1;
    while (top > 2 && !limbs_[top]) --top;
    u128 leading = u128(limbs_[top]) << 64 | u128(limbs_[top - 1]) << 32 | u128(limbs_[top - 2]);
    // The rest only matters where the leading digits are halfway between two doubles.
    leading |= std::any_of(limbs_, limbs_ + top - 2, [](std::int64_t limb) { return limb; });
    return sign * std::ldexp(double(leading), 32 * int(top - 2) - 1074);
  }

 private:
  static constexpr u64 kLeadingBit = u64{1} << 52;
  static constexpr size_t kLimbs = 68;

  void carry() {
    for (size_t k = 0; k + 1 < kLimbs; ++k) {
      limbs_[k + 1] += limbs_[k] >> 32;
      limbs_[k] = u32(limbs_[k]);
    }
  }

  std::int64_t limbs_[kLimbs] = {};  // Each stands for 32 bits, and has room for their carries.
};

}  // namespace

double BatchSums::read(const u32* batch, size_t count, const u32* pool, size_t size,
                       double* sums) const {
  double best = kWorst;
  for (size_t first = 0; first < size; first += kBlock) {
    const size_t rows = std::min(kBlock, size - first);
    // Two doubles nearly always hold a sum exactly. `lost` is not zero where they do not.
    double terms[kBlock], high[kBlock], low[kBlock], lost[kBlock];
    for (size_t k = 0; k < rows; ++k) high[k] = low[k] = lost[k] = 0;
    vectorized([&](auto) {
      for (const u32* criterion = batch; criterion < batch + count; ++criterion) {
        matrix_.read(*criterion, sign(*criterion), pool + first, rows, terms);
        for (size_t k = 0; k < rows; ++k) lost[k] += std::abs(add(low[k], add(high[k], terms[k])));
      }
    });
    for (size_t k = 0; k < rows; ++k) {
      const double sum = lost[k] == 0 ? high[k] + low[k] : exact_sum(batch, count, pool[first + k]);
      sums[first + k] = sum;
      best = sum > best ? sum : best;
    }
  }
  return best;
}

double BatchSums::exact_sum(const u32* batch, size_t count, u32 row) const {
  LongSum finite;
  double infinite = 0;
  for (const u32* criterion = batch; criterion < batch + count; ++criterion) {
    double term;
    matrix_.read(*criterion, sign(*criterion), &row, 1, &term);
    if (std::isnan(term)) return term;
    if (std::isfinite(term)) finite.add(term);
    else if (infinite != kWorst) infinite = term;
  }
  return infinite ? infinite : finite.rounded();
}

Array<double> sum_batches(const Matrix& matrix, const Array<bool>& maximize, size_t batch_size,
                          Limits& limits) {
  const Array<u32> rows = numbers_below(matrix.rows), criteria = numbers_below(matrix.columns);
  Array<double> sums((matrix.columns + batch_size - 1) / batch_size * matrix.rows);
  Pace pace(limits);
  for (size_t first = 0; first < matrix.columns; first += batch_size) {
    const size_t count = std::min(batch_size, matrix.columns - first);
    double* const own = sums.data() + first / batch_size * matrix.rows;
    BatchSums(matrix, maximize).read(&criteria[first], count, rows.data(), rows.size(), own);
    pace.spend(4 * count * matrix.rows);
  }
  return sums;
}

}  // namespace lexprob

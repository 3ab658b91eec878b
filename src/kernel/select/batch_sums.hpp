// The sums of batch lexicase. Each is exact until it is rounded once, so the order of its terms
// plays no part. A sum with a NaN is NaN, and one with both infinities is the worse of them.
#pragma once

#include "select/matrix.hpp"

namespace lexprob {

class BatchSums {
 public:
  // Each score is signed by its criterion's direction, so that higher sums are better.
  BatchSums(const Matrix& matrix, const Array<bool>& maximize)
      : matrix_(matrix), maximize_(maximize) {}

  // Writes the sums of some rows over `count` criteria. Returns the highest that is no NaN.
  double read(const u32* batch, size_t count, const u32* pool, size_t size, double* sums) const;

 private:
  double sign(size_t criterion) const { return maximize_[criterion] ? 1 : -1; }
  double exact_sum(const u32* batch, size_t count, u32 row) const;

  const Matrix& matrix_;
  const Array<bool>& maximize_;
};

// Cuts the columns into batches as they come, and returns the sums of one batch after another.
Array<double> sum_batches(const Matrix& matrix, const Array<bool>& maximize, size_t batch_size,
                          Limits& limits);

}  // namespace lexprob

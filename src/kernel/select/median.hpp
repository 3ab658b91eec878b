// The median of some doubles, none of which is NaN.
#pragma once

#include "support/simd.hpp"

namespace lexprob {

// The two values whose mean is the median. They are one and the same in an odd count.
struct Middle {
  double low, high;
};

// This overwrites the values, and as many in `spare`. Both arrays need padding.
Middle middle_of(double* values, size_t count, double* spare);

}  // namespace lexprob

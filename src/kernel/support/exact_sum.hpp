// The sign of a short sum of doubles, with no rounding, overflow or underflow.
#pragma once

#include <algorithm>

#include "support/bits.hpp"

namespace lexprob {

// It holds up to 32 terms, each a finite double times a whole number from -8 to 8.
class ExactSum {
 public:
  void add(double value, int times) {
    if (value == 0) return;
    const u64 bits = same_bits<u64>(value), fraction = bits & (kLeadingBit - 1);
    const int exponent = bits >> 52 & 0x7FF;
    const std::int64_t digits = exponent ? fraction | kLeadingBit : fraction;
    Term* at = terms_ + size_++;
    for (; at > terms_ && at[-1].exponent < exponent; --at) *at = at[-1];
    *at = {digits * (value < 0 ? -times : times), std::max(exponent, 1)};
  }

  // Adds from the largest term down, until the rest can no longer change the sign. In units of the
  // next term's last bit, all the rest are below 2^61.
  int sign() const {
    __int128 sum = 0;
    for (const Term* term = terms_; term < terms_ + size_; ++term) {
      const int shift = sum ? term[-1].exponent - term->exponent : 0;
      if (shift >= 61 || sum >= kRest || sum <= -kRest) break;
      sum = sum * (std::int64_t{1} << shift) + term->digits;
    }
    return (sum > 0) - (sum < 0);
  }

 private:
  static constexpr u64 kLeadingBit = u64{1} << 52;
  static constexpr std::int64_t kRest = std::int64_t{1} << 61;

  struct Term {
    std::int64_t digits;
    int exponent;
  };

  Term terms_[32];  // By falling exponent.
  size_t size_ = 0;
};

}  // namespace lexprob

// Random streams named by a seed and a position, so that no result depends on which thread ran.
#pragma once

#include <utility>

#include "support/bits.hpp"

namespace lexprob {

// The generator is SplitMix64 (Steele, Lea and Flood, 2014).
class Random {
 public:
  Random(u64 seed, u64 stream) : state_(scramble(scramble(seed) + stream)) {}

  u64 next() { return scramble(state_ += 0x9E3779B97F4A7C15u); }
  size_t below(size_t bound) { return size_t(u128(next()) * bound >> 64); }
  double uniform() { return double(std::int64_t(next() >> 11)) * 0x1p-53; }
  // std::shuffle draws differently in each standard library.
  template <class Items>
  void shuffle(Items& items) {
    for (size_t k = items.size(); k > 1; --k) std::swap(items[k - 1], items[below(k)]);
  }

 private:
  static u64 scramble(u64 z) {
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9u;
    z = (z ^ z >> 27) * 0x94D049BB133111EBu;
    return z ^ z >> 31;
  }

  u64 state_;
};

}  // namespace lexprob

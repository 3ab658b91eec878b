// Informed down-sampling (Boldi et al., 2024): criteria that are solved by different individuals.
#pragma once

#include "support/limits.hpp"
#include "support/once.hpp"

namespace lexprob {

class Informed {
 public:
  // `solves` has a row of bytes for each individual, with 1 for each criterion that it solves.
  Informed(const u8* solves, size_t individuals, size_t criteria, Limits& limits);
  Informed(const Informed&) = delete;

  // Returns, for each criterion, how many individuals solve just one of it and `criterion`.
  Array<u32> distances_from(size_t criterion) const;
  // Returns `count` samples of `size` criteria, one after another.
  Array<u32> draw(size_t count, size_t size, u64 seed, Limits& limits) const;

 private:
  const size_t criteria_, words_;
  Array<u64> solvers_;                 // A bitset for each criterion.
  Array<Once<Array<u32>>> distances_;  // Empty if there are too many to keep.
};

}  // namespace lexprob

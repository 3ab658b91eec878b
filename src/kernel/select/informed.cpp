#include "select/informed.hpp"

#include "support/random.hpp"
#include "support/simd.hpp"

namespace lexprob {
namespace {

// The distances between so many criteria take 16 MB.
constexpr size_t kMostRemembered = 2000;

// The distances outlive the call that finds them, so later calls do not count them against their
// limit. They must therefore be small beside it.
bool remembers_distances(size_t criteria, const Limits& limits) {
  const size_t bytes = criteria * criteria * sizeof(u32);
  return criteria <= kMostRemembered && bytes <= limits.memory.limit() / 16;
}

}  // namespace

Informed::Informed(const u8* solves, size_t individuals, size_t criteria, Limits& limits)
    : criteria_(criteria),
      words_(words_for(individuals)),
      solvers_(criteria * words_),
      distances_(remembers_distances(criteria, limits) ? criteria : 0) {
  Pace pace(limits);
  Array<u8> scratch(criteria);
  vectorized([&](auto) {
    // Eight individuals at a time give a byte for each criterion.
    u8* const bytes = scratch.data();
    for (size_t first = 0; first < individuals; first += 8, pace.spend(4 * criteria)) {
      std::fill_n(bytes, criteria, 0);
      for (size_t row = std::min(first + 8, individuals); row-- > first;)
        std::transform(bytes, bytes + criteria, solves + row * criteria, bytes,
                       [](u8 byte, u8 solved) { return u8(2 * byte + solved); });
      for (size_t c = 0; c < criteria; ++c)
        solvers_[c * words_ + first / 64] |= u64{bytes[c]} << first % 64;
    }
  });
}

Array<u32> Informed::distances_from(size_t criterion) const {
  Array<u32> distances(criteria_);
  const u64* const own = solvers_.data() + criterion * words_;
  vectorized([&](auto) {
    for (size_t c = 0; c < criteria_; ++c)
      for (size_t w = 0; w < words_; ++w)
        distances[c] += count_bits(own[w] ^ solvers_[c * words_ + w]);
  });
  return distances;
}

Array<u32> Informed::draw(size_t count, size_t size, u64 seed, Limits& limits) const {
  constexpr int kChosen = -1, kFar = std::numeric_limits<int>::max();
  Pace pace(limits);
  Array<u32> samples, fresh;
  samples.reserve(count * size);
  // For each criterion, the distance to the nearest chosen one.
  Array<int> nearest(criteria_);
  vectorized([&](auto) {
    for (size_t sample = 0; sample < count; ++sample) {
      Random random(seed, sample);
      std::fill(nearest.begin(), nearest.end(), kFar);
      int farthest = kFar;
      for (size_t taken = 0; taken < size; ++taken, pace.spend(criteria_ * words_)) {
        auto place = std::find(nearest.begin(), nearest.end(), farthest);
        for (size_t skipped = random.below(std::count(place, nearest.end(), farthest)); skipped--;)
          place = std::find(place + 1, nearest.end(), farthest);
        const u32 chosen = place - nearest.begin();
        samples.push_back(chosen);
        *place = farthest = kChosen;

        const auto measure = [&] { return distances_from(chosen); };
        const u32* const distances = distances_.empty() ? (fresh = measure()).data()
                                                        : distances_[chosen].get(measure).data();
        for (size_t c = 0; c < criteria_; ++c) {
          nearest[c] = std::min(nearest[c], int(distances[c]));
          farthest = std::max(farthest, nearest[c]);
        }
      }
    }
  });
  return samples;
}

}  // namespace lexprob

// A bounded map from arrays of words to arrays of words, which threads may share.
#pragma once

#include <array>
#include <mutex>

#include "support/bits.hpp"

namespace lexprob {

class Cache {
 public:
  // A full cache forgets. Once it has forgotten everything `refills` times over, the work that
  // relies on it is hopeless, and `store` throws Stop::memory.
  Cache(size_t bytes, double refills);

  // Copies the `count` words stored for `key` to `values`, if there are any.
  bool find(const Array<u64>& key, void* values, size_t count);
  void store(const Array<u64>& key, const void* values, size_t count);

 private:
  static constexpr size_t kStripes = 64;

  struct alignas(64) Stripe {
    std::mutex mutex;
    Buffer<u64> slots;    // The top bits of the hash, and one past where the entry starts.
    Buffer<u64> entries;  // For each entry: the length of its key, the key and the values.
    size_t count = 0, used = 0;
  };

  static u64& slot_for(Stripe& stripe, const Array<u64>& key, u64 hash);
  void grow_slots(Stripe& stripe);

  const size_t stripe_bytes_;
  const double most_flushes_;
  std::atomic<size_t> flushes_{0};
  std::array<Stripe, kStripes> stripes_;
};

// Appends a pool to a key, two rows to a word, in a way that no other pool is written.
inline void append_pool(Array<u64>& key, const Pool& pool) {
  for (size_t k = 0; k < pool.size(); k += 2)
    key.push_back(pool[k] | u64(k + 1 < pool.size() ? pool[k + 1] : kNoRow) << 32);
}

}  // namespace lexprob

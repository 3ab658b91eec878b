#include "support/cache.hpp"

namespace lexprob {
namespace {

constexpr u64 kPlace = 0xFFFFFFFF;

size_t home(u64 hash, size_t slots) { return (hash >> 32) * slots >> 32; }

}  // namespace

Cache::Cache(size_t bytes, double refills)
    :  // A stripe's arrays have room to grow, and are copied when they do.
      stripe_bytes_(std::min<size_t>(bytes / kStripes / 2, kPlace)),
      most_flushes_(refills * kStripes) {}

u64& Cache::slot_for(Stripe& stripe, const Array<u64>& key, u64 hash) {
  const size_t slots = stripe.slots.size();
  for (size_t at = home(hash, slots);; at = at + 1 < slots ? at + 1 : 0) {
    u64& slot = stripe.slots[at];
    if (!slot) return slot;
    if ((slot ^ hash) >> 32) continue;
    const u64* entry = &stripe.entries[(slot & kPlace) - 1];
    if (entry[0] == key.size() && std::equal(key.begin(), key.end(), entry + 1)) return slot;
  }
}

bool Cache::find(const Array<u64>& key, void* values, size_t count) {
  const u64 hash = hash_words(key.data(), key.size());
  Stripe& stripe = stripes_[hash % kStripes];
  const std::lock_guard lock(stripe.mutex);
  const u64 slot = stripe.count ? slot_for(stripe, key, hash) : 0;
  if (slot && count) std::memcpy(values, &stripe.entries[(slot & kPlace) + key.size()], 8 * count);
  return slot;
}

void Cache::grow_slots(Stripe& stripe) {
  Buffer<u64> slots(2 * stripe.slots.size() + 8);
  for (size_t old = 0; old < stripe.slots.size(); ++old) {
    if (!stripe.slots[old]) continue;
    size_t at = home(stripe.slots[old], slots.size());
    while (slots[at]) at = at + 1 < slots.size() ? at + 1 : 0;
    slots[at] = stripe.slots[old];
  }
  stripe.slots = std::move(slots);
}

void Cache::store(const Array<u64>& key, const void* values, size_t count) {
  const u64 hash = hash_words(key.data(), key.size());
  const size_t length = 1 + key.size() + count;
  Stripe& stripe = stripes_[hash % kStripes];
  const std::lock_guard lock(stripe.mutex);
  const bool full = 8 * (stripe.used + length) + stripe.slots.bytes() > stripe_bytes_;
  if (full && ++flushes_ > most_flushes_) throw Stop::memory;
  if (8 * length > stripe_bytes_) return;
  if (full || !stripe.count) {
    stripe.slots = {};
    stripe.entries = {};
    stripe.count = stripe.used = 0;
  }
  if (2 * stripe.count >= stripe.slots.size()) grow_slots(stripe);
  u64& slot = slot_for(stripe, key, hash);
  if (slot) return;
  stripe.entries.reserve(stripe.used + length);
  u64* entry = &stripe.entries[stripe.used];
  entry[0] = key.size();
  std::copy(key.begin(), key.end(), entry + 1);
  if (count) std::memcpy(entry + 1 + key.size(), values, 8 * count);
  slot = (hash & ~kPlace) | (stripe.used + 1);
  stripe.used += length;
  ++stripe.count;
}

}  // namespace lexprob

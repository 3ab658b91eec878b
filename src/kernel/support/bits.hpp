// Integer names, bitsets as arrays of words, and hashing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "support/memory.hpp"

namespace lexprob {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
// As on macOS, this is not the type of size_t, so code that mixes the two fails to build anywhere.
using u64 = unsigned long long;
using u128 = unsigned __int128;

// Rows of the normal form, in ascending order unless stated otherwise.
using Pool = Array<u32>;

constexpr u32 kNoRow = ~u32{0};

inline size_t words_for(size_t bits) { return (bits + 63) / 64; }
inline unsigned count_bits(u64 word) { return __builtin_popcountll(word); }
inline unsigned lowest_bit(u64 word) { return __builtin_ctzll(word); }
inline unsigned highest_bit(u64 word) { return 63 - __builtin_clzll(word); }
inline bool has_bit(const u64* set, size_t at) { return set[at / 64] >> at % 64 & 1; }
inline void set_bit(u64* set, size_t at) { set[at / 64] |= u64{1} << at % 64; }
inline void clear_bit(u64* set, size_t at) { set[at / 64] &= ~(u64{1} << at % 64); }

inline Array<u64> all_bits(size_t count) {
  Array<u64> set(words_for(count), ~u64{0});
  if (count % 64) set.back() >>= 64 - count % 64;
  return set;
}

inline Array<u32> numbers_below(size_t count) {
  Array<u32> numbers(count);
  for (size_t k = 0; k < count; ++k) numbers[k] = k;
  return numbers;
}

template <class Visit>
inline void for_each_bit(const u64* set, size_t words, Visit visit) {
  for (size_t w = 0; w < words; ++w)
    for (u64 word = set[w]; word; word &= word - 1) visit(u32(64 * w + lowest_bit(word)));
}

template <class To, class From>
inline To same_bits(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

// Keeps a loop of a few turns as it is. Vectors or a call to memcpy would cost more than they save.
inline void keep_loop() { asm(""); }

// A count that the compiler knows, for code that also takes a size_t.
template <size_t count>
using Fixed = std::integral_constant<size_t, count>;

template <class Count>
inline void copy_words(const u64* from, Count count, u64* to) {
  for (size_t w = 0; w < count; ++w) to[w] = from[w], keep_loop();
}

inline u64 mix(u64 hash, u64 word) {
  const u128 product = u128(hash ^ word) * 0x9E3779B97F4A7C15u;
  return u64(product) ^ u64(product >> 64);
}

// The sanitizer builds keep only a few bits of each hash. Collisions are then the rule, which shows
// that no table trusts a hash alone.
inline u64 weaken(u64 hash) {
#ifdef LEXPROB_WEAK_HASH
  hash &= 0xFC000000'C0000003u;
#endif
  return hash;
}

inline u64 hash_words(const u64* words, size_t count) {
  u64 hash = 0x2545F4914F6CDD1Du;
  for (size_t w = 0; w < count; ++w) hash = mix(hash, words[w]);
  return weaken(hash);
}

}  // namespace lexprob

// One source for each hot loop, compiled for AVX2 with BMI2 and for any processor.
#pragma once

#include <atomic>

#include "support/bits.hpp"

namespace lexprob {

// Vector loops run past the end of a row by at most this many values, so arrays carry as many more.
constexpr size_t kPadding = 32;

struct Portable {
  static constexpr size_t bytes = 16;
  // `function`, compiled for this instruction set.
  template <auto function, class... Arguments>
  static void call(Arguments... arguments) {
    function(arguments...);
  }
  // Spreads the low bits of `bits` over the positions set in `mask`.
  static u64 deposit(u64 bits, u64 mask) {
    u64 result = 0;
    for (; mask; mask &= mask - 1, bits >>= 1) result |= mask & -mask & -(bits & 1);
    return result;
  }
  // Packs the bits of `bits` at the positions set in `mask`.
  static u64 extract(u64 bits, u64 mask) {
    u64 result = 0;
    for (unsigned at = 0; mask;) {
      const u64 run = mask & ~(mask + (mask & -mask));
      result |= (bits & run) >> lowest_bit(run) << at;
      at += count_bits(run);
      mask ^= run;
    }
    return result;
  }
};

#ifdef __x86_64__
struct Avx2 {
  static constexpr size_t bytes = 32;
  template <auto function, class... Arguments>
  [[gnu::target("avx2,bmi,bmi2,popcnt"), gnu::flatten]] static void call(Arguments... arguments) {
    function(arguments...);
  }
  // Intrinsics cannot be called from a template that is itself compiled for any processor.
  static u64 deposit(u64 bits, u64 mask) {
    asm("pdep %2, %1, %0" : "=r"(bits) : "r"(bits), "r"(mask));
    return bits;
  }
  static u64 extract(u64 bits, u64 mask) {
    asm("pext %2, %1, %0" : "=r"(bits) : "r"(bits), "r"(mask));
    return bits;
  }
};

inline bool has_avx2() {
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
}

template <class Loop>
[[gnu::target("avx2,bmi,bmi2,popcnt"), gnu::flatten, gnu::noinline]] auto on_avx2(Loop& loop) {
  return loop(Avx2{});
}
#else
inline bool has_avx2() { return false; }
#endif

inline std::atomic<bool> use_avx2{has_avx2()};

// Calls `loop` with the best instruction set that this processor has, and compiles it for that.
template <class Loop>
auto vectorized(Loop loop) {
#ifdef __x86_64__
  if (use_avx2.load(std::memory_order_relaxed)) return on_avx2(loop);
#endif
  return loop(Portable{});
}

// Returns the top bits of 32 bytes, or the bits so many places `below` those.
inline u32 top_bits(const u8* bytes, unsigned below = 0) {
#ifdef __x86_64__
  typedef char Half __attribute__((vector_size(16)));
  typedef u64 Words __attribute__((vector_size(16)));
  Words low, high;
  std::memcpy(&low, bytes, 16);
  std::memcpy(&high, bytes + 16, 16);
  return u32(__builtin_ia32_pmovmskb128(Half(low << below))) |
         u32(__builtin_ia32_pmovmskb128(Half(high << below))) << 16;
#else
  u32 bits = 0;
  for (size_t k = 0; k < 32; ++k) bits |= u32(bytes[k] >> (7 - below) & 1) << k;
  return bits;
#endif
}

// As many values of type T as fill one register.
template <class T, class Isa>
struct Lanes {
  static constexpr size_t count = Isa::bytes / sizeof(T);
  typedef T Vector __attribute__((vector_size(Isa::bytes)));
  typedef u8 Bytes __attribute__((vector_size(count)));

  Vector v{};

  Lanes() = default;
  explicit Lanes(const T* from) { std::memcpy(&v, from, sizeof v); }
  void store(T* to) const { std::memcpy(to, &v, sizeof v); }
  void store_low_bytes(u8* to) const {
    const Bytes low = __builtin_convertvector(v, Bytes);
    std::memcpy(to, &low, sizeof low);
  }
  void raise_to(const Lanes& other) { v = v > other.v ? v : other.v; }
  void lower_to(const Lanes& other) { v = v < other.v ? v : other.v; }
  bool any() const {
    u64 words[Isa::bytes / 8], all = 0;
    std::memcpy(words, &v, sizeof v);
    for (u64 word : words) all |= word;
    return all;
  }
};

}  // namespace lexprob

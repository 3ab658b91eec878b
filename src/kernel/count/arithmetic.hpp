// The three kinds of number that every counting engine can work in. Each value is one word.
//
// A "mass" is a probability. A "factor" is a weight, a chance or an inverse. They differ only for
// floats, whose masses are scaled up. `scale` is `times` for a weight, which is at least one.
// `count` undoes `whole`, and gives zero for a weight that it could not have come from.
#pragma once

#include <cmath>
#include <limits>

#include "form/form.hpp"

namespace lexprob {

// Masses are scaled by 2^1000, so that rounding stays relative down to the smallest float. Below
// their own range they stick at the smallest, so that only the impossible is zero.
class Floats {
 public:
  using Value = double;
  static constexpr bool kThreaded = true;

  explicit Floats(const Form& form) : weights(form.weights), chances(form.chances) {}

  static Value certain() { return 0x1p1000; }
  static Value whole(u32 number) { return number; }
  static u32 count(Value weight) { return weight < 0x1p32 && weight == u32(weight) ? weight : 0; }
  static Value add(Value a, Value b) { return a + b; }
  static Value times(Value a, Value b) { return std::max(a * b, a > 0 && b > 0 ? kTiny : 0); }
  static Value both(Value a, Value b) { return times(times(a, 0x1p-500), times(b, 0x1p-500)); }
  static Value scale(Value mass, Value weight) { return mass * weight; }
  static Value per_weight(Value total) { return 1 / total; }
  static Value per_ticket(u32 tickets) { return 1.0 / tickets; }
  static double probability(Value mass) { return std::min(times(mass, 0x1p-1000), 1.0); }

  const Array<Value> weights;
  const std::array<Value, 2> chances;  // Of a strict and of a lenient step.

 private:
  static constexpr double kTiny = std::numeric_limits<double>::denorm_min();
};

// Exact arithmetic modulo an odd prime below 2^62, in Montgomery form, for weights that are small
// integers. It notes what it divided by, which gives a common denominator of all results.
class Residues {
 public:
  using Value = u64;
  static constexpr bool kThreaded = true;

  // `criteria` has a weight per criterion, and `chance` the residues of the two chances.
  Residues(const Form& form, u64 prime, const Array<u32>& criteria, const u64 chance[2])
      : weights(form.columns),
        prime_(prime),
        by_tickets_(1 + total(form.tickets)),
        by_weight_(1 + total(criteria)) {
    for (int step = 0; step < 6; ++step) twist_ *= 2 + prime * twist_;
    const u64 radix = u64((u128(1) << 64) % prime);
    radix_squared_ = u64(u128(radix) * radix % prime);
    for (size_t k = 0; k < criteria.size(); ++k)
      weights[form.column_of[k]] = add(weights[form.column_of[k]], whole(criteria[k]));
    for (int k : {0, 1}) chances[k] = whole(chance[k]);
  }

  Value certain() const { return whole(1); }
  Value whole(u64 number) const { return times(number, radix_squared_); }
  u32 count(Value weight) const { return u32(residue(weight)); }
  Value add(Value a, Value b) const { return std::min(a + b, a + b - prime_); }
  Value times(Value a, Value b) const {
    const u128 product = u128(a) * b;
    return add(u64((product + u128(u64(product) * twist_) * prime_) >> 64), 0);
  }
  Value both(Value a, Value b) const { return times(a, b); }
  Value scale(Value mass, Value weight) const { return times(mass, weight); }
  Value per_weight(Value total) const { return inverse(by_weight_[residue(total)], total); }
  Value per_ticket(u32 tickets) const { return inverse(by_tickets_[tickets], whole(tickets)); }
  u64 residue(Value value) const { return times(value, 1); }
  Array<u32> weight_totals() const { return used(by_weight_); }
  Array<u32> ticket_totals() const { return used(by_tickets_); }

  Array<Value> weights;
  Value chances[2];

 private:
  using Inverses = Buffer<std::atomic<u64>>;

  static size_t total(const Array<u32>& counts) {
    size_t sum = 0;
    for (u32 count : counts) sum += count;
    return sum;
  }
  static Array<u32> used(const Inverses& inverses) {
    Array<u32> divisors;
    for (u32 k = 0; k < inverses.size(); ++k)
      if (inverses[k]) divisors.push_back(k);
    return divisors;
  }
  Value inverse(std::atomic<u64>& known, Value value) const {
    if (const Value result = known.load(std::memory_order_relaxed)) return result;
    Value result = certain();
    for (u64 power = prime_ - 2; power; power >>= 1, value = times(value, value))
      if (power & 1) result = times(result, value);
    known.store(result, std::memory_order_relaxed);
    return result;
  }

  const u64 prime_;
  u64 twist_ = 1, radix_squared_;  // The twist is -1 / prime, modulo 2^64.
  Inverses by_tickets_, by_weight_;
};

// Records the operations, for Python to carry out on fractions. A value is the number of the
// operation that gives it, and operations 0 and 1 give zero and one. Larger whole numbers are held
// in the value itself until they are needed, so that counting criteria records nothing.
class Tape {
 public:
  using Value = u64;
  static constexpr bool kThreaded = false;
  enum Code : u32 { kWhole, kWeight, kChance, kAdd, kTimes, kInverse };
  struct Operation {
    u32 code, a, b;
  };

  explicit Tape(const Form& form) : weights(form.columns) {
    record(kWhole, 0);
    record(kWhole, 1);
    for (u32 k : {0, 1}) chances[k] = record(kChance, k);
    for (size_t k = 0; k < form.column_of.size(); ++k)
      weights[form.column_of[k]] =
          add(weights[form.column_of[k]], form.weighted ? record(kWeight, k) : 1);
  }

  static Value certain() { return 1; }
  Value whole(u32 number) { return number < 2 ? number : kHeld | number; }
  static u32 count(Value weight) { return is_whole(weight) ? u32(weight) : 0; }
  Value add(Value a, Value b) {
    if (is_whole(a) && is_whole(b)) return whole(u32(a) + u32(b));
    return a && b ? combine(kAdd, a, b) : a + b;
  }
  Value times(Value a, Value b) { return a > 1 && b > 1 ? combine(kTimes, a, b) : a * b; }
  Value both(Value a, Value b) { return times(a, b); }
  Value scale(Value mass, Value weight) { return times(mass, weight); }
  Value per_weight(Value total) { return total == 1 ? 1 : combine(kInverse, total, 0); }
  Value per_ticket(u32 tickets) { return per_weight(whole(tickets)); }
  Array<u32> words() const {
    Array<u32> words(3 * size_);
    std::memcpy(words.data(), operations_.data(), size_ * sizeof(Operation));
    return words;
  }

  Array<Value> weights;
  Value chances[2];

 private:
  static constexpr Value kHeld = Value{1} << 32;

  static bool is_whole(Value value) { return value < 2 || value >= kHeld; }
  [[gnu::noinline]] Value combine(Code code, Value a, Value b) {
    if (a >= kHeld) a = record(kWhole, u32(a));
    if (b >= kHeld) b = record(kWhole, u32(b));
    return record(code, a, b);
  }
  Value record(Code code, u32 a, u32 b = 0) {
    if (size_ == kNoRow) throw Stop::memory;
    operations_.reserve(size_ + 1);
    operations_[size_] = {code, a, b};
    return size_++;
  }

  Buffer<Operation> operations_;
  size_t size_ = 0;
};

}  // namespace lexprob

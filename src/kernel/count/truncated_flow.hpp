// The flow under truncation, where a pool holds one mass per number of steps used.
//
// Of m criteria, s split a pool. None of those has been used, so after k steps each comes next by
// a chance of 1 / (m - k), and by (m - k - s) / (m - k) the pool stays as it is. Constant criteria
// count neither as criteria nor as steps. They only make the number of steps a matter of chance:
// with a depth of 2 among 3 criteria and a constant one, it is 1 or 2, by a half each.
#pragma once

#include "count/arithmetic.hpp"

namespace lexprob {

// Its calls are those of FullFlow. A slot's word points to the pool's masses. The children of a
// pool all get multiples of the same masses, so a letter's word holds only their place and a
// weight.
template <class Arithmetic>
class TruncatedFlow {
  using Value = typename Arithmetic::Value;

 public:
  struct Shared {
    Shared(const Form& form, Arithmetic& numbers, Limits& limits) {
      for (u32 c : form.column_of) criteria += form.floor(c, form.levels(c) - 1, true) > 0;
      depth = std::min<u32>(form.depth, criteria);
      const u32 all = form.column_of.size(), fewer = std::min(criteria, all - criteria);
      const Array<Value> drawn = among_drawn(fewer, form.depth, all, numbers, limits);
      stops.resize(depth + 1);
      for (size_t n = 0; n < drawn.size(); ++n)
        if (const size_t steps = fewer == criteria ? n : form.depth - n; steps <= depth)
          stops[steps] = drawn[n];
      reaches = stops;
      for (size_t k = depth; k--;) reaches[k] = numbers.add(reaches[k], reaches[k + 1]);
      for (u32 k = 0; k < depth; ++k)
        next.push_back(numbers.per_weight(numbers.whole(criteria - k)));
    }

    u32 criteria = 0, depth;
    // Per number of steps: the chance that selection takes just so many, that it takes at least so
    // many, and that a given unused criterion comes next.
    Array<Value> stops, reaches, next;
  };

  TruncatedFlow(const Shared& shared, Arithmetic& numbers) : shared_(shared), numbers_(numbers) {}

  u64 first_letter() {
    Value* const masses = write(0, 1);
    masses[kWon] = masses[0] = numbers_.certain();
    return place_of(masses) | 1;
  }
  void send() { std::swap(written_, sent_), words_written_ = 0; }
  size_t words_written() const { return words_written_; }
  bool has_steps_left(u64 held) const { return span(masses_of(held)).first < shared_.depth; }

  template <class End>
  auto part(u64 held, Value total, End end) {
    Value* const own = masses_of(held);
    const auto [first, length] = span(own);
    const u32 idle = shared_.criteria - numbers_.count(total);
    const u32 last = std::min(shared_.depth, idle);
    Value* const passed = write(first + 1, std::min(shared_.depth, idle + 1) + 1);
    Value here{}, ended{}, won{};
    for (u32 k = first; k <= last; ++k) {
      if (k < length) here = numbers_.add(here, std::exchange(own[k], Value{}));
      ended = numbers_.add(ended, numbers_.times(here, shared_.stops[k]));
      if (k == shared_.depth) break;
      const Value each = passed[k + 1] = numbers_.times(here, shared_.next[k]);
      won = numbers_.add(won, numbers_.times(each, shared_.reaches[k + 1]));
      here = numbers_.scale(each, numbers_.whole(idle - k));
    }
    passed[kWon] = won;
    recycle(own);
    end(ended);
    return [place = place_of(passed), &numbers = numbers_](Value weight) {
      return place | numbers.count(weight);
    };
  }

  void add(u64& held, u64 letter, const TruncatedFlow& sender) {
    const Value* __restrict const passed = &sender.sent_[letter >> 32];
    const auto [first, length] = span(passed);
    if (!held || span(masses_of(held)).length < length) lengthen(held, length);
    Value* __restrict const own = masses_of(held);
    set_span(own, {std::min(span(own).first, first), span(own).length});
    const Value weight = numbers_.whole(u32(letter));
    for (size_t block = first / kBlock * kBlock; block < length; block += kBlock, keep_loop())
      for (size_t k = block; k < block + kBlock; ++k)
        own[k] = numbers_.add(own[k], numbers_.scale(passed[k], weight));
  }
  Value won(u64 letter) const {
    return numbers_.scale((&sent_[letter >> 32])[kWon], numbers_.whole(u32(letter)));
  }

 private:
  // Masses come in whole blocks, and those outside their span are zero. Two words stand before
  // them: the span, and in a letter what a single row would win.
  struct Span {
    u32 first, length;
  };
  static constexpr int kSpan = -1, kWon = -2;
  static constexpr u32 kBlock = 4;

  static Value* masses_of(u64 held) { return reinterpret_cast<Value*>(held); }
  static Span span(const Value* masses) { return same_bits<Span>(masses[kSpan]); }
  static void set_span(Value* masses, Span span) { masses[kSpan] = same_bits<Value>(span); }
  u64 place_of(const Value* masses) const { return u64(masses - written_.data()) << 32; }

  // Returns, for each number, the chance that so many of `some` criteria are among `depth` of
  // `all`.
  static Array<Value> among_drawn(u32 some, u32 depth, u32 all, Arithmetic& numbers,
                                  Limits& limits) {
    Array<Value> chances(std::min(some, depth) + 1);
    chances[0] = numbers.whole(1);
    Pace pace(limits);
    for (u32 placed = 0; placed < some; ++placed, pace.spend(16 * chances.size())) {
      const Value per_place = numbers.per_weight(numbers.whole(all - placed));
      for (u32 n = std::min(placed, depth) + 1; n-- && depth - n <= all - placed;) {
        const Value each = numbers.times(chances[n], per_place);
        chances[n] = numbers.scale(each, numbers.whole(all - placed - (depth - n)));
        if (n < depth)
          chances[n + 1] =
              numbers.add(chances[n + 1], numbers.scale(each, numbers.whole(depth - n)));
      }
    }
    return chances;
  }

  Value* write(u32 first, u32 length) {
    length = (length + kBlock - 1) / kBlock * kBlock;
    written_.reserve(words_written_ += 2 + length);
    Value* const masses = written_.data() + words_written_ - length;
    std::fill_n(masses, length, Value{});
    set_span(masses, {first, length});
    return masses;
  }

  // Most pools are reached in far fewer steps than the depth, so each has only the room it needs.
  [[gnu::noinline]] void lengthen(u64& held, u32 length) {
    Value* const masses = allocate(length);
    set_span(masses, {shared_.depth, length});
    if (Value* const old = masses_of(std::exchange(held, reinterpret_cast<u64>(masses)))) {
      set_span(masses, {span(old).first, length});
      std::swap_ranges(old, old + span(old).length, masses);
      recycle(old);
    }
  }

  Value* allocate(u32 length) {
    if (spare_.size() <= length / kBlock) spare_.resize(length / kBlock + 1);
    if (Value* const masses = spare_[length / kBlock]) {
      spare_[length / kBlock] = same_bits<Value*>(masses[kSpan]);
      return masses;
    }
    if (left_ <= length) {
      left_ = length + (size_t{1} << std::min<size_t>(9 + 2 * stores_.size(), 19));
      stores_.emplace_back(left_);
    }
    return stores_.back().data() + (left_ -= 1 + length) + 1;
  }

  // Spare masses are all zero, and are linked through the word of their span.
  void recycle(Value* masses) {
    masses[kSpan] = same_bits<Value>(std::exchange(spare_[span(masses).length / kBlock], masses));
  }

  const Shared& shared_;
  Arithmetic& numbers_;
  Buffer<Value> written_;
  alignas(64) Buffer<Value> sent_;  // Other threads read this.
  alignas(64) size_t words_written_ = 0, left_ = 0;
  Array<Buffer<Value>> stores_;
  Array<Value*> spare_;  // By length.
};

}  // namespace lexprob

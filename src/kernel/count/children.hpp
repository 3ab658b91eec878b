// The children of a pool of at most 64 rows, each with the weight of its columns.
//
// Where many columns leave the same survivors, merging them here is cheaper than in the tables.
#pragma once

#include "form/step.hpp"

namespace lexprob {

template <class Arithmetic>
class Children {
 public:
  using Value = typename Arithmetic::Value;
  struct Child {
    u64 members;  // Bit k says whether the pool's member k survives.
    Value weight;
  };

  Children(const Form& form, Arithmetic& numbers)
      : numbers_(numbers),
        columns_(form.columns),
        countable_(form.phases.size() == 1),
        children_(form.columns + 1),
        members_(form.columns + kPadding),
        live_(words_for(form.columns) + 1),
        slots_(form.rows > 8 && form.columns > kFew ? kSlots : 0) {
    u64 total = 0;
    for (u32 c = 0; c < form.columns; ++c) {
      const u32 weight = numbers.count(numbers.weights[c]);
      total += weight;
      countable_ &= weight && total < kNoRow;
      if (weight > 1) heavy_.emplace_back(c, weight - 1);
    }
  }

  Child* data() { return children_.data(); }
  Value total() const { return total_; }

  // Finds the children under the columns of `phase`, and returns their number.
  size_t find(const Splitter& splitter, size_t size, Phase phase) {
    const u8* const low = splitter.plane(0);
    if (countable_ && size <= 4) {
      if (size == 2) return count<2>(low);
      if (size == 3) return count<3>(low);
      if (size == 4) return count<4>(low);
    }
    const size_t columns = phase.last - phase.first;
    if (size <= 8 && columns > std::min(kFew, size_t{1} << size)) return tally(low, size, phase);
    const size_t live = find_live(splitter.splits(), phase);
    if (size <= 8) return list([low](size_t c) { return low[c]; });
    if (size <= 16 && live <= kFew)
      return list([low, high = splitter.plane(1)](size_t c) { return low[c] | u64{high[c]} << 8; });
    const u64* const members = gather(splitter, size, phase);
    return live <= kFew ? list([members](size_t c) { return members[c]; }) : merge(members);
  }

 private:
  static constexpr size_t kFew = 32, kSlots = 1024;

  // Returns `top_bits` of 64 bytes from `first` on. Those from `end` on may give anything.
  static u64 word_of(const u8* bytes, size_t first, size_t end, unsigned below = 0) {
    u64 word = top_bits(bytes + first, below);
    if (end > first + 32) word |= u64{top_bits(bytes + first + 32, below)} << 32;
    return word;
  }

  size_t find_live(const u8* splits, Phase phase) {
    if (!phase.first && phase.last <= 32) {
      first_word_ = 0, last_word_ = 1;
      return count_bits(live_[0] = top_bits(splits) & ((u64{1} << phase.last) - 1));
    }
    size_t count = 0;
    first_word_ = phase.first / 64;
    last_word_ = words_for(phase.last);
    for (size_t w = first_word_; w < last_word_; ++w) {
      u64 word = word_of(splits, 64 * w, phase.last);
      if (phase.last < 64 * w + 64) word &= (u64{1} << phase.last % 64) - 1;
      if (w == first_word_) word &= ~u64{0} << phase.first % 64;
      count += count_bits(live_[w] = word);
    }
    return count;
  }

  template <class Visit>
  void for_each_live(Visit visit) const {
    for (size_t w = first_word_, end = last_word_; w < end; ++w)
      for (u64 word = live_[w]; word; word &= word - 1) visit(64 * w + lowest_bit(word));
  }

  const u64* gather(const Splitter& splitter, size_t size, Phase phase) {
    u64* __restrict const members = members_.data();
    const size_t columns = (phase.last + 31) / 32 * 32;
    const u8* __restrict const low = splitter.plane(0);
    const u8* __restrict const high = splitter.plane(1);
    for (size_t c = 0; c < columns; ++c) members[c] = u16(low[c] | high[c] << 8);
    for (size_t p = 2; 8 * p < size; ++p) {
      const u8* __restrict const plane = splitter.plane(p);
      for (size_t c = 0; c < columns; ++c) members[c] |= u64{plane[c]} << 8 * p;
    }
    return members;
  }

  template <class Members>
  size_t list(Members members) {
    const Value* const weights = numbers_.weights.data();
    Child* child = children_.data();
    Value total{};
    for_each_live([&](size_t c) {
      total = numbers_.add(total, weights[c]);
      *child++ = {members(c), weights[c]};
    });
    total_ = total;
    return child - children_.data();
  }

  // A child whose slot is taken by another stays apart, which leaves its merging to the tables. If
  // five columns leave A, B, A, C and C, and C hashes to A's slot, the children are A with weight
  // 2, B, and C twice. Those that stay apart wait at the far end of `children_`.
  size_t merge(const u64* members) {
    const auto slot_of = [](u64 own) { return own * 0x9E3779B97F4A7C15u >> 54; };
    const Value* const weights = numbers_.weights.data();
    Child *const slots = slots_.data(), *const first = children_.data();
    Child *const end = first + children_.size(), *child = first, *apart = end;
    for_each_live([&](size_t c) {
      const u64 own = members[c];
      Child& slot = slots[slot_of(own)];
      const u64 holder = slot.members;
      if (__builtin_expect(std::min(holder, holder ^ own) != 0, 0))
        return void(*--apart = {own, weights[c]});
      child->members = own;
      child += !holder;
      slot = {own, numbers_.add(slot.weight, weights[c])};
    });
    Value total{};
    for (Child* own = first; own != child; ++own) {
      own->weight = std::exchange(slots[slot_of(own->members)], Child{}).weight;
      total = numbers_.add(total, own->weight);
    }
    for (; apart != end; *child++ = *apart++) total = numbers_.add(total, apart->weight);
    total_ = total;
    return child - first;
  }

  // The members of a pool of at most eight are an index. If four columns leave 011, 111, 011 and
  // 100 of three members, sum 3 gets two weights and sum 4 one. Sum 7 is the whole pool, and goes.
  size_t tally(const u8* plane, size_t size, Phase phase) {
    const Value* const weights = numbers_.weights.data();
    for (size_t c = phase.first; c < phase.last; ++c) {
      const size_t own = plane[c];
      sums_[own] = numbers_.add(sums_[own], weights[c]);
      seen_[own] = 0xFF;
    }
    const size_t everyone = (size_t{1} << size) - 1;
    sums_[everyone] = {}, seen_[everyone] = 0;
    Child* child = children_.data();
    Value total{};
    for (size_t first = 0; first < everyone; first += 32) {
      for (u32 found = top_bits(seen_ + first); found; found &= found - 1, ++child) {
        const size_t own = first + lowest_bit(found);
        *child = {own, std::exchange(sums_[own], Value{})};
        total = numbers_.add(total, child->weight);
      }
      std::memset(seen_ + first, 0, 32);
    }
    total_ = total;
    return child - children_.data();
  }

  // A tiny pool has so few possible children that each one's columns can be found as a bitset. If
  // members 0 and 1 survive the columns 1100 and 0111, then 0 is alone on 1000 and 1 on 0011.
  template <size_t size>
  size_t count(const u8* plane) {
    constexpr size_t everyone = (1 << size) - 1;
    u32 counts[everyone + 1] = {};
    for (size_t first = 0; first < columns_; first += 64) {
      u64 columns[everyone + 1];
      columns[0] = ~u64{0} >> (64 - std::min<size_t>(columns_ - first, 64));
#pragma GCC unroll 8
      for (size_t k = 0; k < size; ++k) {
        const u64 keep = word_of(plane, first, columns_, 7 - k);
#pragma GCC unroll 32
        for (size_t own = 0; own < size_t{1} << k; ++own)
          columns[own | 1 << k] = columns[own] & keep, columns[own] &= ~keep;
      }
#pragma GCC unroll 32
      for (size_t own = 1; own < everyone; ++own) counts[own] += count_bits(columns[own]);
    }
    for (const auto& [column, more] : heavy_) counts[plane[column]] += more;
    Child* child = children_.data();
    u32 total = 0;
#pragma GCC unroll 32
    for (size_t own = 1; own < everyone; ++own) {
      *child = {own, numbers_.whole(counts[own])};
      child += counts[own] > 0;
      total += counts[own];
    }
    total_ = numbers_.whole(total);
    return child - children_.data();
  }

  Arithmetic& numbers_;
  const size_t columns_;
  bool countable_;  // Whether all weights are whole, and all columns are in one phase.
  // The columns that weigh more than one, and by how much.
  Array<std::pair<u32, u32>> heavy_;
  Array<Child> children_;
  Array<u64> members_, live_;
  Array<Child> slots_;  // All zeros between calls, like the next two.
  Value sums_[256] = {};
  u8 seen_[256] = {};
  Value total_{};
  size_t first_word_ = 0, last_word_ = 0;
};

}  // namespace lexprob

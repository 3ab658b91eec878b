// One step of selection, under every rule. The engines know the kinds of epsilon only through this.
#pragma once

#include "form/tolerance.hpp"

namespace lexprob {

// For each cell of the ranks, the lowest rank that survives beside it. Floors rise with the rank,
// so a pool's cut on a column is the highest of its members' cuts: no table look-up is left.
class Cuts {
 public:
  Cuts(const Form& form, Limits& limits);

  // A lenient step uses epsilon, and a strict one does not. Dynamic epsilon has no fixed lenient
  // cuts, and gives the strict ones here.
  template <class Rank>
  const Rank* of(bool lenient) const {
    const Buffer<u8>& own = cells_[lenient];
    return reinterpret_cast<const Rank*>(own.size() ? own.data() : form.ranks.data());
  }
  // What a step cuts whether or not it uses epsilon. That is the lenient cut, except under static
  // MADCAP, where a strict step removes no one unless the population's best is in the pool.
  template <class Rank>
  const Rank* certain() const {
    return cells_[2].size() ? reinterpret_cast<const Rank*>(cells_[2].data()) : of<Rank>(true);
  }

  const Form& form;
  const Gaps gaps;  // Only under dynamic epsilon.

 private:
  Buffer<u8> cells_[3];
};

// Returns the lowest rank of a column that survives in a pool, for a step whose epsilon is fixed.
template <class Rank>
u32 cut_fixed(const Form& form, const Rank* ranks, const u32* pool, size_t size, size_t column,
              bool lenient) {
  u32 best = 0;
  for (size_t k = 0; k < size; ++k)
    best = std::max<u32>(best, ranks[pool[k] * form.columns + column]);
  return form.floor(column, best, lenient);
}

// Writes those with at least the rank `cut` to `kept`, which may be `pool`. Returns their number.
template <class Rank>
size_t keep_from(u32 cut, const Rank* column, size_t stride, const u32* pool, size_t size,
                 u32* kept) {
  size_t count = 0;
  for (size_t k = 0; k < size; ++k) {
    const u32 row = kept[count] = pool[k];
    count += column[row * stride] >= cut;
  }
  return count;
}

// Applies one column to a pool.
class Stepper {
 public:
  explicit Stepper(const Form& form) : form_(form) {}

  // Returns the lowest rank that survives.
  u32 cut(const u32* pool, size_t size, size_t column, bool lenient);
  // Writes the same for a dynamic step on each column in the bitset `wanted`, or on all if that is
  // null, and zero for the others. `cuts` needs padding.
  template <class Rank>
  void cut_all(const Gaps& gaps, const u32* pool, size_t size, const u64* wanted, Rank* cuts);
  // Writes the survivors to `kept`, which may be `pool`, and returns their number.
  size_t apply(const u32* pool, size_t size, size_t column, bool lenient, u32* kept);
  void apply(const Pool& pool, size_t column, bool lenient, Pool& kept) {
    kept.resize(pool.size());
    kept.resize(apply(pool.data(), pool.size(), column, lenient, kept.data()));
  }

 private:
  const Form& form_;
  Array<Level> levels_;
  Array<u32> counts_, individuals_;
  Array<float> sorted_;
};

// Applies every column to a pool, side by side.
class Splitter {
 public:
  static constexpr size_t kLargestUnrolled = 16;
  using Loop = void (*)(const u8* ranks, const u8* cuts, size_t columns, const u32* pool,
                        size_t size, u8* planes, size_t pitch);

  explicit Splitter(const Cuts& cuts);

  // Under dynamic epsilon only the columns in the bitset `wanted` are computed, if it is given.
  void split(const u32* pool, size_t size, bool lenient, const u64* wanted = nullptr) {
    if (cuts_.form.dynamic && lenient) split_dynamic(pool, size, wanted);
    else split_by(cuts_.of<u8>(lenient), pool, size);
  }
  // Marks as splitting the columns that can still remove someone, from this pool or a smaller one.
  // Under fixed epsilon this is the lenient split.
  void find_live(const u32* pool, size_t size) {
    split_by(cuts_.form.spent_is_idle() ? cuts_.of<u8>(true) : cuts_.form.ranks.data(), pool, size);
  }

  bool splits(size_t column) const { return planes_[column]; }
  const u8* splits() const { return planes_.data(); }
  // Per column, a byte whose bit k says whether member 8 * `index` + k survives.
  const u8* plane(size_t index) const { return planes_.data() + (index + 1) * pitch_; }
  bool survives(size_t column, size_t member) const {
    return plane(member / 8)[column] >> member % 8 & 1;
  }
  // Returns the bits of the members from 64 * `index` on.
  u64 survivors(size_t column, size_t index) const {
    u64 bits = 0;
    for (size_t p = std::min(8 * index + 8, plane_count_); p-- > 8 * index;)
      bits = bits << 8 | plane(p)[column];
    return bits;
  }
  size_t count_survivors(size_t column) const {
    size_t count = 0;
    for (size_t index = 0; 8 * index < plane_count_; ++index)
      count += count_bits(survivors(column, index));
    return count;
  }

 private:
  void split_by(const u8* cuts, const u32* pool, size_t size) {
    plane_count_ = (size + 7) / 8;
    planes_.reserve((plane_count_ + 1) * pitch_);
    loops_[size <= kLargestUnrolled ? size : 0](cuts_.form.ranks.data(), cuts, cuts_.form.columns,
                                                pool, size, planes_.data(), pitch_);
  }
  void split_dynamic(const u32* pool, size_t size, const u64* wanted);

  const Cuts& cuts_;
  const size_t pitch_;
  const Loop* const loops_;  // By the size of the pool. The first takes any size.
  size_t plane_count_ = 0;
  Buffer<u8> planes_;
  Stepper stepper_;
  Array<u32> dynamic_cuts_;  // These are ranks of the form's own width.
};

// Who shares the win if selection ends with this pool: the rows of `tier`, by their tickets.
struct Tie {
  Tie(const Form& form, const u32* pool, size_t size) {
    for (size_t k = 0; k < size; ++k) tier = std::min(tier, form.tiers[pool[k]]);
    for (size_t k = 0; k < size; ++k)
      if (form.tiers[pool[k]] == tier) tickets += form.tickets[pool[k]];
  }

  u32 tier = ~u32{0}, tickets = 0;
};

}  // namespace lexprob

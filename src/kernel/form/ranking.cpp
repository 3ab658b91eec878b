// Replaces each score by its rank within its criterion.
#include <cmath>
#include <limits>

#include "form/tolerance.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

constexpr u64 kSign = u64{1} << 63;
constexpr u64 kNanKey = 0;

// Returns a key that orders as the score does.
template <class T>
u64 key_of(T score, bool maximize) {
  const u64 flip = maximize ? 0 : ~u64{0};
  if constexpr (std::is_floating_point_v<T>) {
    const u64 bits = same_bits<u64>(double(score) + 0.0);  // Adding zero turns -0.0 into 0.0.
    return score != score ? kNanKey : bits ^ (-(bits >> 63) | kSign) ^ flip;
  } else {
    return u64(score) ^ (std::is_signed_v<T> ? kSign : 0) ^ flip;
  }
}

template <class T>
double value_of(u64 key, bool maximize) {
  const u64 bits = maximize ? key : ~key;
  double score;
  if constexpr (std::is_floating_point_v<T>) {
    if (key == kNanKey) return std::numeric_limits<double>::quiet_NaN();
    score = same_bits<double>(bits & kSign ? bits ^ kSign : ~bits);
  } else {
    score = std::is_signed_v<T> ? double(std::int64_t(bits ^ kSign)) : double(bits);
  }
  return maximize ? score : -score;
}

class Ranker {
 public:
  explicit Ranker(size_t rows) : rows_(rows), most_hashed_(rows / 8 + 16) {
    if (rows <= kMostCompared) return;
    ids_.resize(rows);
    items_.reserve(most_hashed_);
    taken_.reserve(most_hashed_);
    while (size_t{1} << slot_bits_ < 4 * most_hashed_) ++slot_bits_;
    slots_.resize(size_t{1} << slot_bits_);
  }

  // Replaces a column's keys by their ranks, and returns the distinct keys in order.
  const Array<u64>& rank(u64* keys) {
    if (rows_ <= kMostCompared) return compare_all(keys);
    const bool few = hash(keys);
    if (!few) {
      items_.resize(rows_);
      for (u32 row = 0; row < rows_; ++row) items_[row] = {keys[row], row};
    }
    spare_.resize(items_.size());
    sort(items_.data(), spare_.data(), items_.size());
    distinct_.clear();
    rank_of_.resize(few ? items_.size() : 0);
    u64* const ranks = few ? rank_of_.data() : keys;
    for (const Item& item : items_) {
      if (distinct_.empty() || distinct_.back() != item.key) distinct_.push_back(item.key);
      ranks[item.id] = distinct_.size() - 1;
    }
    if (few)
      for (size_t row = 0; row < rows_; ++row) keys[row] = ranks[ids_[row]];
    return distinct_;
  }

 private:
  struct Item {
    u64 key;
    u32 id;
  };

  static constexpr size_t kMostCompared = 16;

  // For a handful of keys, comparing all pairs beats sorting, since it has no branch to mispredict.
  const Array<u64>& compare_all(u64* keys) {
    u8 below[kMostCompared], rank_at[kMostCompared] = {};
    for (size_t row = 0; row < rows_; ++row) {
      size_t count = 0;
      for (size_t other = 0; other < rows_; ++other) count += keys[other] < keys[row];
      rank_at[below[row] = count] = 1;
    }
    u8 levels = 0;
    for (size_t at = 0; at < rows_; ++at) levels += std::exchange(rank_at[at], levels);
    distinct_.resize(rows_);
    for (size_t row = 0; row < rows_; ++row) {
      const u8 rank = rank_at[below[row]];
      distinct_[rank] = std::exchange(keys[row], rank);
    }
    distinct_.resize(levels);
    return distinct_;
  }

  // Most criteria have few levels, and then only those need sorting. Returns false if not.
  bool hash(const u64* keys) {
    items_.clear();
    taken_.clear();
    const size_t last = slots_.size() - 1, shift = 64 - slot_bits_;
    size_t row = 0;
    for (; row < rows_; ++row) {
      const u64 key = keys[row];
      size_t at = (key ^ key >> 32) * 0x9E3779B97F4A7C15u >> shift;
      while (slots_[at].id && slots_[at].key != key) at = (at + 1) & last;
      if (!slots_[at].id) {
        if (items_.size() == most_hashed_) break;
        items_.push_back({key, u32(items_.size())});
        slots_[at] = {key, u32(items_.size())};
        taken_.push_back(at);
      }
      ids_[row] = slots_[at].id - 1;
    }
    for (size_t at : taken_) slots_[at].id = 0;
    return row == rows_;
  }

  // A radix sort from the top, whose buckets divide the range that the keys really span. Small
  // buckets are left to one insertion sort at the end.
  static void sort(Item* items, Item* spare, size_t count) {
    if (count > 24) distribute(items, spare, count);
    for (size_t k = 1; k < count; ++k) {
      const Item item = items[k];
      size_t at = k;
      for (; at && items[at - 1].key > item.key; --at) items[at] = items[at - 1];
      items[at] = item;
    }
  }

  static void distribute(Item* items, Item* spare, size_t count) {
    u64 low = ~u64{0}, high = 0;
    for (size_t k = 0; k < count; ++k) {
      low = std::min(low, items[k].key);
      high = std::max(high, items[k].key);
    }
    if (low == high) return;
    const int bits = std::min<int>(highest_bit(count) + 2, 11);
    const int shift = std::max<int>(highest_bit(high - low) + 1 - bits, 0);
    Array<u32> ends(((high - low) >> shift) + 2);
    for (size_t k = 0; k < count; ++k) ++ends[((items[k].key - low) >> shift) + 1];
    for (size_t b = 1; b < ends.size(); ++b) ends[b] += ends[b - 1];
    for (size_t k = 0; k < count; ++k) spare[ends[(items[k].key - low) >> shift]++] = items[k];
    std::copy_n(spare, count, items);
    for (size_t b = 0, start = 0; b + 1 < ends.size(); start = ends[b++])
      if (ends[b] - start > 8) distribute(items + start, spare + start, ends[b] - start);
  }

  const size_t rows_, most_hashed_;
  unsigned slot_bits_ = 1;
  Array<Item> slots_, items_, spare_;
  Array<u32> ids_;
  Array<size_t> taken_;
  Array<u64> distinct_, rank_of_;
};

struct TooNarrow {
  size_t levels;
};

template <class T>
Array<T> joined(Array<Array<T>> parts) {
  size_t size = 0;
  for (const auto& part : parts) size += part.size();
  Array<T> whole;
  whole.reserve(size);
  for (auto& part : parts) {
    whole.insert(whole.end(), part.begin(), part.end());
    part = Array<T>();
  }
  return whole;
}

template <class T>
void fill(Form& form, const Scores<T>& scores, const Array<bool>& maximize,
          const std::optional<Epsilon>& epsilon, Limits& limits) {
  const size_t rows = form.rows, columns = form.columns;
  Array<Array<double>> values(epsilon ? columns : 0);
  Array<Array<u32>> floors(values.size());
  // Several columns are read in one pass, as far as that keeps the scratch small beside the input.
  const size_t block = std::clamp<size_t>(rows < 4096 ? 8 : columns * sizeof(T) / 64, 1, 8);
  const size_t affordable = 2 + columns * sizeof(T) / (2 * (8 * block + 56));
  Team team(limits, std::min(affordable, threads_for(limits, 4.0 * rows * columns)));
  Dispenser blocks((columns + block - 1) / block);
  std::atomic<bool> has_nan{false};
  team.run([&](unsigned) {
    Pace pace(limits);
    Ranker ranker(rows);
    Array<u64> keys(rows * std::min(block, columns));
    for (size_t index; blocks.next(index);) {
      const size_t first = index * block, count = std::min(block, columns - first);
      bool higher[8];
      for (size_t c = 0; c < count; ++c) higher[c] = maximize[first + c];
      for (size_t row = 0; row < rows; ++row) {
        const T* cell = scores.data + std::ptrdiff_t(row) * scores.row_stride +
                        std::ptrdiff_t(first) * scores.column_stride;
        for (size_t c = 0; c < count; ++c)
          keys[c * rows + row] = key_of(cell[std::ptrdiff_t(c) * scores.column_stride], higher[c]);
      }
      for (size_t c = 0; c < count; ++c) {
        pace.spend(8 * rows);
        const Array<u64>& distinct = ranker.rank(&keys[c * rows]);
        if (distinct.size() > size_t{1} << 8 * form.width) throw TooNarrow{distinct.size()};
        if (std::is_floating_point_v<T> && distinct[0] == kNanKey) has_nan = true;
        form.offsets[first + c + 1] = distinct.size();
        if (!epsilon) continue;
        Array<double> own(distinct.size());
        for (size_t r = 0; r < own.size(); ++r) own[r] = value_of<T>(distinct[r], higher[c]);
        if (epsilon->dynamic) {
          values[first + c] = std::move(own);
          continue;
        }
        ColumnFloors found = floors_within(*epsilon, first + c, own, &keys[c * rows], rows);
        floors[first + c] = std::move(found.floors);
        if (!form.mads.empty()) form.mads[first + c] = found.epsilon;
      }
      form.with_ranks([&](auto* ranks) {
        const u64* const from = keys.data();
        for (size_t row = 0, n = rows, m = columns, some = count; row < n; ++row)
          for (size_t c = 0; c < some; ++c) ranks[row * m + first + c] = from[c * n + row];
      });
    }
  });
  form.has_nan = has_nan;
  form.values = joined(std::move(values));
  form.floors = joined(std::move(floors));
}

}  // namespace

template <class T>
Form rank_scores(const Scores<T>& scores, const Array<bool>& maximize,
                 const std::optional<Epsilon>& epsilon, Limits& limits) {
  Form form;
  form.rows = scores.rows;
  form.columns = scores.columns;
  form.offsets.resize(form.columns + 1);
  if (epsilon && epsilon->dynamic) form.precisions.assign(form.columns, epsilon->precision);
  else if (epsilon && epsilon->sizes.empty()) form.mads.resize(form.columns);
  // Starting narrow and starting over costs little, since a wide column mostly shows up at once.
  for (size_t levels = 1;;) {
    form.allocate(levels);
    try {
      if (form.rows) retry_alone(limits, [&] { fill(form, scores, maximize, epsilon, limits); });
      break;
    } catch (TooNarrow narrow) {
      levels = narrow.levels;
      form.ranks = {};
    }
  }
  for (size_t c = 0; c < form.columns; ++c) form.offsets[c + 1] += form.offsets[c];
  return form;
}

#define LEXPROB_RANK(T)                                                                          \
  template Form rank_scores(const Scores<T>&, const Array<bool>&, const std::optional<Epsilon>&, \
                            Limits&);
LEXPROB_RANK(float)
LEXPROB_RANK(double)
LEXPROB_RANK(std::int8_t)
LEXPROB_RANK(std::int16_t)
LEXPROB_RANK(std::int32_t)
LEXPROB_RANK(std::int64_t)
LEXPROB_RANK(u8)
LEXPROB_RANK(u16)
LEXPROB_RANK(u32)
LEXPROB_RANK(u64)

}  // namespace lexprob

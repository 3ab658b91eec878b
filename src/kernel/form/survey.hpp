// Passes over a pool that look at a vector of columns at a time.
#pragma once

#include "form/step.hpp"

namespace lexprob {

// Taking a few rows at a time keeps them in the first cache, and narrow counts from overflowing.
constexpr size_t kRowsAtOnce = 64;

// Sets `highest` to each column's highest cell among the pool's rows, of all or of those up to
// `cap`.
template <class Isa, class Rank>
void find_highest(const Rank* cells, size_t columns, const u32* pool, size_t size, Rank* highest,
                  const Rank* cap = nullptr) {
  using Row = Lanes<Rank, Isa>;
  for (size_t first = 0; first < size; first += kRowsAtOnce) {
    const size_t last = std::min(first + kRowsAtOnce, size);
    for (size_t c = 0; c < columns; c += Row::count) {
      Row best = first ? Row(highest + c) : Row();
      for (size_t k = first; k < last; ++k) {
        Row cell(cells + pool[k] * columns + c);
        if (cap) cell.v &= typename Row::Vector(cell.v <= Row(cap + c).v);
        best.raise_to(cell);
      }
      best.store(highest + c);
    }
  }
}

// Sets `kept` to how many of the pool's rows have at least each column's `cut`.
template <class Isa, class Rank>
void count_kept(const Rank* ranks, size_t columns, const u32* pool, size_t size, const Rank* cut,
                u32* __restrict kept) {
  using Row = Lanes<Rank, Isa>;
  for (size_t first = 0; first < size; first += kRowsAtOnce) {
    const size_t last = std::min(first + kRowsAtOnce, size);
    const u32 keep = first ? ~u32{0} : 0;
    for (size_t c = 0; c < columns; c += Row::count) {
      const Row bar(cut + c);
      Row sum;
      for (size_t k = first; k < last; ++k)
        sum.v -= typename Row::Vector(Row(ranks + pool[k] * columns + c).v >= bar.v);
      for (size_t lane = 0; lane < Row::count; ++lane)
        kept[c + lane] = (kept[c + lane] & keep) + sum.v[lane];
    }
  }
}

// Whether one row is under `bar` on any column. The padding of `bar` has to be zero.
template <class Isa, class Rank>
bool any_below(const Rank* ranks, const Rank* bar, size_t columns) {
  using Row = Lanes<Rank, Isa>;
  Row below;
  for (size_t c = 0; c < columns; c += Row::count)
    below.v |= typename Row::Vector(Row(ranks + c).v < Row(bar + c).v);
  return below.any();
}

// About how many machine operations one pass over `rows` takes.
inline size_t pass_cost(const Form& form, size_t rows) {
  return (rows + 8) * (2 + form.columns * form.width / 16);
}

// Calls `use(isa, ranks, typed)`, compiled for this processor. `typed` turns a vector of words into
// a pointer to ranks, so that scratch space need not know their width.
template <class Use>
void with_lanes(const Form& form, Use use) {
  form.with_ranks([&](const auto* ranks) {
    using Rank = std::decay_t<decltype(*ranks)>;
    const auto typed = [](Array<u32>& words) { return reinterpret_cast<Rank*>(words.data()); };
    vectorized([&](auto isa) { use(isa, ranks, typed); });
  });
}

// A column, and whether the step uses epsilon.
struct Step {
  u32 column;
  bool lenient;
};

// The steps that can come next from one pool, with what each would leave.
class Survey {
 public:
  // A step that removes someone: the lowest rank that survives it, and how many rows do.
  struct Option {
    Step step;
    u32 cut, kept;
    bool keeps(const Form& form, u32 row) const { return form.rank(row, step.column) >= cut; }
  };

  Survey(const Form& form, Pace& pace);

  // Finds the pool's best ranks. The other calls are about this pool, which has to outlive them.
  void glance(const Pool& pool);
  // Whether the pool's ranks on a column differ. This is known only where a spent column may split.
  bool varies(size_t column) const { return tied_[column] < pool_->size(); }
  // Lists the steps that remove someone, and an `idle` one for each column that has one. An idle
  // step stays so in every part of the pool. Returns whether each column of the phase has one.
  bool list(const u64* unused, Array<Option>& options, Array<Step>& idle);
  // Returns a few rows, among which is a best one on every column.
  Pool leaders();

 private:
  template <class Pass>
  void pass(Pass pass);

  const Form& form_;
  Pace& pace_;
  Stepper stepper_;
  const Pool* pool_ = nullptr;
  Array<u32> best_, cuts_[2];  // These hold ranks of the form's own width.
  Array<u32> tied_, kept_[2];
};

}  // namespace lexprob

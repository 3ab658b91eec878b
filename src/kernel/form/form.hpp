// The normal form: scores and rule as small integers. docs/algorithms.md defines its terms.
#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "support/limits.hpp"
#include "support/simd.hpp"

namespace lexprob {

// How finely the input's dtype rounds: its significant bits, none if exact, and its smallest step.
struct Precision {
  int digits = 53;
  double smallest = 0x1p-1074;

  // No rounding, the input's or ours, moves a short sum by this share of its terms' sizes,
  double doubt() const { return digits ? 16.0 / (std::int64_t{1} << digits) : 0x1p-49; }
  // or by this much if that is more. Arithmetic on the smallest double would be very slow.
  double least_doubt() const { return 8 * std::max(smallest, 0x1p-1000); }
};

// A range of columns that are shuffled among themselves: those of one priority whose weights are
// all above zero, or all zero.
struct Phase {
  size_t first, last;
};

// A new field also goes in `bytes`, and in python/pickling.cpp.
struct Form {
  // Rows x columns, `width` bytes each, higher is better. Every column uses all ranks from 0 up.
  size_t rows = 0, columns = 0, width = 1;
  Buffer<u8> ranks;

  // Tables with one entry per rank, column after column. Column c starts at `offsets[c]`.
  Array<size_t> offsets;
  Array<u32> floors;            // The lowest rank that survives beside it; empty for itself.
  Array<u32> strict_floors;     // The same for a step that uses no epsilon.
  Array<double> values;         // Its score, negated if lower is better.
  Array<double> residues;       // If not empty, what a wide integer has over its value.
  Array<Precision> precisions;  // Per column, wherever there are values.
  Array<double> mads;           // Per criterion, where MADs set the floors.
  bool has_nan = false;

  Array<u32> row_of;    // Per individual.
  Array<u64> divisors;  // Per individual: it gets one part in this many of its row's wins.
  Array<u32> copies;    // Per row: its individuals.
  Array<u32> tickets;   // Per row: its parts of a final tie.
  Array<u32> tiers;     // Per row: only the lowest tier takes part in a final tie.

  Array<u32> column_of;   // Per criterion.
  Array<double> weights;  // Per column, at least 1.
  Array<Phase> phases;    // At least one. A selection uses up each before the next.

  size_t depth = 0;                     // The number of steps, or 0 if no criterion is left out.
  std::array<double, 2> chances{0, 1};  // Of a strict step, and of one that uses epsilon.
  bool dynamic = false, weighted = false;
  // Whether the rows without a say were dropped, so that no count need look for them again.
  bool essential = false;
  // What Python keeps for this form, such as the rule's lists. It counts wherever the form does.
  size_t python_bytes = 0;

  size_t levels(size_t column) const { return offsets[column + 1] - offsets[column]; }
  size_t steps() const { return depth ? depth : columns; }
  bool madcap() const { return chances[0] > 0; }
  bool has_epsilon() const { return dynamic || !floors.empty() || !strict_floors.empty(); }
  // Whether a criterion, once used, can never split the pool again.
  bool spent_is_idle() const { return !dynamic && !madcap(); }
  bool pool_is_state() const { return spent_is_idle() && !depth; }
  bool plain() const { return pool_is_state() && !has_epsilon(); }
  // Whether all orderings of the criteria are equally likely.
  bool uniform() const { return !weighted && phases.size() == 1; }

  // The memory that the form holds.
  size_t bytes() const {
    return python_bytes + ranks.bytes() +
           bytes_of(offsets, floors, strict_floors, values, residues, precisions, mads, row_of,
                    divisors, copies, tickets, tiers, column_of, weights, phases);
  }

  Phase phase_of(size_t column) const {
    return *std::partition_point(phases.begin(), phases.end() - 1,
                                 [column](Phase phase) { return phase.last <= column; });
  }
  // Returns the first phase with a column for which `holds`, or else the last phase. The columns
  // before `from` are not asked about.
  template <class Holds>
  Phase first_phase(Holds holds, size_t from = 0) const {
    if (phases.size() == 1) return {0, columns};
    for (const size_t end = phases.back().first; from < end; ++from)
      if (holds(from)) return phase_of(from);
    return phases.back();
  }

  // Calls `use` with a pointer to the ranks, of their true type.
  template <class Use>
  auto with_ranks(Use use) const {
    if (width == 1) return use(ranks.data());
    if (width == 2) return use(reinterpret_cast<u16*>(ranks.data()));
    return use(reinterpret_cast<u32*>(ranks.data()));
  }
  u32 rank(size_t row, size_t column) const {
    return with_ranks([&](auto* cells) -> u32 { return cells[row * columns + column]; });
  }
  u32 floor(size_t column, u32 rank, bool lenient) const {
    const Array<u32>& table = lenient ? floors : strict_floors;
    return table.empty() ? rank : table[offsets[column] + rank];
  }
  // Asks the memory for the floor of one rank per column, all at once.
  template <class Rank>
  void prefetch_floors(const Rank* of) const {
    for (size_t c = 0; sizeof(Rank) > 1 && !floors.empty() && c < columns; ++c)
      __builtin_prefetch(&floors[offsets[c] + of[c]]);
  }
  void allocate(size_t most_levels) {
    width = most_levels <= 1 << 8 ? 1 : most_levels <= 1 << 16 ? 2 : 4;
    ranks = Buffer<u8>((rows * columns + kPadding) * width);
  }
  Pool everyone() const { return numbers_below(rows); }
};

// A matrix of scores in any layout. Strides count elements.
template <class T>
struct Scores {
  const T* data;
  size_t rows, columns;
  std::ptrdiff_t row_stride, column_stride;
};

struct Epsilon {
  Array<double> sizes;  // Per column, or none for each column's MAD.
  bool dynamic;
  Precision precision;
};

// A form is built in two stages: ranking, and merging.

// NaN ranks below everything. An epsilon gives the form floors or, if it is dynamic, values.
template <class T>
Form rank_scores(const Scores<T>& scores, const Array<bool>& maximize,
                 const std::optional<Epsilon>& epsilon, Limits& limits);

// Drops all but some `rows` from the ranks. The floors tie the same scores as before.
void keep_rows(Form& form, const Pool& rows, Limits& limits);

// Turns the floors into pass and fail against the best of the whole population.
void make_static(Form& form);

// Merges equal rows, and equal columns where the rule allows. Empty `tiers`, `weights` and
// `priorities` mean that all are equal, and of the last two only proportions and order matter.
// `distinct` gives a final tie's tickets to distinct rows instead of individuals.
void merge(Form& form, Array<u32> tiers, bool distinct, const Array<double>& weights,
           const Array<u32>& priorities, Limits& limits);

// Returns the form of some rows under a fixed epsilon or none, without any truncation. Rows keep
// their order and may turn out equal. There are no entries per individual.
Form restrict_to(const Form& form, const Pool& rows, Limits& limits);

}  // namespace lexprob

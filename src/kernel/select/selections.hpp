// Lexicase selection on raw scores. Nothing is ranked, so a few parents cost little.
#pragma once

#include <memory>

#include "sample/shuffle.hpp"
#include "select/column.hpp"

namespace lexprob {

// How the criteria are cut into batches. A size of 1 means not at all.
struct Batching {
  size_t size = 1;
  bool drops_remainder = false;
};

// Some selections, and what they share.
struct Part {
  size_t selections;
  Pool individuals;     // Those of a cohort, or none for everyone.
  Array<u32> criteria;  // Those of a cohort or a sample, or none for all.
  size_t samples;       // If over 1, `criteria` has a sample for each selection.
  bool is_batched;      // Whether all share the batches that follow from the order of `criteria`.
};

// The individuals and the columns of a part, as far as selections have prepared them.
struct Prepared {
  // Those with the same scores and the same tier form a class.
  struct Classes {
    Array<u32> of;  // Per row of the matrix.
    Array<u32> sizes;
  };

  Prepared(const Matrix& matrix, const Rule& rule, Pool individuals, Array<u32> criteria);
  Prepared(const Prepared&) = delete;
  const Classes& classes() const;

  const Entrants entrants;
  const Array<u32> criteria;
  Array<Column> columns;  // One for each of `criteria`.
  Deck deck;

 private:
  Once<Classes> classes_;
};

// It keeps what it has prepared of the whole population. Several threads may draw at once.
class Selections {
 public:
  // The matrix's cells and the rule must outlive this.
  Selections(std::unique_ptr<const Matrix> matrix, const Rule& rule, Batching batching);

  const Matrix& matrix() const { return *matrix_; }

  // Returns the winners of each part in turn. Without `replace`, a winner leaves its part, which
  // must have enough individuals. A selection's ordering follows from the seed and its number, so
  // under batches or a sample for each, it is the same for any population.
  Array<std::ptrdiff_t> draw(const Array<Part>& parts, bool replace, u64 seed, Limits& limits);

 private:
  class Drawer;

  const std::unique_ptr<const Matrix> matrix_;
  const Rule& rule_;
  const Batching batching_;
  const Prepared whole_;
  // Per row, one more than a row that was found to have the same scores, or zero.
  Array<std::atomic<u32>> known_clones_;
  std::atomic<size_t> drawn_{0};
  std::atomic<bool> is_prepared_{false};  // Whether every block of the whole's columns is.
};

}  // namespace lexprob

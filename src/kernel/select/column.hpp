// One criterion, or the sums of one batch, as the individuals of a population have it. Whatever a
// step needs to know of the whole column is found when a step first needs it.
#pragma once

#include "form/rule.hpp"
#include "select/cut_off.hpp"
#include "support/once.hpp"

namespace lexprob {

// The individuals who compete with each other: everyone, or a cohort.
struct Entrants {
  Entrants(const Matrix& matrix, const Rule& rule, Pool rows);

  const Matrix& matrix;
  const Rule& rule;
  Pool rows;
  Array<u64> set;  // The same rows. Like every bitset here, it spans the whole matrix.
};

// Its scores are signed, so that higher is better.
class Column {
 public:
  enum class Kind {
    criterion,
    batch,
    lasting_batch,  // One that many selections use, whose sums are worth keeping.
  };

  // Those whose score reaches a cut-off.
  struct Passing {
    double cut_off;
    Array<u64> set;
    size_t size;
    u32 last;  // The highest row in the set.
  };
  // What the column does to all the entrants. It is found in one reading of their scores.
  struct FirstStep {
    Passing leaders;
    Passing near_leaders;  // Under an epsilon, those who are within it.
    RoughEpsilon epsilon;
    // If so, it can only split a pool that holds a leader, and no MAD ties the two levels.
    bool has_two_levels;

    const Passing& survivors(bool lenient) const { return lenient ? near_leaders : leaders; }
  };

  // The `count` criteria from `terms` on must outlive the column.
  Column(const Entrants& entrants, Kind kind, const u32* terms, size_t count)
      : entrants_(entrants),
        kind_(kind),
        terms_(terms),
        count_(count),
        sign_(entrants.rule.maximize[*terms] ? 1 : -1) {}

  size_t entrants() const { return entrants_.rows.size(); }
  // Whether other selections will use it too, so that it may be worth preparing.
  bool lasts() const { return kind_ != Kind::batch; }

  // Writes the scores of a pool, and returns the highest that is no NaN.
  double read(const u32* pool, size_t size, double* scores) const {
    if (kind_ != Kind::criterion) return read_sums(pool, size, scores);
    return entrants_.matrix.read(*terms_, sign_, pool, size, scores);
  }

  const FirstStep& first_step() const {
    return first_step_.get([&] { return read_and_take_first_step(); });
  }
  // Finds it for `Matrix::kBlock` neighbouring criteria of the whole population at once.
  static void prepare_block(const Column* block, Buffer<double>& scratch);

  // These return the cut-off of a step with epsilon, for the `scores` of a pool. Under dynamic
  // epsilon, `spare` needs `room_for_mad`.
  double fixed_cut_off(const double* scores, size_t size, double best) const;
  double dynamic_cut_off(const double* scores, size_t size, double best, double* spare) const;

 private:
  double read_sums(const u32* pool, size_t size, double* scores) const;
  FirstStep read_and_take_first_step() const;
  FirstStep take_first_step(const double* all_scores, double best, double* spare) const;
  Passing passing(const double* all_scores, double cut_off) const;
  double cut_off_by(const RoughEpsilon& epsilon, const double* scores, size_t size,
                    double best) const;
  // Under a MAD, the rule lists no epsilons.
  bool has_mad() const { return entrants_.rule.epsilon->sizes.empty(); }
  double given_epsilon() const { return entrants_.rule.epsilon->sizes[*terms_]; }
  Precision precision() const;

  const Entrants& entrants_;
  const Kind kind_;
  const u32* const terms_;
  const size_t count_;
  const double sign_;          // That of a single criterion.
  Once<Buffer<double>> sums_;  // Per row of the matrix.
  Once<FirstStep> first_step_;
  Once<Margin> exact_mad_;
};

}  // namespace lexprob

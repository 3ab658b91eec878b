// The steps that can come next from one pool, and how strongly each attracts a guided draw.
//
// A row's chance within a child is about one over the child's size, so a step's proposal weight is
// its weight over that size. Steps that leave a single row are not drawn at all: their weight is
// summed.
//
// For example, let a row survive three of four equally likely steps, which keep 1, 2 and 5 rows.
// The first adds 1/4 to its draw at once. The others get 1 / (kept + 1), so as 2 to 1, and
// the draw goes on with the factor (1/4) / (2/3) or (1/4) / (1/3): the true chance over its own.
#pragma once

#include "form/step.hpp"
#include "support/random.hpp"

namespace lexprob {

// An option is a column and, under MADCAP, whether the step is strict. Arrays hold the lenient
// options, then the strict ones, each padded to whole blocks. The loops over them are written for
// the compiler to vectorize. Weight is u32, or double for a weighted shuffle.
template <class Isa, class Rank, class Weight>
class Options {
 public:
  static constexpr size_t kBlock = 32;

  Options(const Cuts& cuts, const Rank* ranks)
      : form_(cuts.form),
        cuts_(cuts),
        ranks_(ranks),
        stepper_(form_),
        pitch_((form_.columns / kBlock + 1) * kBlock),
        kinds_(1 + form_.madcap()),
        cut_(kinds_ * pitch_),
        best_(pitch_),
        tally_(pitch_),
        kept_(kinds_ * pitch_),
        equal_(pitch_),
        proposal_weights_(kinds_ * pitch_),
        sums_(kinds_ * pitch_ / kBlock),
        base_(pitch_),
        weight_(pitch_),
        open_(pitch_) {
    const double heaviest = *std::max_element(form_.weights.begin(), form_.weights.end());
    for (size_t c = 0; c < form_.columns; ++c) {
      weight_[c] = Weight(form_.weights[c]);
      base_[c] = float(form_.weights[c] / heaviest * 0x1p31 / (pitch_ + 1));
    }
  }

  size_t column(size_t option) const { return option % pitch_; }
  u32 cut(size_t option) const { return cut_[option]; }
  u32 proposal_weight(size_t option) const { return proposal_weights_[option]; }
  bool survives(u32 row, size_t option) const { return own(row)[column(option)] >= cut_[option]; }
  double chance(size_t option) const { return weight_[column(option)] * shares_[option >= pitch_]; }

  // Looks at a pool of two or more. Returns false if selection is over, whatever is drawn.
  bool survey(const u32* pool, size_t size, const u8* unused) {
    if (form_.dynamic) stepper_.cut_all(cuts_.gaps, pool, size, nullptr, &cut_[0]);
    else find_cuts(pool, size, cuts_.of<Rank>(true), &cut_[0]);
    count(pool, size, &cut_[0], &kept_[0]);
    const u32* splitting = kept_.data();
    // A dynamic step splits any pool that a strict one does: fact 2 of form/tolerance.hpp.
    if (form_.madcap() && !form_.dynamic) {
      find_cuts(pool, size, ranks_, best_.data());
      count(pool, size, best_.data(), equal_.data());
      splitting = equal_.data();
    }
    if (!open_columns(splitting, size, unused)) return false;
    if (form_.madcap()) {
      find_cuts(pool, size, cuts_.of<Rank>(false), &cut_[pitch_]);
      count(pool, size, &cut_[pitch_], &kept_[pitch_]);
    }

    Weight total = 0;
    const u32* __restrict const open = open_.data();
    const size_t pitch = pitch_;
    for (size_t c = 0; c < pitch; ++c) total += only_if(open[c], weight_[c]);
    for (int kind : {0, 1}) shares_[kind] = form_.chances[!kind] / total;
    ends_ = 0;
    if constexpr (std::is_floating_point_v<Weight>) temper_weights(total);
    for (size_t kind = 0; kind < kinds_; ++kind) {
      const float share = float(0.1 + 0.8 * form_.chances[!kind]);
      const u32* __restrict const kept = &kept_[kind * pitch];
      const float* __restrict const base = base_.data();
      u32* __restrict const proposal = &proposal_weights_[kind * pitch];
      u32 ends = 0;
      for (size_t c = 0; c < pitch; ++c) {
        const u32 strength = int(base[c] * share / float(int(kept[c]) + 1)) + 1;
        proposal[c] = strength & open[c] & -u32(kept[c] > 1);
        ends |= open[c] & -u32(kept[c] == 1);
      }
      ends_ |= ends;
    }
    return true;
  }

  // Returns the chance that the next step leaves `row` alone.
  double chance_to_finish(u32 row) const {
    double chance = 0;
    for (size_t kind = 0; ends_ && kind < kinds_; ++kind) {
      const Rank *const ranks = own(row), *const cut = &cut_[kind * pitch_];
      const u32 *const kept = &kept_[kind * pitch_], *const open = open_.data();
      const Weight* const weight = weight_.data();
      Weight sum = 0;
      for (size_t c = 0, pitch = pitch_; c < pitch; ++c)
        sum += only_if(open[c] & -u32(kept[c] == 1) & -u32(ranks[c] >= cut[c]), weight[c]);
      chance += sum * shares_[kind];
    }
    return chance;
  }

  // Returns the total proposal weight of the options that `row` survives, or of all for kNoRow.
  u32 total_proposal_weight(u32 row) {
    u32 total = 0;
    for (size_t block = 0; block < sums_.size(); ++block) {
      const size_t first = block * kBlock;
      const Rank* const cut = &cut_[first];
      const Rank* const ranks = row == kNoRow ? cut : own(row) + first - (first >= pitch_) * pitch_;
      const u32* const proposal = &proposal_weights_[first];
      u32 sum = 0;
#pragma GCC unroll 1
      for (size_t c = 0; c < kBlock; ++c) sum += proposal[c] & -u32(ranks[c] >= cut[c]);
      sums_[block] = total += sum;
    }
    return total;
  }

  // Draws an option in proportion to proposal weight, among those of the last
  // `total_proposal_weight(row)`. With the running sums 50, 90 and 120, the target 70 passes one,
  // and so is in block 1. If the row's proposal weights there start 15, 0 and 25, it passes 65
  // twice, and so is the third option.
  size_t pick(u32 row, Random& random) const {
    const u32 target = random.below(sums_.back());
    size_t block = 0;
    for (u32 sum : sums_) block += sum <= target;
    const size_t first = block * kBlock;
    const Rank* const cut = &cut_[first];
    const Rank* const ranks = row == kNoRow ? cut : own(row) + first - (first >= pitch_) * pitch_;
    u32 proposal_weights[kBlock], sum = block ? sums_[block - 1] : 0;
#pragma GCC unroll 1
    for (size_t c = 0; c < kBlock; ++c)
      proposal_weights[c] = proposal_weights_[first + c] & -u32(ranks[c] >= cut[c]);
    size_t option = first;
    for (u32 proposal : proposal_weights) option += (sum += proposal) <= target;
    return option;
  }

 private:
  using Row = Lanes<Rank, Isa>;

  const Rank* own(u32 row) const { return ranks_ + row * form_.columns; }
  static u32 only_if(u32 mask, u32 weight) { return mask & weight; }
  static double only_if(u32 mask, double weight) { return mask ? weight : 0; }

  // A row may owe most of its chance to a light column coming early. Draws in proportion to weight
  // would seldom see that, so half of the proposal weight is spread evenly.
  void temper_weights(double total) {
    const double even = 1.0 / (pitch_ - std::count(open_.begin(), open_.end(), 0));
    for (size_t c = 0; c < pitch_; ++c)
      base_[c] = float(0x1p30 * only_if(open_[c], weight_[c] / total + even));
  }

  void find_cuts(const u32* pool, size_t size, const Rank* cuts, Rank* highest) const {
    for (size_t c = 0, columns = form_.columns; c < columns; c += Row::count) {
      Row cut;
      for (size_t k = 0; k < size; ++k) cut.raise_to(Row(cuts + pool[k] * columns + c));
      cut.store(highest + c);
    }
  }

  // Counts in lanes as narrow as the ranks, and widens before they can overflow.
  void count(const u32* pool, size_t size, const Rank* cut, u32* __restrict kept) {
    Rank* __restrict const tally = tally_.data();
    for (size_t first = 0, columns = form_.columns, pitch = pitch_; first < size; first += 255) {
      for (size_t c = 0; c < columns; c += Row::count) {
        const Row bar(cut + c);
        Row sum;
        for (size_t k = first, last = std::min(first + 255, size); k < last; ++k)
          sum.v -= typename Row::Vector(Row(ranks_ + pool[k] * columns + c).v >= bar.v);
        sum.store(tally + c);
      }
      const u32 keep = first ? ~u32{0} : 0;
      for (size_t c = 0; c < pitch; ++c) kept[c] = (kept[c] & keep) + tally[c];
    }
  }

  // Marks the columns that the next step is drawn from, and returns whether any can ever split.
  // Those that cannot are left out, unless they cost a step.
  bool open_columns(const u32* __restrict splitting, u32 size, const u8* __restrict unused) {
    u32* __restrict const open = open_.data();
    const u32 costs_a_step = form_.depth ? ~u32{0} : 0;
    const size_t columns = form_.columns;
    u32 live = 0;
    for (size_t c = 0; c < columns; ++c) {
      const u32 fresh = -u32(unused[c]), splits = fresh & -u32(splitting[c] < size);
      live |= splits;
      open[c] = splits | (fresh & costs_a_step);
    }
    const Phase phase = form_.first_phase([&](size_t c) { return open[c]; });
    std::fill(open + phase.last, open + columns, 0);
    return live;
  }

  const Form& form_;
  const Cuts& cuts_;
  const Rank* const ranks_;
  Stepper stepper_;
  const size_t pitch_, kinds_;
  Array<Rank> cut_, best_, tally_;
  Array<u32> kept_, equal_, proposal_weights_, sums_;
  Array<float> base_;
  Array<Weight> weight_;
  Array<u32> open_;        // All ones or all zeros.
  double shares_[2] = {};  // What turns a weight into the chance of a lenient or a strict step.
  u32 ends_ = 0;
};

}  // namespace lexprob

// Importance sampling over the orderings that a row survives.
//
// A draw takes only steps that its row survives, and carries the ratio of the true chance of its
// path to the chance with which it was drawn. Each round has one draw per row. They travel in
// groups for as long as they can, since the large pools at the top are the dearest to look at.
#include <cmath>
#include <optional>

#include "sample/options.hpp"
#include "sample/sample.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

template <class Isa, class Rank, class Weight>
class Round {
 public:
  Round(const Cuts& cuts, const Rank* ranks, Limits& limits)
      : form_(cuts.form), ranks_(ranks), pace_(limits), options_(cuts, ranks) {}

  // Writes one estimate per row.
  void run(const u32* rows, size_t count, Random random, double* estimates) {
    random_ = random;
    estimates_ = estimates;
    std::fill_n(estimates, count, 0);
    draws_.resize(count);
    for (u32 k = 0; k < count; ++k) draws_[k] = {1, rows[k], k};
    unused_.assign(form_.columns, 1);
    pools_.reserve(form_.rows);
    for (u32 row = 0; row < form_.rows; ++row) pools_[row] = row;
    visit({0, form_.rows, 0, count, 0});

    while (!groups_.empty()) {
      const Group group = groups_.back();
      groups_.pop_back();
      for (; path_.size() > group.from.steps; path_.pop_back()) unused_[path_.back()] = 1;
      path_.push_back(group.column);
      unused_[group.column] = 0;
      const size_t start = group.from.start + group.from.size;
      pools_.reserve(start + group.from.size);
      const size_t size = keep_from(group.cut, ranks_ + group.column, form_.columns,
                                    &pools_[group.from.start], group.from.size, &pools_[start]);
      visit({start, size, group.from.first, group.from.last, group.from.steps + 1});
    }
    path_.clear();
  }

 private:
  struct Draw {
    double weight;
    u32 row, slot;
  };
  // A pool in `pools_`, the range of `draws_` that is there, and the steps taken so far.
  struct Place {
    size_t start, size, first, last, steps;
  };
  struct Group {
    Place from;
    u32 column, cut;
  };

  void credit(const Draw& draw, double chance) {
    if (chance > 0) estimates_[draw.slot] += std::max(draw.weight * chance, kLeastDraw);
  }

  void visit(Place at) {
    const u32* const pool = &pools_[at.start];
    pace_.spend(form_.columns * (at.size * (form_.dynamic ? 64 : 1) + at.last - at.first + 16) / 8);
    if (at.size == 1 || at.steps == form_.steps() ||
        !options_.survey(pool, at.size, unused_.data())) {
      const Tie tie(form_, pool, at.size);
      for (size_t k = at.first; k < at.last; ++k)
        if (form_.tiers[draws_[k].row] == tie.tier)
          credit(draws_[k], double(form_.tickets[draws_[k].row]) / tie.tickets);
      return;
    }
    size_t going = at.first;
    for (size_t k = at.first; k < at.last; ++k) {
      Draw draw = draws_[k];
      credit(draw, options_.chance_to_finish(draw.row));
      const u32 proposal = options_.total_proposal_weight(draw.row);
      draw.weight *= proposal;
      if (proposal) draws_[going++] = draw;
    }
    const bool alone = at.last - at.first == 1;
    at.last = going;

    // Options are drawn for everyone, and each draw takes the first that its row survives. That is
    // the same as drawing among its own, whenever we stop and let the rest do so. A miss costs
    // a look at each draw, and a draw that goes alone costs a look at the pool.
    if (at.last - at.first > 1) options_.total_proposal_weight(kNoRow);
    for (size_t misses = 0;
         at.last - at.first > 1 && misses < 4 + at.size / (at.last - at.first);) {
      const size_t option = options_.pick(kNoRow, random_);
      const auto takes = [&](const Draw& draw) { return options_.survives(draw.row, option); };
      const size_t end =
          std::partition(&draws_[at.first], &draws_[0] + at.last, takes) - &draws_[0];
      misses = end == at.first ? misses + 1 : 0;
      if (!misses) send(at, end, option);
    }
    while (at.first < at.last) {
      const u32 row = draws_[at.first].row;
      if (!alone) options_.total_proposal_weight(row);
      send(at, at.first + 1, options_.pick(row, random_));
    }
  }

  // Sends the draws of `at` before `end` on by `option`.
  void send(Place& at, size_t end, size_t option) {
    const double ratio = options_.chance(option) / options_.proposal_weight(option);
    for (size_t k = at.first; k < end; ++k) draws_[k].weight *= ratio;
    groups_.push_back({{at.start, at.size, at.first, end, at.steps},
                       u32(options_.column(option)),
                       options_.cut(option)});
    at.first = end;
  }

  const Form& form_;
  const Rank* const ranks_;
  Pace pace_;
  Options<Isa, Rank, Weight> options_;
  Random random_{0, 0};
  double* estimates_ = nullptr;
  Array<Draw> draws_;
  Buffer<u32> pools_;  // The pools on the way to the present one, end to end.
  Array<Group> groups_;
  Array<u32> path_;
  Array<u8> unused_;
};

}  // namespace

Array<Sums> sample_rows(const Form& form, const Pool& rows, size_t batch_size, u64 rounds,
                        double seconds, u64 seed, Limits& limits) {
  std::optional<Cuts> cuts;
  Team team(limits, threads_for(limits, 1e3 * rows.size() * rounds));
  // A turn is one batch's part of one round. Turns run in waves and are added up in order, so the
  // threads leave no trace in the result.
  batch_size = std::min(batch_size, rows.size());
  const size_t batches = (rows.size() + batch_size - 1) / batch_size;
  const size_t wave = team.size * std::clamp<size_t>(32768 / batch_size, 8, 256);
  const auto first_of = [&](u64 turn) { return size_t(turn % batches * batch_size); };
  const auto size_of = [&](u64 turn) { return std::min(batch_size, rows.size() - first_of(turn)); };
  Buffer<double> estimates(size_t(std::min<u64>(wave, rounds * batches)) * batch_size);
  Array<Sums> sums(rows.size());
  std::atomic<bool> in_time{true};
  for (u64 start = 0; in_time && start < rounds * batches; start += wave) {
    Array<u8> done(std::min<u64>(wave, rounds * batches - start));
    Dispenser turns(done.size());
    const auto work = [&](auto isa, const auto* ranks, auto weight) {
      using Rank = std::decay_t<decltype(*ranks)>;
      Round<decltype(isa), Rank, decltype(weight)> round(*cuts, ranks, limits);
      for (size_t k; turns.next(k); done[k] = true) {
        const u64 turn = start + k;
        if (turn >= batches && limits.elapsed() > seconds) return void(in_time = false);
        round.run(&rows[first_of(turn)], size_of(turn), Random(seed, turn),
                  &estimates[k * batch_size]);
        limits.advance(size_of(turn));
      }
    };
    try {
      if (!cuts) cuts.emplace(form, limits);
      team.run([&](unsigned) {
        form.with_ranks([&](const auto* ranks) {
          if (form.weighted) vectorized([&](auto isa) { work(isa, ranks, double{}); });
          else vectorized([&](auto isa) { work(isa, ranks, u32{}); });
        });
      });
      limits.check();
    } catch (Stop stop) {
      if (stop != Stop::time) throw;
      in_time = false;
    }
    // A turn that overtook an unfinished one was chosen for being quick, so it does not count.
    for (size_t k = 0; k < done.size() && done[k]; ++k)
      for (size_t first = first_of(start + k), at = size_of(start + k); at--;)
        sums[first + at].add(estimates[k * batch_size + at]);
  }
  return sums;
}

Pool rows_by_likeness(const Form& form, Limits&) {
  Pool rows = form.everyone();
  const size_t bytes = form.columns * form.width;
  sort_stably(rows.begin(), rows.end(), [&](u32 a, u32 b) {
    return std::memcmp(&form.ranks[a * bytes], &form.ranks[b * bytes], bytes) < 0;
  });
  return rows;
}

}  // namespace lexprob

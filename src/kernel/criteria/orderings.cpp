// Random selections that are followed criterion by criterion.
#include <cmath>

#include "criteria/criteria.hpp"

namespace lexprob {
namespace {

// Some rows, which are stored elsewhere.
struct Rows {
  const u32* rows;
  size_t size;
};

// One thread's orderings, one at a time. Each is drawn only as far as it is asked about.
class Walk {
 public:
  Walk(const Orderings& orderings, u64 seed, Limits& limits)
      : form_(orderings.form),
        leaders_(orderings.leaders),
        everyone_(form_.everyone()),
        random_(seed, 0),
        stepper_(form_),
        pace_(limits) {
    shuffle_.reset(orderings.deck);
  }

  // Begins the next ordering, and returns its first pool.
  Rows start() {
    steps_.clear();
    tie_seed_ = random_.next();
    pace_.spend(16);
    return {everyone_.data(), everyone_.size()};
  }

  u32 criterion_at(size_t step) { return step_at(step).criterion; }

  // Returns who is left after a step. They are in `kept`, which may hold the pool, unless all are.
  Rows after(size_t at, Rows pool, u32* kept) {
    const Step step = step_at(at);
    pace_.spend(16 + pool.size * (form_.dynamic ? 16 : 2));
    size_t size = 0;
    if (pool.size == form_.rows) {
      for_each_bit(leaders_.kept(step.column, step.lenient), leaders_.words,
                   [&](u32 row) { kept[size++] = row; });
    } else if (form_.dynamic) {
      size = stepper_.apply(pool.rows, pool.size, step.column, step.lenient, kept);
    } else {
      size = form_.with_ranks([&](const auto* ranks) {
        const u32 cut = cut_fixed(form_, ranks, pool.rows, pool.size, step.column, step.lenient);
        return keep_from(cut, ranks + step.column, form_.columns, pool.rows, pool.size, kept);
      });
    }
    return size == pool.size ? pool : Rows{kept, size};
  }

  // Returns the winner of a final tie. Each row has a random time to wait, which is the same
  // throughout one ordering. So two similar pools most often have the same winner.
  u32 winner(Rows pool) {
    if (pool.size == 1) return *pool.rows;
    pace_.spend(32 * pool.size);
    std::tuple first(kNoRow, double(INFINITY), kNoRow);
    for (const u32* row = pool.rows; row < pool.rows + pool.size; ++row) {
      const double wait = -std::log(1 - Random(tie_seed_, *row).uniform()) / form_.copies[*row];
      first = std::min(first, std::tuple(form_.tiers[*row], wait, *row));
    }
    return std::get<2>(first);
  }

 private:
  struct Step {
    u32 criterion, column;
    bool lenient;
  };

  const Step& step_at(size_t at) {
    while (steps_.size() <= at) {
      const u32 criterion = shuffle_.draw(steps_.size(), random_);
      const bool lenient = !form_.madcap() || random_.uniform() < form_.chances[1];
      steps_.push_back({criterion, form_.column_of[criterion], lenient});
      if (form_.weighted) pace_.spend(form_.column_of.size());
    }
    return steps_[at];
  }

  const Form& form_;
  const Leaders& leaders_;
  const Pool everyone_;
  Random random_;
  Shuffle shuffle_;
  Stepper stepper_;
  Pace pace_;
  Array<Step> steps_;
  u64 tie_seed_ = 0;
};

// Runs one ordering after another with all criteria, and without each.
class Dropping {
 public:
  Dropping(const Orderings& orderings, size_t steps_without, u64 seed, Limits& limits)
      : walk_(orderings, seed, limits),
        criteria_(orderings.deck.cards.size()),
        steps_with_(most_steps(orderings.form)),
        steps_without_(steps_without),
        pool_(orderings.form.rows),
        next_pool_(orderings.form.rows),
        rerun_pool_(orderings.form.rows),
        winner_without_(criteria_) {}

  // Calls `report(criterion, with, without)` for each criterion without which another row wins.
  template <class Report>
  void run_next(Report report) {
    // Without a criterion that comes early enough, the steps go one place further in the ordering.
    const size_t last = std::max(steps_with_, steps_without_ + 1);
    u32 with = kNoRow, without_late = kNoRow, without_idle = kNoRow;
    Rows pool = walk_.start();
    size_t step = 0;
    for (;; ++step) {
      const bool is_settled = pool.size == 1;
      const auto note_winner = [&](u32& winner, size_t steps) {
        if (winner == kNoRow && (is_settled || step == steps)) winner = walk_.winner(pool);
      };
      note_winner(with, steps_with_);
      note_winner(without_late, steps_without_);
      note_winner(without_idle, steps_without_ + 1);
      if (is_settled || step == last) break;
      const Rows next = walk_.after(step, pool, next_pool_.data());
      // Leaving out a step that removes no one changes none of the later ones.
      const bool splits = next.size < pool.size;
      winner_without_[step] = splits && step < steps_without_ ? rerun(step + 1, pool) : kNoRow;
      if (splits) std::swap(pool_, next_pool_);
      pool = next;
    }

    // The criteria that no step got to are drawn only if they make a difference.
    const size_t places = without_late == with && without_idle == with ? step : criteria_;
    for (size_t at = 0; at < places; ++at) {
      u32 without = at < step ? winner_without_[at] : kNoRow;
      if (without == kNoRow) without = at < steps_without_ ? without_idle : without_late;
      if (without != with) report(walk_.criterion_at(at), with, without);
    }
  }

 private:
  u32 rerun(size_t step, Rows pool) {
    for (; pool.size > 1 && step <= steps_without_; ++step)
      pool = walk_.after(step, pool, rerun_pool_.data());
    return walk_.winner(pool);
  }

  Walk walk_;
  const size_t criteria_, steps_with_, steps_without_;
  Pool pool_, next_pool_, rerun_pool_;
  Array<u32> winner_without_;  // Per step, if it took a second run to know.
};

}  // namespace

Depths Orderings::depths(Ending ending, size_t count, u64 seed, Limits& limits) const {
  const size_t steps = most_steps(form);
  Depths found(steps);
  Walk walk(*this, seed, limits);
  Pool kept(form.rows);
  while (count--) {
    Rows pool = walk.start();
    size_t individuals = form.row_of.size(), step = 0;
    bool has_ended = ending.ends(pool.rows, pool.size);
    for (; !has_ended && step < steps && pool.size > 1; ++step) {
      found.pooled[step] += individuals;
      const size_t before = pool.size;
      pool = walk.after(step, pool, kept.data());
      if (pool.size == before) continue;
      individuals = individuals_in(form, pool.rows, pool.size);
      has_ended = ending.ends(pool.rows, pool.size);
    }
    if (has_ended) ++found.ended[step];
    else found.add_stuck(step, 1, individuals);
  }
  return found;
}

Array<u32> Orderings::changes(size_t steps_without, size_t count, u64 seed, Limits& limits) const {
  Array<u32> table;
  Dropping dropping(*this, steps_without, seed, limits);
  for (u32 ordering = 0; ordering < count; ++ordering)
    dropping.run_next([&](u32 criterion, u32 with, u32 without) {
      table.insert(table.end(), {ordering, criterion, with, without});
    });
  return table;
}

}  // namespace lexprob

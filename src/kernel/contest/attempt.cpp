// Tries a plan on the real population.
#include "contest/plan.hpp"

namespace lexprob {
namespace {

// A real pool, and the steps that have led to it.
class Selection {
 public:
  Selection(const Contest& contest, const Assumptions& plan, Pace& pace)
      : contest_(contest),
        plan_(plan),
        pace_(pace),
        pool_(contest.index),
        taken_(plan.most.size()) {}

  // Takes steps of a phase, the planned ones first. Returns whether it got to the phase's end.
  bool complete(Phase phase) {
    const size_t goal = std::min(phase.last, contest_.form.steps());
    for (size_t before = ~size_t{0}; steps.size() < goal && steps.size() != before;) {
      before = steps.size();
      for (const bool planned : {true, false})
        for (u32 c = phase.first; c < phase.last && steps.size() < goal; ++c)
          if (!taken_[c] && plan_.binds(c) == planned) try_step(c);
    }
    return steps.size() == goal;
  }
  bool is_outranked() const { return contest_.is_outranked(pool_); }

  Array<Step> steps;

 private:
  // Takes a step, unless it would remove the row or a helper that is still needed.
  void try_step(u32 column) {
    pace_.spend(32 + 4 * pool_.words());
    const u32 ceiling = plan_.ceiling_of(column, taken_), own = contest_.own[column];
    if (ceiling < contest_.base[column] || (!plan_.early[column] && is_outranked())) return;
    if (pool_.reaches(column, contest_.bearable(column, ceiling) + 1)) return;
    const u32 best = pool_.highest(column, own);
    const bool strict = contest_.may_be_strict && best == own && own <= ceiling;
    if (!strict && plan_.planned[column] == Assumptions::kStrict) return;
    const u32 cut = strict ? own : contest_.floor(column, best);
    pool_.keep_at_least(column, cut);
    taken_[column] = true;
    // Where both kinds of step cut alike, the one with epsilon is reported.
    steps.push_back({column, contest_.lenient[column] && cut == contest_.floor(column, best)});
  }

  const Contest& contest_;
  const Assumptions& plan_;
  Pace& pace_;
  RowSet pool_;
  Array<u8> taken_;
};

}  // namespace

std::optional<Array<Step>> attempt(const Contest& contest, const Assumptions& plan, Pace& pace) {
  Selection selection(contest, plan, pace);
  for (const Phase& phase : contest.form.phases)
    if (phase.first < contest.last_phase.last && !selection.complete(phase)) return std::nullopt;
  if (selection.is_outranked()) return std::nullopt;
  return std::move(selection.steps);
}

}  // namespace lexprob

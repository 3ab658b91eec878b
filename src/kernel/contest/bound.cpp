#include "contest/bound.hpp"

#include <numeric>

namespace lexprob {

Assumptions::Assumptions(const Contest& contest)
    : ceiling(contest.top),
      most(contest.top),
      strict(ceiling.size(), contest.may_be_strict),
      early(ceiling.size(), true),
      planned(ceiling.size()),
      waived(ceiling.size()),
      first_guard(ceiling.size() + 1) {}

void Assumptions::set_guards(Array<Guard> all) {
  guards = std::move(all);
  sort_stably(guards.begin(), guards.end(), [](Guard a, Guard b) { return a.column < b.column; });
  std::fill(first_guard.begin(), first_guard.end(), 0);
  for (const Guard& guard : guards) ++first_guard[guard.column + 1];
  std::partial_sum(first_guard.begin(), first_guard.end(), first_guard.begin());
}

Bound::Bound(const Contest& contest)
    : contest_(&contest),
      pool_(contest.index),
      outranked_(contest.is_outranked(pool_)),
      phase_(contest.form.phases[0]),
      taken_(contest.form.columns),
      cuts_(contest.form.columns),
      open_(phase_.last) {
  std::iota(open_.begin(), open_.end(), 0);
}

bool Bound::close(const Assumptions& assumed, Pace& pace) {
  // A step that was taken can cut higher only once a helper is no longer needed, or if it has to
  // wait for a smaller pool.
  const bool always_repeats = contest_->may_be_strict || outranked_;
  for (bool repeats = true;;) {
    const std::optional<u32>& goal = assumed.goal;
    if (goal && has_reached(*goal) && next_cut(*goal, assumed, pace)) return true;
    const size_t planned = planned_steps_;
    if (!sweep(assumed, repeats, pace)) return !goal && is_through(assumed);
    repeats = always_repeats || planned_steps_ > planned;
  }
}

// Tries each open column but the goal once, and returns whether any step was taken.
bool Bound::sweep(const Assumptions& assumed, bool repeats, Pace& pace) {
  bool moved = false;
  size_t kept = 0;
  // Taking a step may open the next phase, whose columns join the end of the list.
  for (size_t k = 0; k < open_.size(); ++k) {
    const u32 column = open_[kept] = open_[k];
    const bool is_due = (repeats || !taken_[column]) && column != assumed.goal;
    if (const auto cut = is_due ? next_cut(column, assumed, pace) : std::nullopt) {
      planned_steps_ += !taken_[column] && assumed.binds(column);
      take(column, *cut, pace);
      moved = true;
    }
    kept += !taken_[column] || cuts_[column] < contest_->top[column];
  }
  open_.resize(kept);
  return moved;
}

// Returns the cut of a step that can be taken for the first time, or can cut higher than before.
std::optional<u32> Bound::next_cut(u32 column, const Assumptions& assumed, Pace& pace) const {
  const Contest& contest = *contest_;
  const bool again = taken_[column];
  if (again && !assumed.strict[column] && assumed.most[column] <= cuts_[column])
    return std::nullopt;
  if (outranked_ && !assumed.early[column]) return std::nullopt;
  pace.spend(16 + pool_.words() / 4);
  const u32 ceiling = assumed.ceiling_of(column, taken_), own = contest.own[column];
  if (again && ceiling <= cuts_[column]) return std::nullopt;
  if (assumed.strict[column] && own <= ceiling && !pool_.reaches(column, own + 1)) return own;

  const u32 least = assumed.binds(column) ? assumed.planned[column] : contest.base[column];
  if (least > ceiling) return std::nullopt;
  if (!again && pool_.reaches(column, contest.bearable(column, ceiling) + 1)) return std::nullopt;
  const u32 cut = contest.highest_cut(column, std::min(ceiling, assumed.most[column]));
  if (again && cut <= cuts_[column]) return std::nullopt;
  return cut;
}

bool Bound::can_move(u32 column, const Assumptions& assumed, Pace& pace) const {
  const std::optional<u32> cut =
      has_reached(column) ? next_cut(column, assumed, pace) : std::nullopt;
  return cut && (!taken_[column] || pool_.has_below(column, *cut));
}

void Bound::leave_out(u32 rival) {
  pool_.erase(rival);
  outranked_ = outranked_ && contest_->is_outranked(pool_);
}

void Bound::take(u32 column, u32 cut, Pace& pace) {
  pace.spend(2 * pool_.words());
  pool_.keep_at_least(column, cut);
  cuts_[column] = cut;
  outranked_ = outranked_ && contest_->is_outranked(pool_);
  if (std::exchange(taken_[column], true)) return;
  if (++steps_ < phase_.last || phase_.last == contest_->last_phase.last) return;
  phase_ = contest_->form.phase_of(phase_.last);
  for (u32 c = phase_.first; c < phase_.last; ++c) open_.push_back(c);
}

bool Bound::is_through(const Assumptions& assumed) const {
  if (outranked_ || steps_ < contest_->form.steps()) return false;
  const auto is_overdue = [&](u32 column) { return !taken_[column] && assumed.binds(column); };
  return std::none_of(open_.begin(), open_.end(), is_overdue);
}

Pool Bound::rivals(const Assumptions& assumed) const {
  const Contest& contest = *contest_;
  Pool found;
  const auto name_one_above = [&](u32 column, u32 rank) {
    const auto is_above = [&](u32 rival) { return contest.form.rank(rival, column) > rank; };
    if (std::any_of(found.begin(), found.end(), is_above)) return;
    RowSet above = pool_;
    above.keep_at_least(column, rank + 1);
    if (!above.empty()) found.push_back(contest.strongest(above, 16));
  };
  if (outranked_) found.push_back(pool_.find_in(contest.outranking.data()));
  for (u32 column : open_) {
    const u32 ceiling = assumed.ceiling_of(column, taken_), own = contest.own[column];
    if (ceiling < contest.base[column] || (outranked_ && !assumed.early[column])) continue;
    if (!taken_[column]) name_one_above(column, contest.bearable(column, ceiling));
    if (assumed.strict[column] && own <= ceiling) name_one_above(column, own);
  }
  std::sort(found.begin(), found.end());
  return found;
}

}  // namespace lexprob

// Only a few columns have a say in whether the row gets through. So the bound starts with no claim,
// and takes up a column when a closure is stuck for want of a higher cut there.
#include "contest/reach.hpp"

#include "contest/weakening.hpp"

namespace lexprob {
namespace {

// Among so many helpers there is one that is hard to remove.
constexpr size_t kMostCompared = 16;

class Claims {
 public:
  Claims(const Contest& contest, Pace& pace)
      : contest_(contest), pace_(pace), reached_(contest.base), claims_(contest.top) {}

  // Returns whether the row is stuck under claims that no helper can break.
  bool refute() {
    do {
      if (gets_through(contest_.row, std::nullopt, nullptr)) return false;
    } while (!all_claims_hold());
    return true;
  }

  Reaches result() {
    Reaches found{{}, std::move(setbacks_), {}, {}};
    Assumptions assumed(contest_);
    assumed.ceiling = claims_;
    Bound bound(contest_);
    bound.close(assumed, pace_);
    for (u32 c = 0; c < claims_.size(); ++c) {
      if (claims_[c] < contest_.top[c]) found.claims.push_back({c, claims_[c]});
      if (bound.has_taken(c)) found.taken.push_back(c);
    }
    found.stuck = bound.pool().members();
    return found;
  }

 private:
  // A pass in which any claim is broken or added has to be made again.
  bool all_claims_hold() {
    setbacks_.clear();
    const size_t before = changes_;
    for (u32 c = 0; c < claims_.size(); ++c)
      if (claims_[c] < contest_.top[c]) challenge(c);
    return changes_ == before;
  }

  void claim(u32 column, u32 cut) {
    reached_[column] = claims_[column] = cut;
    ++changes_;
  }

  // Looks for a way to cut above a column's claim, without epsilon or with a helper. It stops at
  // the first change of any claim.
  void challenge(u32 column) {
    const size_t before = changes_;
    if (contest_.may_be_strict && gets_through(contest_.row, column, nullptr))
      return claim(column, contest_.own[column]);
    RowSet helpers = contest_.helpers(column, claims_[column]);
    while (changes_ == before && !helpers.empty()) {
      const u32 cut = contest_.floor(column, helpers.highest(column, 0));
      RowSet highest = helpers;
      highest.keep_at_least(column, contest_.bearable(column, cut - 1) + 1);
      if (gets_through(contest_.strongest(highest, kMostCompared), column, &helpers))
        claim(column, cut);
    }
  }

  // Returns whether a closure that spares `spared` gets to the `goal`, or else to the end, by cuts
  // that have been reached. If not, it adds the claims that keep it stuck. If it needs no new ones,
  // it drops all `helpers` who are stuck for the same reason.
  bool gets_through(u32 spared, std::optional<u32> goal, RowSet* helpers) {
    Assumptions assumed(contest_);
    Array<u32> claimed(claims_.size());
    for (size_t c = 0; c < claims_.size(); ++c) {
      const u32 rank = contest_.form.rank(spared, c);
      assumed.ceiling[c] = std::min(reached_[c], rank);
      claimed[c] = std::min(claims_[c], rank);
    }
    assumed.goal = goal;
    if (goal) assumed.ceiling[*goal] = claimed[*goal] = contest_.top[*goal];
    if (goal && !helpers) assumed.planned[*goal] = Assumptions::kStrict;
    Bound bound(contest_);
    if (bound.close(assumed, pace_)) return true;

    Weakening weakening(assumed, bound, pace_);
    const Array<Cut> unclaimed = needed_below(claimed, assumed, weakening);
    for (const auto& [column, cut] : unclaimed) claim(column, reached_[column]);
    if (!unclaimed.empty() || !goal) return false;

    Setback setback{*goal, {spared}, {}, needed_below(claims_, assumed, weakening)};
    setback.rivals = weakening.bound().rivals(assumed);
    if (helpers) setback.helpers = helpers->keep_surviving_any(setback.cuts).members();
    setbacks_.push_back(std::move(setback));
    return false;
  }

  // Raises the ceilings towards `highest`, and returns the cuts that would then free the closure.
  Array<Cut> needed_below(const Array<u32>& highest, Assumptions& assumed, Weakening& weakening) {
    Array<Knob> knobs;
    for (u32 c : contest_.by_helpers)
      if (assumed.ceiling[c] < highest[c]) knobs.push_back({&assumed.ceiling[c], highest[c], c});
    weakening.raise(knobs);
    Array<Cut> cuts;
    for (u32 c = 0; c < contest_.last_phase.last; ++c)
      if (assumed.ceiling[c] < highest[c]) cuts.push_back({c, assumed.ceiling[c] + 1});
    return cuts;
  }

  const Contest& contest_;
  Pace& pace_;
  Array<u32> reached_;  // Per column, a cut that the bound cannot rule out,
  Array<u32> claims_;   // and one that no witness goes above: either that one, or the top.
  size_t changes_ = 0;
  Array<Setback> setbacks_;
};

}  // namespace

std::optional<Reaches> refute_by_reaches(const Contest& contest, Pace& pace) {
  Claims claims(contest, pace);
  if (!claims.refute()) return std::nullopt;
  return claims.result();
}

}  // namespace lexprob

// Turns a stuck closure into a lemma that is as general as it can be made.
#include "contest/plan.hpp"
#include "contest/weakening.hpp"

namespace lexprob {
namespace {

// Returns the knobs of the `columns` that are planned.
Array<Knob> waivers(Assumptions& assumed, const Array<u32>& columns) {
  Array<Knob> knobs;
  for (u32 c : columns)
    if (assumed.binds(c)) knobs.push_back({&assumed.waived[c], true, std::nullopt});
  return knobs;
}

// Returns the knobs for what the steps of `columns` may do.
Array<Knob> permissions(const Contest& contest, Assumptions& assumed, const Array<u32>& columns) {
  Array<Knob> knobs;
  const auto add = [&](Knob knob) {
    if (knob.is_needed()) knobs.push_back(knob);
  };
  for (u32 c : columns) {
    add({&assumed.most[c], contest.top[c], c});
    add({&assumed.strict[c], contest.can_gain_by_strict(c), c});
    add({&assumed.early[c], true, c});
  }
  return knobs;
}

struct GuardKnob {
  Knob knob;
  u32 owner;
  size_t better;  // How many of the owner's helpers survive a higher cut.
};

// Returns the knobs of the guards that bind. Those that the most helpers could do without are
// first, so that the lemma leaves few helpers.
Array<GuardKnob> guard_knobs(const Contest& contest, Assumptions& assumed, Pace& pace) {
  Map<u32, RowSet> helpers;
  for (u32 c = 0; c < assumed.planned.size(); ++c)
    if (assumed.binds(c) && assumed.planned[c] != Assumptions::kStrict)
      helpers.emplace(c, contest.helpers(c, assumed.planned[c] - 1));
  Array<GuardKnob> found;
  for (auto& [owner, column, rank] : assumed.guards) {
    if (!assumed.binds(owner)) continue;
    RowSet better = helpers.at(owner);
    pace.spend(8 * better.words());
    better.keep_at_least(column, rank + 1);
    // A guard need not rise above the best of the helpers.
    const u32 highest = std::min(better.highest(column, rank), contest.top[column]);
    if (highest > rank) found.push_back({{&rank, highest, column}, owner, better.count()});
  }
  sort_stably(found.begin(), found.end(), [](auto& a, auto& b) { return a.better > b.better; });
  return found;
}

}  // namespace

Lemma Planner::explain(Assumptions assumed, const Bound& stuck, Pace& pace) const {
  Weakening weakening(assumed, stuck, pace);
  // In any other order of these three, the hardest mutants took several times as many rounds.
  weakening.raise(permissions(contest, assumed, contest.by_helpers));
  weakening.raise(waivers(assumed, contest.by_helpers));
  const Array<GuardKnob> guards = guard_knobs(contest, assumed, pace);
  Array<Knob> knobs;
  for (const GuardKnob& guard : guards) knobs.push_back(guard.knob);
  weakening.raise(knobs);

  // A plan takes the first option that it can. Another helper is the smallest change.
  Lemma lemma{{}, {}, weakening.bound().rivals(assumed)};
  Map<u32, Array<Cut>> spared;
  for (const auto& [knob, owner, better] : guards)
    if (knob.is_needed()) spared[owner].push_back({*knob.column, *knob.value + 1});
  for (auto& [owner, cuts] : spared) {
    std::sort(cuts.begin(), cuts.end());
    lemma.options.push_back({Fact::spared, owner, std::move(cuts)});
  }
  for (u32 c : contest.by_helpers) {
    const u32 planned = assumed.binds(c) ? assumed.planned[c] : 0;
    if (planned == Assumptions::kStrict) lemma.premises.push_back({Fact::strict, c});
    else if (planned) lemma.premises.push_back({Fact::cut, c, {{c, planned}}});
    if (assumed.most[c] < contest.top[c])
      lemma.options.push_back({Fact::cut, c, {{c, assumed.most[c] + 1}}});
    if (!assumed.strict[c] && contest.can_gain_by_strict(c))
      lemma.options.push_back({Fact::strict, c});
    if (!assumed.early[c]) lemma.options.push_back({Fact::early, c});
  }
  return lemma;
}

}  // namespace lexprob

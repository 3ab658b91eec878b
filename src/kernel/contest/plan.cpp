// Names a helper for each planned cut, and then either finds a witness or says why there is none.
#include "contest/plan.hpp"

namespace lexprob {
namespace {

// Among so many helpers there is a strong one, and each costs a pass over its ranks.
constexpr size_t kMostCompared = 256;

// Returns few of the `wishes` that none of the `helpers` meets together.
Array<Fact> conflict_among(RowSet helpers, const Array<Fact>& wishes, Pace& pace) {
  Array<Fact> conflict;
  while (!helpers.empty()) {
    pace.spend(64 * wishes.size() * helpers.words());
    // The wish that takes the last helper away is needed.
    RowSet left = helpers;
    auto wish = wishes.begin();
    while (left.keep_surviving_any(wish->cuts), !left.empty()) ++wish;
    helpers.keep_surviving_any(wish->cuts);
    conflict.push_back(*wish);
  }
  return conflict;
}

// Makes a lemma hold, so that the next one has to find another fault.
void grant(const Lemma& lemma, Assumptions& plan) {
  for (const Fact& premise : lemma.premises) plan.waived[premise.column] = true;
  for (const Fact& option : lemma.options) {
    if (option.kind == Fact::cut) plan.most[option.column] = option.level();
    if (option.kind == Fact::strict) plan.strict[option.column] = true;
    if (option.kind == Fact::early) plan.early[option.column] = true;
  }
}

}  // namespace

size_t Planner::bytes() const {
  return bytes_of(contest.lenient, contest.own, contest.base, contest.harmless, contest.top,
                  contest.outranking, contest.by_helpers);
}

Result Planner::follow(const Array<Fact>& facts, Pace& pace) const {
  Result result;
  Assumptions plan = read(facts, result.lemmas, pace);
  if (!result.lemmas.empty()) return result;
  result.witness = attempt(contest, plan, pace);
  if (result.witness) return result;
  for (Bound bound(contest); !bound.close(plan, pace);) {
    const Lemma& lemma = result.lemmas.emplace_back(explain(plan, bound, pace));
    if (lemma.premises.empty() && lemma.options.empty()) break;
    // Another helper changes so much that further lemmas would only lead the solver astray.
    if (!lemma.options.empty() && lemma.options[0].kind == Fact::spared) break;
    grant(lemma, plan);
  }
  return result;
}

// What holds among fewer rivals also holds among all.
Array<Lemma> Planner::survey(size_t most, Pace& pace) const {
  Array<Lemma> lemmas;
  const Assumptions plan = read({}, lemmas, pace);
  for (Bound bound(contest); lemmas.size() < most && !bound.close(plan, pace);) {
    const Lemma& lemma = lemmas.emplace_back(explain(plan, bound, pace));
    if (lemma.options.empty()) break;
    for (u32 rival : lemma.rivals) bound.leave_out(rival);
  }
  return lemmas;
}

std::optional<Array<Step>> Planner::guess(size_t rounds, Pace& pace) const {
  // Only a solver can keep a plan within the depth.
  if (contest.is_short_of_steps()) return std::nullopt;
  Array<Fact> facts;
  while (rounds--) {
    Result result = follow(facts, pace);
    if (result.witness) return std::move(result.witness);
    for (const Lemma& lemma : result.lemmas) {
      if (lemma.options.empty()) return std::nullopt;
      facts.push_back(lemma.options[0]);
    }
  }
  return std::nullopt;
}

RowSet Planner::helpers_meeting(const Fact& fact) const {
  if (fact.kind == Fact::cut) return helpers_at(fact.column, fact.level());
  RowSet helpers = contest.helpers(fact.column, contest.base[fact.column]);
  helpers.keep_surviving_any(fact.cuts);
  return helpers;
}

// Adds a lemma to `conflicts` for each step whose facts no helper meets.
Assumptions Planner::read(const Array<Fact>& facts, Array<Lemma>& conflicts, Pace& pace) const {
  Assumptions plan(contest);
  plan.most = contest.base;
  std::fill(plan.strict.begin(), plan.strict.end(), false);
  if (contest.is_short_of_steps())
    std::fill(plan.early.begin() + contest.last_phase.first, plan.early.end(), false);
  Map<u32, Array<Fact>> wishes;
  for (const Fact& fact : facts) {
    const u32 column = fact.column;
    if (fact.kind == Fact::cut) plan.most[column] = std::max(plan.most[column], fact.level());
    if (fact.kind == Fact::spared) wishes[column].push_back(fact);
    if (fact.kind == Fact::strict) plan.strict[column] = true;
    if (fact.kind == Fact::early) plan.early[column] = true;
  }

  Array<Assumptions::Guard> guards;
  for (u32 owner = 0; owner < plan.most.size(); ++owner) {
    if (plan.strict[owner]) plan.planned[owner] = Assumptions::kStrict;
    const u32 level = plan.most[owner];
    if (level == contest.base[owner]) continue;
    const Fact cut{Fact::cut, owner, {{owner, level}}};
    if (plan.strict[owner]) conflicts.push_back({{cut, {Fact::strict, owner}}, {}, {}});
    plan.planned[owner] = level;

    pace.spend(contest.form.rows + kMostCompared * contest.form.columns / 8);
    RowSet helpers = helpers_at(owner, level);
    for (const Fact& wish : wishes[owner]) helpers.keep_surviving_any(wish.cuts);
    if (helpers.empty()) {
      conflicts.push_back({conflict_among(helpers_at(owner, level), wishes[owner], pace), {}, {}});
      conflicts.back().premises.push_back(cut);
      continue;
    }
    const u32 helper = contest.strongest(helpers, kMostCompared);
    for (u32 c = 0; c < contest.last_phase.last; ++c)
      if (const u32 rank = contest.form.rank(helper, c); rank < contest.top[c])
        guards.push_back({owner, c, rank});
  }
  plan.set_guards(std::move(guards));
  return plan;
}

}  // namespace lexprob

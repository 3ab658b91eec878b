// It goes backwards, so that only lemmas that are needed get checked (Goldberg and Novikov, 2003).
#include "contest/refutation.hpp"

#include <cstdlib>
#include <optional>
#include <stdexcept>

namespace lexprob {
namespace {

constexpr u32 kNoClause = ~u32{0};

size_t slot(int literal) { return 2 * size_t(std::abs(literal)) + (literal < 0); }

// Unit propagation with two watched literals per clause.
class Propagator {
 public:
  Propagator(Array<Clause> clauses, Pace& pace) : clauses_(std::move(clauses)), pace_(pace) {
    size_t slots = 0;
    for (Clause& clause : clauses_) {
      std::sort(clause.begin(), clause.end());
      clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
      for (int literal : clause) slots = std::max(slots, (slot(literal) | 1) + 1);
    }
    is_true_.resize(slots);
    watchers_.resize(slots);
    for (u32 id = 0; id < clauses_.size(); ++id) {
      pace_.spend(64);
      if (clauses_[id].size() < 2) short_.push_back(id);
      else
        for (int k : {0, 1}) watchers_[slot(clauses_[id][k])].push_back(id);
    }
  }

  // Returns the earlier clauses that imply a lemma. Each call must ask about an earlier lemma.
  Array<u32> reasons_for(u32 lemma) {
    for (const Entry& entry : trail_) is_true_[slot(entry.literal)] = false;
    trail_.clear();
    for (int literal : clauses_[lemma]) assign(-literal, kNoClause);
    const std::optional<u32> conflict = propagate(lemma);
    if (!conflict)
      throw std::logic_error("a solver's refutation does not hold; please report this");

    // The marks take the place of the values, which are no longer needed.
    for (const Entry& entry : trail_) is_true_[slot(entry.literal)] = false;
    Array<u32> reasons{*conflict};
    for (int literal : clauses_[*conflict]) is_true_[slot(-literal)] = true;
    for (auto entry = trail_.rbegin(); entry != trail_.rend(); ++entry) {
      if (!is_true_[slot(entry->literal)] || entry->reason == kNoClause) continue;
      reasons.push_back(entry->reason);
      for (int literal : clauses_[entry->reason])
        if (literal != entry->literal) is_true_[slot(-literal)] = true;
    }
    std::reverse(reasons.begin(), reasons.end());
    return reasons;
  }

 private:
  struct Entry {
    int literal;
    u32 reason;
  };

  bool is_false(int literal) const { return is_true_[slot(-literal)]; }
  void assign(int literal, u32 reason) {
    if (!std::exchange(is_true_[slot(literal)], true)) trail_.push_back({literal, reason});
  }

  // Returns a clause before `end` that has become false.
  std::optional<u32> propagate(u32 end) {
    pace_.spend(short_.size());
    for (u32 id : short_) {
      if (id >= end) break;
      if (clauses_[id].empty() || is_false(clauses_[id][0])) return id;
      assign(clauses_[id][0], id);
    }
    for (size_t next = 0; next < trail_.size(); ++next)
      if (const auto conflict = visit_watchers(-trail_[next].literal, end)) return conflict;
    return std::nullopt;
  }

  std::optional<u32> visit_watchers(int falsified, u32 end) {
    Array<u32>& watchers = watchers_[slot(falsified)];
    pace_.spend(16 * watchers.size());
    const auto drop = [&](size_t k) { watchers[k] = watchers.back(), watchers.pop_back(); };
    for (size_t k = 0; k < watchers.size();) {
      const u32 id = watchers[k];
      if (id >= end) {
        drop(k);
        continue;
      }
      Clause& clause = clauses_[id];
      if (clause[0] == falsified) std::swap(clause[0], clause[1]);
      const auto is_open = [&](int literal) { return !is_false(literal); };
      const auto other = is_true_[slot(clause[0])]
                             ? clause.end()
                             : std::find_if(clause.begin() + 2, clause.end(), is_open);
      if (other != clause.end()) {
        std::swap(clause[1], *other);
        watchers_[slot(clause[1])].push_back(id);
        drop(k);
        continue;
      }
      if (is_false(clause[0])) return id;
      assign(clause[0], id);
      ++k;
    }
    return std::nullopt;
  }

  Array<Clause> clauses_;
  Pace& pace_;
  Array<u8> is_true_;
  Array<Array<u32>> watchers_;
  Array<u32> short_;  // The clauses with too few literals to watch.
  Array<Entry> trail_;
};

}  // namespace

Array<Inference> trim_refutation(Array<Clause> clauses, size_t given, Pace& pace) {
  Array<u8> is_needed(clauses.size());
  is_needed.back() = true;
  Propagator propagator(std::move(clauses), pace);
  Array<Inference> needed;
  for (u32 id = is_needed.size(); id--;) {
    if (!is_needed[id]) continue;
    needed.push_back({id, id < given ? Array<u32>() : propagator.reasons_for(id)});
    for (u32 reason : needed.back().reasons) is_needed[reason] = true;
  }
  std::reverse(needed.begin(), needed.end());
  return needed;
}

}  // namespace lexprob

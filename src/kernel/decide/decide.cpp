// Puts single rows, or groups of them, to the closures and the search.
#include "decide/decide.hpp"

#include <cmath>

#include "decide/majority.hpp"
#include "decide/search.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

// Returns what the two closures make of a row. Under dynamic epsilon no removal is sure.
Finding by_closures(const Form& form, u32 row, const Place& top, Limits& limits) {
  Finding finding;
  Closure closure(form);
  Pace pace(limits);
  for (Removal removal : {Removal::sure, Removal::conceivable}) {
    if (removal == Removal::sure && form.dynamic) continue;
    Pool pool = top.pool;
    const bool through = closure.run(row, pool, removal, form.steps(), nullptr, pace);
    if (through != (removal == Removal::sure)) continue;
    finding.verdict = through ? kYes : kNo;
    for (u32 column : closure.order()) finding.steps.push_back({column, true});
    if (!through) finding.stuck = std::move(pool);
    break;
  }
  return finding;
}

// A search ends once the row is alone, after which the other columns can come in their order.
void complete(const Form& form, Array<Step>& steps) {
  Array<bool> taken(form.columns);
  for (const Step& step : steps) taken[step.column] = true;
  for (u32 c = 0; steps.size() < form.steps(); ++c)
    if (!taken[c]) steps.push_back({c, true});
}

}  // namespace

Finding decide_row(const Form& form, u32 row, double effort, Limits& limits) {
  const Place top(form);
  Finding finding = by_closures(form, row, top, limits);
  if (finding.verdict != kUnknown) return finding;
  finding.searched = true;
  Team(limits, 1, form.steps()).run([&](unsigned) {
    Search search(form, limits, [&](u32, const Array<Step>& steps) {
      finding.verdict = kYes;
      finding.steps = steps;
    });
    if (search.run(top, row, effort)) finding.verdict = kNo;
  });
  if (finding.verdict == kYes) complete(form, finding.steps);
  return finding;
}

std::optional<DeadEnd> find_dead_end(const Form& form, u32 row, const Pool& pool,
                                     const Array<u32>& unused, size_t steps_left, Limits& limits) {
  const Place here(form, pool, unused, steps_left);
  Closure closure(form);
  Pace pace(limits);
  DeadEnd end{std::nullopt, {}, pool};
  if (closure.run(row, end.staying, Removal::possible, steps_left, here.unused.data(), pace)) {
    end.outnumbered_on = outnumbered_on(form, row, here, end.staying, pace);
    if (!end.outnumbered_on) return std::nullopt;
  }
  end.taken = closure.order();
  return end;
}

void search_each(const Form& form, Verdicts& verdicts, double effort, Limits& limits) {
  const Place top(form);
  const Pool rows = verdicts.rows_with(kUnknown);
  const double work = rows.size() * std::min<double>(effort, 100 * pass_cost(form, form.rows));
  Dispenser turns(rows.size());
  Team(limits, std::min(rows.size(), threads_for(limits, work)), form.steps()).run([&](unsigned) {
    Search search(form, limits, [&](u32 row, const auto& steps) { verdicts.set_won(row, steps); });
    Stepper stepper(form);
    Pace pace(limits);
    for (size_t turn; turns.next(turn);) {
      const u32 row = rows[turn];
      const Finding finding = by_closures(form, row, top, limits);
      if (finding.verdict == kYes) {
        require_replay(Place(form, top, finding.steps, stepper, pace).selects(form, row));
        verdicts.set_won(row, finding.steps);
      } else if (finding.verdict == kNo || search.run(top, row, effort)) {
        verdicts.set(row, kNo);
      }
    }
  });
}

// Each thread takes all rows, in an order of its own, and skips what the others have finished.
void search_together(const Form& form, Verdicts& verdicts, double effort, Limits& limits) {
  const Pool rows = verdicts.rows_with(kUnknown);
  if (rows.empty()) return;
  const Place top(form);
  Cache dead_ends(limits.memory.spare() / 2, INFINITY);
  std::mutex mutex;
  std::atomic<bool> exhausted{false};
  Team team(limits, threads_for(limits, effort * rows.size()), form.steps());
  team.run([&](unsigned thread) {
    Search search(form, limits, [&](u32 row, const auto& steps) {
      const std::lock_guard lock(mutex);
      if (verdicts[row] == kUnknown) verdicts.set_won(row, steps);
    });
    if (search.exhaust(top, rows, effort * rows.size() / team.size, dead_ends, thread))
      exhausted = true;
  });
  if (exhausted)
    for (u32 row : verdicts.rows_with(kUnknown)) verdicts.set(row, kNo);
}

}  // namespace lexprob

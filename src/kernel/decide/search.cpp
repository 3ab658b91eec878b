#include "decide/search.hpp"

#include <cmath>
#include <optional>

#include "decide/majority.hpp"

namespace lexprob {
namespace {

// Each attempt may meet this many times as many dead ends as the last.
constexpr double kPatienceGrowth = 1.1;
// Asking more rows than this whether they are hopeless costs more than the pools that it spares.
constexpr size_t kMostAsked = 16;

template <class Items, class Unwanted>
void erase_if(Items& items, Unwanted unwanted) {
  items.erase(std::remove_if(items.begin(), items.end(), unwanted), items.end());
}

}  // namespace

Search::Search(const Form& form, Limits& limits, OnWin on_win)
    : form_(form),
      limits_(limits),
      on_win_(std::move(on_win)),
      pace_(limits),
      closure_(form),
      survey_(form, pace_),
      guide_(form, pace_, random_),
      stepper_(form) {}

// Short attempts in fresh orders find most witnesses. Dead ends are remembered from one attempt to
// the next, and attempts grow, so the search is complete.
bool Search::run(const Place& start, u32 row, double effort) {
  Cache dead_ends(limits_.memory.spare() / (2 * limits_.threads), INFINITY);
  begin(start, {row}, effort, dead_ends, row);
  for (double patience = 1; pace_.spent() < stop_at_; patience *= kPatienceGrowth) {
    patience_ = patience;
    const bool complete = explore(start, open_);
    if (complete || open_.empty()) return !open_.empty();
  }
  return false;
}

bool Search::exhaust(const Place& start, const Pool& rows, double effort, Cache& dead_ends,
                     u64 seed) {
  begin(start, rows, effort, dead_ends, seed);
  patience_ = INFINITY;
  return explore(start, rows);
}

void Search::begin(const Place& start, const Pool& rows, double effort, Cache& dead_ends,
                   u64 seed) {
  start_ = &start;
  open_ = rows;
  stop_at_ = pace_.spent() + effort;
  dead_ends_ = &dead_ends;
  random_ = Random(same_bits<u64>(effort), seed);
}

void Search::note_stuck(u32 row, const Place& here) {
  if (form_.dynamic) return;
  left_ = here.pool;
  closure_.run(row, left_, Removal::sure, here.steps_left, here.unused.data(), pace_);
  guide_.learn(row, left_, closure_);
}

bool Search::refutes(u32 row, const Pool& rivals) {
  left_ = rivals;
  if (!holds(left_, row)) left_.insert(std::upper_bound(left_.begin(), left_.end(), row), row);
  return !closure_.run(row, left_, Removal::conceivable, form_.steps(), nullptr, pace_);
}

// Returns whether every ordering from here on was dealt with.
bool Search::explore(const Place& here, Pool rows) {
  if (here.is_final()) return finish(here, rows), true;
  if (!form_.spent_is_idle()) survey_.glance(here.pool);
  const Array<u64> key = key_of(here);
  if (dead_ends_->find(key, nullptr, 0)) return --patience_, true;
  // One row with a hope is reason enough to go on, so the others are not asked.
  while (!rows.empty() && rows.size() <= kMostAsked && is_hopeless(rows.back(), here))
    rows.pop_back();
  if (rows.empty()) return --patience_, true;

  Array<Survey::Option> options;
  Array<Step> idle;
  if (form_.spent_is_idle()) survey_.glance(here.pool);
  const bool all_idle = survey_.list(here.unused.data(), options, idle);
  erase_if(options, [&](const Survey::Option& option) {
    return std::none_of(rows.begin(), rows.end(),
                        [&](u32 row) { return option.keeps(form_, row); });
  });
  if (rows.size() == 1) guide_.sort(rows[0], here, closure_, left_, options);
  else random_.shuffle(options);

  // Idle steps can wait until they end the selection or the phase.
  if (all_idle || idle.size() >= here.steps_left) {
    idle.resize(std::min(idle.size(), here.steps_left));
    if (!try_steps(here, idle, rows)) return false;
  }
  for (const Survey::Option& option : options) {
    Pool kept = rows;
    erase_if(kept, [&](u32 row) { return !option.keeps(form_, row); });
    if (!try_steps(here, {option.step}, std::move(kept))) return false;
  }
  dead_ends_->store(key, nullptr, 0);
  return --patience_, true;
}

bool Search::try_steps(const Place& here, const Array<Step>& steps, Pool rows) {
  if (open_.empty() || patience_ <= 0 || pace_.spent() >= stop_at_) return false;
  pace_.spend(16 * rows.size());
  erase_if(rows, [&](u32 row) { return !holds(open_, row); });
  if (rows.empty()) return true;
  path_.insert(path_.end(), steps.begin(), steps.end());
  const bool complete = explore(Place(form_, here, steps, stepper_, pace_), std::move(rows));
  path_.resize(path_.size() - steps.size());
  return complete;
}

void Search::finish(const Place& here, const Pool& rows) {
  std::optional<Place> replayed;
  for (u32 row : rows) {
    if (outranked(form_, row, here.pool)) {
      note_stuck(row, here);
      --patience_;
      continue;
    }
    if (!replayed) replayed.emplace(form_, *start_, path_, stepper_, pace_);
    require_replay(replayed->selects(form_, row));
    open_.erase(std::lower_bound(open_.begin(), open_.end(), row));
    on_win_(row, path_);
  }
}

bool Search::is_hopeless(u32 row, const Place& here) {
  left_ = here.pool;
  if (closure_.run(row, left_, Removal::possible, here.steps_left, here.unused.data(), pace_))
    return outnumbered_on(form_, row, here, left_, pace_).has_value();
  guide_.learn(row, left_, closure_);
  return true;
}

// Where a spent column is idle, the pool tells which columns can still split it.
Array<u64> Search::key_of(const Place& here) const {
  Array<u64> key;
  append_pool(key, here.pool);
  if (form_.depth) key.push_back(here.steps_left);
  if (form_.spent_is_idle()) return key;
  const size_t first = key.size();
  key.resize(first + here.unused.size());
  for_each_bit(here.unused.data(), here.unused.size(), [&](u32 c) {
    if (survey_.varies(c)) set_bit(&key[first], c);
  });
  return key;
}

}  // namespace lexprob

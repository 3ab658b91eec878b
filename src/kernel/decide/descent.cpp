// Finds witnesses for many rows at once, and refutes most of those that it finds none for.
//
// Each row takes, of the steps that it survives, the one that leaves the fewest rivals. Rows that
// choose alike travel together, so the large pools near the top are looked at once for all of them.
// A row that gets stuck is searched for from the pools on its way, the small ones first.
#include "decide/decide.hpp"
#include "decide/search.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

// A stuck row's search starts anew from each pool on its way that has grown by so much since the
// last one tried, and may spend so many passes over that pool.
constexpr double kGrowth = 1.5, kPasses = 200;

// Rows that take the same steps next, and what the way so far has cost each of them.
struct Batch {
  Array<Step> steps;
  Pool rows;
  double work;
};

class Descent {
 public:
  Descent(const Form& form, Verdicts& verdicts, double largest_searched, Limits& limits)
      : form_(form),
        largest_searched_(largest_searched),
        verdicts_(verdicts),
        pace_(limits),
        survey_(form, pace_),
        stepper_(form),
        search_(form, limits, [this](u32 row, const auto& steps) { rescued(row, steps); }) {}

  // Settles the rows whose way ends here, and returns the others by where they go.
  Array<Batch> disperse(const Place& here, const Pool& rows, double work) {
    Array<Batch> batches;
    if (here.is_final()) return arrive(here, rows), batches;
    const u64 before = pace_.spent();
    survey_.glance(here.pool);
    survey_.list(here.unused.data(), options_, idle_);
    work += double(pace_.spent() - before) / rows.size();
    // Where steps remove few, the closures are faster, since they take many at once.
    if (work > 1e6 + 16.0 * pass_cost(form_, form_.rows)) return batches;

    Pool left = rows;
    sort_stably(options_.begin(), options_.end(), [](auto& a, auto& b) { return a.kept < b.kept; });
    for (size_t k = 0; k < options_.size() && !left.empty(); ++k) {
      pace_.spend(4 * left.size());
      const Survey::Option& option = options_[k];
      const auto going = std::partition(left.begin(), left.end(),
                                        [&](u32 row) { return !option.keeps(form_, row); });
      if (going != left.end()) batches.push_back({{option.step}, {going, left.end()}, work});
      left.erase(going, left.end());
    }
    if (left.empty()) return batches;

    idle_.resize(std::min(idle_.size(), here.steps_left));
    if (!idle_.empty()) batches.push_back({idle_, std::move(left), work});
    else if (here.steps_left == form_.steps())
      for (u32 row : left) verdicts_.set(row, kNo);
    else {
      const Pool leaders = survey_.leaders();
      for (u32 row : left) rescue(row, leaders, here);
    }
    return batches;
  }

  // The steps are taken as in a replay, so no yes rests on the survey.
  void follow(const Place& from, const Batch& batch) {
    const Place here(form_, from, batch.steps, stepper_, pace_);
    way_.push_back(&here);
    path_.insert(path_.end(), batch.steps.begin(), batch.steps.end());
    for (const Batch& next : disperse(here, batch.rows, batch.work)) follow(here, next);
    path_.resize(path_.size() - batch.steps.size());
    way_.pop_back();
  }

 private:
  void arrive(const Place& end, const Pool& rows) {
    const u32 winner = *std::min_element(end.pool.begin(), end.pool.end(), [&](u32 a, u32 b) {
      return form_.tiers[a] < form_.tiers[b];
    });
    for (u32 row : rows) {
      require_replay(holds(end.pool, row));
      if (form_.tiers[row] == form_.tiers[winner]) verdicts_.set_won(row, path_);
      else rescue(row, {winner}, end);
    }
  }

  // Whoever no ordering can remove is in every pool of the row, so this small one refutes whatever
  // the whole population would. Mostly a few `likely` rivals do.
  void rescue(u32 row, const Pool& likely, const Place& here) {
    if (search_.refutes(row, likely) || search_.refutes(row, here.pool))
      return verdicts_.set(row, kNo);
    search_.note_stuck(row, here);
    size_t tried = here.pool.size();
    for (size_t k = way_.size(); k-- && verdicts_[row] == kUnknown;) {
      const size_t size = way_[k]->pool.size();
      if (size < kGrowth * tried) continue;
      if (size > largest_searched_) break;
      searching_from_ = way_[k];
      search_.run(*way_[k], row, kPasses * pass_cost(form_, size + 64));
      tried = size;
    }
  }

  void rescued(u32 row, const Array<Step>& last_steps) {
    Array<Step> steps = path_;
    steps.resize(form_.steps() - searching_from_->steps_left);
    steps.insert(steps.end(), last_steps.begin(), last_steps.end());
    verdicts_.set_won(row, steps);
  }

  const Form& form_;
  const double largest_searched_;
  Verdicts& verdicts_;
  Pace pace_;
  Survey survey_;
  Stepper stepper_;
  Search search_;
  Array<const Place*> way_;  // The places between the top and here,
  Array<Step> path_;         // and the steps.
  const Place* searching_from_ = nullptr;
  Array<Survey::Option> options_;
  Array<Step> idle_;
};

}  // namespace

void descend(const Form& form, Verdicts& verdicts, double largest_searched, Limits& limits) {
  const Pool rows = verdicts.rows_with(kUnknown);
  if (rows.empty()) return;
  if (form.plain()) return filter_plain(form, verdicts, limits);
  const Place top(form);
  const Array<Batch> batches =
      Descent(form, verdicts, largest_searched, limits).disperse(top, rows, 0);
  Dispenser turns(batches.size());
  const double work = 16.0 * pass_cost(form, rows.size());
  Team(limits, threads_for(limits, work), 2 * form.steps()).run([&](unsigned) {
    Descent descent(form, verdicts, largest_searched, limits);
    for (size_t turn; turns.next(turn);) descent.follow(top, batches[turn]);
  });
}

}  // namespace lexprob

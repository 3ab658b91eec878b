// One exact count, from a whole form to its answer.
#pragma once

#include <string>

#include "count/count.hpp"
#include "decide/decide.hpp"

namespace lexprob {

// An engine, the form that it runs on, and which rows of the whole form that has.
class Job {
 public:
  Job(const Form& whole, const std::string& engine, std::optional<u32> focus, double most_pools,
      Limits& limits)
      : whole_(whole), engine_(engine), scope_{focus.value_or(kNoRow), most_pools} {
    if (engine != "sweep" || whole.essential) return;
    // A tiny population is swept sooner than it is thinned out.
    if (!focus && whole.rows * whole.columns <= 128) return;
    rows_ = essential_rows(whole, limits);
    if (rows_.size() == whole.rows && !whole.depth) return;
    part_ = essential_part(whole, rows_, limits);
    if (!focus) return;
    const auto place = std::lower_bound(rows_.begin(), rows_.end(), *focus);
    dropped_ = place == rows_.end() || *place != *focus;
    scope_.focus = place - rows_.begin();
  }

  const Form& form() const { return part_ ? *part_ : whole_; }

  template <class Arithmetic>
  Masses<Arithmetic> run(Arithmetic& numbers, Limits& limits) const {
    if (engine_ == "one") return count_one(whole_, numbers, scope_, limits);
    if (engine_ == "recursion") return recurse(whole_, numbers, scope_, limits);
    if (engine_ == "ledgers") return sweep_ledgers(whole_, numbers, scope_, limits);
    if (!part_) return sweep(whole_, numbers, scope_, limits);
    Masses<Arithmetic> masses(whole_.rows);
    if (dropped_) return masses;
    const Masses<Arithmetic> found = sweep(*part_, numbers, scope_, limits);
    for (size_t k = 0; k < rows_.size(); ++k) masses[rows_[k]] = found[k];
    return masses;
  }

 private:
  const Form& whole_;
  const std::string& engine_;
  Scope scope_;
  Pool rows_;
  std::optional<Form> part_;
  bool dropped_ = false;
};

// Returns a chance per individual of `form`, which the job was made from.
inline Array<double> count_floats(const Job& job, const Form& form, Limits& limits) {
  Floats numbers(job.form());
  Array<double> masses = job.run(numbers, limits), chances(form.row_of.size());
  for (size_t i = 0; i < chances.size(); ++i) {
    const double mass = form.row_of[i] == kNoRow ? 0 : masses[form.row_of[i]];
    chances[i] = Floats::probability(mass ? std::max(mass / form.divisors[i], 0x1p-100) : 0);
  }
  return chances;
}

}  // namespace lexprob

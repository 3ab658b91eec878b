// Who can be selected.
#pragma once

#include "form/survey.hpp"

namespace lexprob {

enum Verdict : std::int8_t { kUnknown = -1, kNo = 0, kYes = 1 };

struct Finding {
  Verdict verdict = kUnknown;
  bool searched = false;  // Whether it took more than a closure.
  Array<Step> steps;      // For a yes, a witness. For a no, the steps that the closure took.
  Pool stuck;             // For a no from the closure, the pool that it was left with.
};

// Returns the selectable rows of a plain form.
Pool selectable_rows(const Form& form, Limits& limits);

// Returns the rows that can have a say in who wins, under a fixed epsilon or none. Without
// epsilon those are the selectable ones; with it, only dominated rows can go.
Pool essential_rows(const Form& form, Limits& limits);

// Returns the form of a population's essential `rows`. An individual of any other row has kNoRow.
// Equal criteria become one column under truncation too, which only the sweep can take.
Form essential_part(const Form& whole, const Pool& rows, Limits& limits);

// Decides one row under any rule, unless the search takes over `effort` machine operations.
Finding decide_row(const Form& form, u32 row, double effort, Limits& limits);

// The verdicts of all rows. Each new one counts as progress, and stays if a limit is hit. Threads
// must keep to rows of their own.
class Verdicts {
 public:
  Verdicts(std::int8_t* verdicts, size_t rows, Limits& limits)
      : verdicts_(verdicts), rows_(rows), limits_(limits) {}

  Verdict operator[](u32 row) const { return Verdict(verdicts_[row]); }
  void set(u32 row, Verdict verdict) { verdicts_[row] = verdict, limits_.advance(1); }
  Pool rows_with(Verdict verdict) const {
    Pool rows;
    for (u32 row = 0; row < rows_; ++row)
      if (verdicts_[row] == verdict) rows.push_back(row);
    return rows;
  }

 private:
  std::int8_t* const verdicts_;
  const size_t rows_;
  Limits& limits_;
};

// Decides every row of a plain form.
void filter_plain(const Form& form, Verdicts& verdicts, Limits& limits);

// Decides most unknown rows by work that they share, and all of them if the form is plain.
void descend(const Form& form, Verdicts& verdicts, Limits& limits);

// Searches for one unknown row after another, for up to `effort` machine operations each.
void search_each(const Form& form, Verdicts& verdicts, double effort, Limits& limits);

// Visits each pool once for all unknown rows, for `effort` machine operations per row. Only a
// search that gets through all pools gives a no.
void search_together(const Form& form, Verdicts& verdicts, double effort, Limits& limits);

}  // namespace lexprob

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

// Why a row cannot win from some pool on, under dynamic epsilon.
struct DeadEnd {
  std::optional<u32> outnumbered_on;  // If there is no such column, the closure is stuck.
  Array<u32> taken;                   // The columns that the closure took,
  Pool staying;                       // and those whom it left.
};

// Returns what the search's bounds make of a pool, with so many steps left among `unused` columns.
std::optional<DeadEnd> find_dead_end(const Form& form, u32 row, const Pool& pool,
                                     const Array<u32>& unused, size_t steps_left, Limits& limits);

// Per row, the steps by which it has won. They may end once it is alone.
struct Witnesses {
  explicit Witnesses(size_t rows) : by_row(rows) {}
  size_t bytes() const {
    size_t total = bytes_of(by_row);
    for (const Array<Step>& steps : by_row) total += bytes_of(steps);
    return total;
  }

  Array<Array<Step>> by_row;
};

// The verdicts of all rows. Each new one counts as progress, and stays if a limit is hit. Threads
// must keep to rows of their own.
class Verdicts {
 public:
  Verdicts(std::int8_t* verdicts, size_t rows, Limits& limits, Witnesses* witnesses = nullptr)
      : verdicts_(verdicts), rows_(rows), limits_(limits), witnesses_(witnesses) {}

  Verdict operator[](u32 row) const { return Verdict(verdicts_[row]); }
  void set(u32 row, Verdict verdict) { verdicts_[row] = verdict, limits_.advance(1); }
  void set_won(u32 row, const Array<Step>& steps) {
    if (witnesses_) witnesses_->by_row[row] = steps;
    set(row, kYes);
  }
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
  Witnesses* const witnesses_;
};

// Decides every row of a plain form.
void filter_plain(const Form& form, Verdicts& verdicts, Limits& limits);

// Decides most unknown rows by work that they share, and all of them if the form is plain. A row
// that gets stuck is searched for from pools of up to `largest_searched` rows.
void descend(const Form& form, Verdicts& verdicts, double largest_searched, Limits& limits);

// Runs `count` selections. A win is a yes.
void draw_witnesses(const Form& form, Verdicts& verdicts, double count, Limits& limits);

// Searches for one unknown row after another, for up to `effort` machine operations each.
void search_each(const Form& form, Verdicts& verdicts, double effort, Limits& limits);

// Visits each pool once for all unknown rows, for `effort` machine operations per row. Only a
// search that gets through all pools gives a no.
void search_together(const Form& form, Verdicts& verdicts, double effort, Limits& limits);

}  // namespace lexprob

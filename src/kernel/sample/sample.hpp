// Random selections, estimates, and forecasts of the exact engines' work.
#pragma once

#include <string>

#include "form/form.hpp"
#include "sample/sums.hpp"

namespace lexprob {

// Returns the winning individuals of `count` selections, each of whom leaves before the next. There
// must be that many. `ticket_of` numbers, from zero, the ticket in a final tie that each individual
// holds or shares. The winners leave the form's copies and tickets too, so it is of no further use.
Array<u32> draw_and_remove(Form& form, const Array<u32>& ticket_of, size_t count, u64 seed,
                           Limits& limits);

// Returns the winning rows of the first `count` orderings of a seed. These are the same for any
// population under one rule, unless weights or priorities meet other equal criteria there. With
// `runners_up`, each winner is followed by the row that wins without that individual. That needs a
// rule without epsilon.
Array<u32> draw_orderings(const Form& form, size_t count, u64 seed, bool runners_up,
                          Limits& limits);

// Returns each row's wins in `count` selections, or in as many as the time allows.
Array<u64> count_wins(const Form& form, u64 count, u64 seed, Limits& limits);

// Each draw of these two is an unbiased estimate of its row's chance, and independent of the row's
// other draws. When the time is up, they return the draws that are finished.

// Takes one guided draw for each of `rows` per round, in batches of up to `batch_size` rows that
// follow each other. After `seconds` it begins no more rounds.
Array<Sums> sample_rows(const Form& form, const Pool& rows, size_t batch_size, u64 rounds,
                        double seconds, u64 seed, Limits& limits);

// Work for one thread on one row: so many draws or pools, or so many seconds if that is less.
struct Order {
  u32 row;
  u64 most;
  double seconds;
};

// Takes learned draws, for a plain form of two rows or more whose shuffle has no weights. Each
// order first learns from its `lessons` draws. What it knows is in a row of `proposal_weights`, as
// long as the form has rows, which starts as zeros.
Array<Sums> sample_apart(const Form& form, const Array<Order>& orders, const Array<u64>& lessons,
                         float* proposal_weights, u64 seed, Limits& limits);

// Returns the exact chances, and NaN for those that did not fit.
Array<double> count_rows(const Form& form, const std::string& engine, const Array<Order>& orders,
                         Limits& limits);

// Returns the rows in the order of their ranks, in which similar ones tend to be near each other.
Pool rows_by_likeness(const Form& form, Limits& limits);

// The pools that selection can reach, and about how long one thread of the sweep takes for them.
struct Forecast {
  double pools = 0, seconds = 0;
};

// Returns the mean of `probes`, or of as many as the time allows. It is more often low than high,
// and infinite if the time allows next to none. With a `mark` above zero, it stops once it is clear
// on which side of that the seconds lie.
Forecast forecast(const Form& form, size_t probes, double mark, Limits& limits);

}  // namespace lexprob

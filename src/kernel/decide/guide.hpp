// Says which steps the search should try first for a row. It has no say in any verdict.
//
// A row that is hard to select has foes, which block its columns, and needs helpers to get past
// them. The usual way to fail is to remove the helpers before the column on which they help is
// free. So a step is judged by the foes that it removes, or else by the helpers that it keeps.
#pragma once

#include "decide/closure.hpp"
#include "support/random.hpp"

namespace lexprob {

class Guide {
 public:
  using Options = Array<Survey::Option>;

  Guide(const Form& form, Pace& pace, Random& random);

  // Remembers some of the rivals among which `closure` has left `row` stuck, as its foes.
  void learn(u32 row, const Pool& stuck, const Closure& closure);

  // Sorts `options`, which `row` survives. `closure` got it through from `here`, with `left` left.
  void sort(u32 row, const Place& here, const Closure& closure, const Pool& left, Options& options);

 private:
  // A column on which the row could use help, from rivals with a rank from `low` to `high`.
  struct Need {
    u32 column, low, high;
    double worth;
    Pool helpers = {};
  };

  // These two fill `scores_`, and return how much noise to add to them.
  double score_fixed(u32 row, const Place& here, const Closure& closure, const Options& options);
  double score_dynamic(u32 row, const Place& here, const Pool& left, const Options& options);
  void find_helpers(const Pool& pool, size_t most);
  const Array<u32>& count_survivors(const Pool& rivals, const Options& options);

  const Form& form_;
  Pace& pace_;
  Random& random_;
  u32 row_ = kNoRow;
  Pool foes_;
  Array<Need> needs_;
  Array<double> scores_;
  Array<u32> low_, high_;  // These hold ranks of the form's own width.
  Array<u32> tally_, survivors_;
};

}  // namespace lexprob

// Random selections that keep their steps. `count_wins` is faster, but keeps only the winners.
#include <numeric>

#include "decide/decide.hpp"
#include "decide/place.hpp"
#include "support/random.hpp"

namespace lexprob {

void draw_witnesses(const Form& form, Verdicts& verdicts, double count, Limits& limits) {
  Random random(same_bits<u64>(count), 0);
  Stepper stepper(form);
  Pace pace(limits);
  const Pool everyone = form.everyone();
  Array<u32> columns(form.columns);
  std::iota(columns.begin(), columns.end(), 0);
  for (double drawn = 0; drawn < count; ++drawn) {
    Pool pool = everyone;
    Array<Step> steps;
    for (size_t k = 0; k < form.steps() && pool.size() > 1; ++k) {
      pace.spend(8 * pool.size() + 64);
      // Weights change only how likely an ordering is, and not whether it can be drawn.
      std::swap(columns[k], columns[k + random.below(form.phase_of(k).last - k)]);
      steps.push_back({columns[k], !form.madcap() || random.below(2)});
      stepper.apply(pool, columns[k], steps.back().lenient, pool);
    }
    const Tie tie(form, pool.data(), pool.size());
    for (u32 row : pool)
      if (form.tiers[row] == tie.tier && verdicts[row] == kUnknown) verdicts.set_won(row, steps);
  }
}

}  // namespace lexprob

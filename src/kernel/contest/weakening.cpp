#include "contest/weakening.hpp"

namespace lexprob {

// Most knobs can go all the way, so they are tried in halves.
void Weakening::raise(const Knob* first, const Knob* last) {
  if (first == last) return;
  Array<u32> before(last - first);
  for (size_t k = 0; k < before.size(); ++k)
    before[k] = std::exchange(*first[k].value, first[k].highest);
  if (stays_stuck()) return;
  for (size_t k = 0; k < before.size(); ++k) *first[k].value = before[k];
  if (before.size() == 1) return raise_partly(*first);
  const Knob* const middle = first + before.size() / 2;
  raise(first, middle);
  raise(middle, last);
}

void Weakening::raise_partly(const Knob& knob) {
  u32 low = *knob.value;
  for (u32 high = knob.highest - 1; low < high;) {
    const u32 middle = *knob.value = high - (high - low) / 2;
    if (stays_stuck()) low = middle;
    else high = middle - 1;
  }
  *knob.value = low;
}

bool Weakening::stays_stuck() {
  trial_ = bound_;
  if (trial_.close(assumed_, pace_)) return false;
  std::swap(bound_, trial_);
  return true;
}

}  // namespace lexprob

#include "contest/weakening.hpp"

namespace lexprob {

// Knobs are tried in batches, which grow for as long as none is needed.
void Weakening::raise(const Array<Knob>& knobs) {
  const Knob* first = knobs.data();
  const Knob* const end = first + knobs.size();
  for (size_t batch = 1; first < end;) {
    batch = std::min<size_t>(batch, end - first);
    if (raise_fully(first, first + batch)) first += batch, batch *= 2;
    else if (batch == 1) raise_partly(*first++);
    else batch = (batch + 3) / 4;
  }
}

// Leaves the knobs as they were, unless the closure stays stuck.
bool Weakening::raise_fully(const Knob* first, const Knob* last) {
  before_.clear();
  for (const Knob* knob = first; knob < last; ++knob)
    before_.push_back(std::exchange(*knob->value, knob->highest));
  if (stays_stuck(first, last)) return true;
  for (const Knob* knob = first; knob < last; ++knob) *knob->value = before_[knob - first];
  return false;
}

void Weakening::raise_partly(const Knob& knob) {
  u32 low = *knob.value;
  for (u32 high = knob.highest - 1; low < high;) {
    const u32 middle = *knob.value = high - (high - low) / 2;
    if (stays_stuck(&knob, &knob + 1)) low = middle;
    else high = middle - 1;
  }
  *knob.value = low;
}

// Only these knobs have changed since the closure got stuck.
bool Weakening::stays_stuck(const Knob* first, const Knob* last) {
  const auto has_effect = [&](const Knob& knob) {
    return !knob.column || bound_.can_move(*knob.column, assumed_, pace_);
  };
  if (std::none_of(first, last, has_effect)) return true;
  trial_ = bound_;
  if (trial_.close(assumed_, pace_)) return false;
  std::swap(bound_, trial_);
  return true;
}

}  // namespace lexprob

// Weakens the assumptions of a stuck closure for as long as it stays stuck. Those that cannot be
// weakened are the reason for it.
#pragma once

#include "contest/bound.hpp"

namespace lexprob {

// One number among the assumptions, and the value at which it assumes nothing.
struct Knob {
  u32* value;
  u32 highest;
  std::optional<u32> column;  // The one step that it bears on, unless it bears on many.

  bool is_needed() const { return *value < highest; }
};

class Weakening {
 public:
  // The knobs will point into `assumed`.
  Weakening(const Assumptions& assumed, const Bound& stuck, Pace& pace)
      : assumed_(assumed), bound_(stuck), trial_(stuck), pace_(pace) {}

  // Raises each knob in turn as far as it can go, so the last are the likeliest to be needed.
  void raise(const Array<Knob>& knobs);
  const Bound& bound() const { return bound_; }

 private:
  bool raise_fully(const Knob* first, const Knob* last);
  void raise_partly(const Knob& knob);
  bool stays_stuck(const Knob* first, const Knob* last);

  const Assumptions& assumed_;
  Bound bound_, trial_;
  Pace& pace_;
  Array<u32> before_;
};

}  // namespace lexprob

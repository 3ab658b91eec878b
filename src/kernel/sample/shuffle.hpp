// The random order of the criteria in one selection.
#pragma once

#include "form/form.hpp"
#include "support/random.hpp"

namespace lexprob {

// Shuffles only as far as a selection needs.
class Shuffle {
 public:
  explicit Shuffle(const Form& form) : form_(form) {}

  // What is drawn depends on the order that earlier selections left, so a chunk starts afresh.
  void reset() {
    if (!form_.weighted) return void(deck_ = form_.column_of);
    deck_.resize(form_.columns);
    for (u32 c = 0; c < form_.columns; ++c) deck_[c] = c;
  }
  size_t steps() const { return form_.depth ? form_.depth : deck_.size(); }

  u32 draw(size_t step, Random& random) {
    size_t at = step;
    if (form_.weighted) {
      const size_t end = step < form_.early ? form_.early : form_.columns;
      double total = 0;
      for (size_t k = step; k < end; ++k) total += form_.weights[deck_[k]];
      double rest = random.uniform() * total;
      while (at + 1 < end && (rest -= form_.weights[deck_[at]]) >= 0) ++at;
    } else {
      at += random.below(deck_.size() - step);
    }
    std::swap(deck_[step], deck_[at]);
    return deck_[step];
  }

 private:
  const Form& form_;
  std::vector<u32> deck_;
};

}  // namespace lexprob

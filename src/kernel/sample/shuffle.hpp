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
    if (form_.uniform()) {
      deck_ = form_.column_of;
      return ends_.assign(deck_.size(), deck_.size());
    }
    deck_.clear(), ends_.clear();
    for (const Phase& phase : form_.phases) {
      // Without weights, a column has a card for each criterion that it stands for.
      for (u32 c = phase.first; c < phase.last; ++c)
        deck_.insert(deck_.end(), form_.weighted ? 1 : size_t(form_.weights[c]), c);
      ends_.resize(deck_.size(), deck_.size());
    }
  }
  size_t steps() const { return form_.depth ? form_.depth : deck_.size(); }

  u32 draw(size_t step, Random& random) {
    const size_t end = ends_[step];
    size_t at = step;
    if (form_.weighted) {
      double total = 0;
      for (size_t k = step; k < end; ++k) total += form_.weights[deck_[k]];
      double rest = random.uniform() * total;
      while (at + 1 < end && (rest -= form_.weights[deck_[at]]) >= 0) ++at;
    } else {
      at += random.below(end - step);
    }
    std::swap(deck_[step], deck_[at]);
    return deck_[step];
  }

 private:
  const Form& form_;
  Array<u32> deck_;
  Array<u32> ends_;  // Per step, where its phase ends in the deck.
};

}  // namespace lexprob

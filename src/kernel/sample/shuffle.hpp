// The random order of the criteria in one selection.
#pragma once

#include "form/form.hpp"
#include "support/random.hpp"

namespace lexprob {

// What a selection shuffles. Each card is the number of a column.
struct Deck {
  Array<u32> cards;       // Phase after phase.
  Array<u32> ends;        // Per card, where its phase ends.
  Array<double> weights;  // Per column, or none if all cards weigh the same.
  size_t depth = 0;       // The most cards that a selection draws, or 0 for all.

  void end_phase() { ends.resize(cards.size(), cards.size()); }
};

inline Deck deck_of(const Form& form) {
  Deck deck;
  deck.depth = form.depth;
  if (form.uniform()) {
    deck.cards = form.column_of;
    deck.end_phase();
    return deck;
  }
  if (form.weighted) deck.weights = form.weights;
  for (const Phase& phase : form.phases) {
    // Without weights, a column has a card for each criterion that it stands for.
    for (u32 c = phase.first; c < phase.last; ++c)
      deck.cards.insert(deck.cards.end(), form.weighted ? 1 : size_t(form.weights[c]), c);
    deck.end_phase();
  }
  return deck;
}

// Shuffles only as far as a selection needs.
class Shuffle {
 public:
  // What is drawn depends on the order that earlier selections left, so a chunk starts afresh.
  // Other `cards` may take the place of the deck's own.
  void reset(const Deck& deck, const u32* cards = nullptr) {
    deck_ = &deck;
    cards = cards ? cards : deck.cards.data();
    order_.assign(cards, cards + deck.cards.size());
  }
  size_t steps() const {
    return deck_->depth ? std::min(deck_->depth, order_.size()) : order_.size();
  }

  u32 draw(size_t step, Random& random) {
    const size_t end = deck_->ends[step];
    size_t at = step;
    if (const Array<double>& weights = deck_->weights; !weights.empty()) {
      double total = 0;
      for (size_t k = step; k < end; ++k) total += weights[order_[k]];
      double rest = random.uniform() * total;
      while (at + 1 < end && (rest -= weights[order_[at]]) >= 0) ++at;
    } else {
      at += random.below(end - step);
    }
    std::swap(order_[step], order_[at]);
    return order_[step];
  }

 private:
  const Deck* deck_ = nullptr;
  Array<u32> order_;
};

}  // namespace lexprob

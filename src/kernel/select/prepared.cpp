// A part's columns, its deck, and its classes of clones.
#include "select/selections.hpp"
#include "support/numbering.hpp"

namespace lexprob {
namespace {

// The cards number the `criteria`. Those of weight zero follow the others of their priority.
Deck deck_of(const Rule& rule, const Array<u32>& criteria) {
  Deck deck;
  deck.depth = rule.depth;
  Array<u32> order = numbers_below(criteria.size());
  if (rule.priorities.empty() && rule.weights.empty()) {
    deck.cards = std::move(order);
    deck.end_phase();
    return deck;
  }
  const auto turn = [&](u32 card) {
    const u32 c = criteria[card];
    return std::pair(rule.priorities.empty() ? 0 : rule.priorities[c],
                     !rule.weights.empty() && !rule.weights[c]);
  };
  sort_stably(order.begin(), order.end(), [&](u32 a, u32 b) { return turn(a) < turn(b); });
  for (u32 card : order) {
    if (!deck.cards.empty() && turn(card) != turn(deck.cards.back())) deck.end_phase();
    deck.cards.push_back(card);
  }
  deck.end_phase();
  if (!rule.weights.empty())
    for (u32 c : criteria) deck.weights.push_back(rule.weights[c] ? rule.weights[c] : 1);
  return deck;
}

}  // namespace

Prepared::Prepared(const Matrix& matrix, const Rule& rule, Pool individuals, Array<u32> given)
    : entrants(matrix, rule, std::move(individuals)),
      criteria(std::move(given)),
      deck(deck_of(rule, criteria)) {
  columns.reserve(criteria.size());
  for (const u32& c : criteria) columns.emplace_back(entrants, Column::Kind::criterion, &c, 1);
}

const Prepared::Classes& Prepared::classes() const {
  return classes_.get([&] {
    const Pool& rows = entrants.rows;
    Array<u64> hashes(rows.size());
    Array<double> scores(rows.size());
    for (const Column& column : columns) {
      column.read(rows.data(), rows.size(), scores.data());
      // Adding zero turns -0.0 into 0.0.
      for (size_t k = 0; k < rows.size(); ++k)
        hashes[k] = mix(hashes[k], scores[k] == scores[k] ? same_bits<u64>(scores[k] + 0.0) : 1);
    }
    const Array<u32>& tiers = entrants.rule.tiers;
    const auto tier = [&](u32 row) { return tiers.empty() ? 0 : tiers[row]; };
    Classes found{Array<u32>(entrants.matrix.rows), {}};
    Numbering numbering(rows.size());
    Pool firsts;
    for (size_t k = 0; k < rows.size(); ++k) {
      const u32 row = rows[k];
      const u32 own = numbering.find_or_add(mix(hashes[k], tier(row)), [&](u32 other) {
        return tier(firsts[other]) == tier(row) &&
               entrants.matrix.are_equal(firsts[other], row, criteria);
      });
      if (own == firsts.size()) firsts.push_back(row), found.sizes.push_back(0);
      ++found.sizes[found.of[row] = own];
    }
    return found;
  });
}

}  // namespace lexprob

#include "contest/rank_index.hpp"

namespace lexprob {
namespace {

// So many bitsets take as much memory as their column would as doubles.
constexpr size_t kMostSets = 64;
// Where a column has more levels than this, few cuts would fall among its highest ranks.
constexpr size_t kMostLevels = 16 * kMostSets;
// So many rows choose the column by which a group is split.
constexpr size_t kSampled = 32;
// Uneven splits could otherwise go on for as long as there are rows.
constexpr int kMostSplits = 40;
// A shorter bitset is as quickly scanned as its places are looked up.
constexpr size_t kShortestPlaced = 32;

// Sorts rows so that similar ones come together, by splitting them again and again at the mean of
// the column on which they differ most.
template <class Rank>
void group_similar(const Rank* ranks, size_t columns, u32* first, u32* last, int splits,
                   Pace& pace) {
  const size_t size = last - first;
  if (size <= 64 || !splits) return;
  pace.spend(kSampled * columns + 16 * size);
  Array<float> sums(columns), squares(columns);
  for (size_t k = 0; k < kSampled; ++k) {
    const Rank* const own = ranks + first[k * size / kSampled] * columns;
    for (size_t c = 0; c < columns; ++c) sums[c] += own[c], squares[c] += float(own[c]) * own[c];
  }
  for (size_t c = 0; c < columns; ++c) squares[c] -= sums[c] * sums[c] / kSampled;
  const size_t column = std::max_element(squares.begin(), squares.end()) - squares.begin();
  const float mean = sums[column] / kSampled;
  u32* const middle =
      std::partition(first, last, [&](u32 row) { return ranks[row * columns + column] > mean; });
  if (middle == first || middle == last) return;
  group_similar(ranks, columns, first, middle, splits - 1, pace);
  group_similar(ranks, columns, middle, last, splits - 1, pace);
}

}  // namespace

RankIndex::RankIndex(const Form& form, Limits& limits)
    : form(form),
      row_at(form.everyone()),
      words_(words_for(form.rows)),
      first_set_(form.columns + 1) {
  // The index only saves time, so it leaves three quarters of the memory to the work itself.
  const size_t room = limits.memory.spare() / 4 / (1 + sizeof(u64) * words_ * form.columns);
  for (size_t c = 0; c < form.columns; ++c) {
    const size_t levels = form.levels(c);
    const bool is_indexed = 0 < levels && levels <= kMostLevels;
    first_set_[c + 1] = first_set_[c] + (is_indexed ? std::min({levels - 1, kMostSets, room}) : 0);
  }
  bits_ = Buffer<u64>(first_set_.back() * words_);
  if (!bits_.size()) return;

  Pace pace(limits);
  form.with_ranks([&](const auto* ranks) {
    group_similar(ranks, form.columns, row_at.data(), row_at.data() + form.rows, kMostSplits, pace);
  });
  fill(pace);
  if (words_ >= kShortestPlaced) find_places(pace);
}

void RankIndex::find_places(Pace& pace) {
  places_.resize(first_set_.back());
  for (size_t set = 0; set < places_.size(); ++set) {
    pace.spend(words_);
    Places& places = places_[set];
    for (u32 word = 0; word < words_ && places.count <= Places::kMost; ++word) {
      if (!bits_[set * words_ + word]) continue;
      if (places.count < Places::kMost) places.words[places.count] = word;
      ++places.count;
    }
  }
}

void RankIndex::fill(Pace& pace) {
  // For one word: the rows of each set's own rank, and after each column's sets, all its other
  // rows.
  Array<u64> exactly(first_set_.back() + form.columns);
  Array<u32> top(form.columns), sets(form.columns);
  for (size_t c = 0; c < form.columns; ++c)
    top[c] = form.levels(c) - 1, sets[c] = first_set_[c + 1] - first_set_[c];
  form.with_ranks([&](const auto* ranks) {
    for (size_t word = 0; word < words_; ++word) {
      pace.spend(128 * form.columns);
      std::fill(exactly.begin(), exactly.end(), 0);
      for (size_t at = 64 * word; at < std::min(64 * word + 64, form.rows); ++at) {
        const auto* const own = ranks + row_at[at] * form.columns;
        for (size_t c = 0, first = 0; c < form.columns; first += sets[c++] + 1)
          exactly[first + std::min(top[c] - own[c], sets[c])] |= u64{1} << at % 64;
      }
      for (size_t c = 0; c < form.columns; ++c) {
        u64 at_least = 0;
        for (size_t set = first_set_[c]; set < first_set_[c + 1]; ++set)
          bits_[set * words_ + word] = at_least |= exactly[set + c];
      }
    }
  });
}

}  // namespace lexprob

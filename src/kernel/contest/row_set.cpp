#include "contest/row_set.hpp"

namespace lexprob {

RowSet::RowSet(const RankIndex& index) : index_(&index), words_(words_for(index.form.rows)) {
  for (size_t at = 0; at < words_.size(); ++at) words_[at] = {~u64{0}, at};
  if (const size_t rest = index.form.rows % 64) words_.back().bits >>= 64 - rest;
}

// Calls `use` with a function that gives those bits of a word whose rows have at least `rank`.
template <class Use>
auto RowSet::with_at_least(size_t column, u32 rank, Use use) const {
  const Form& form = index_->form;
  if (rank >= form.levels(column)) return use([](Word) { return u64{0}; });
  if (rank == 0) return use([](Word word) { return word.bits; });
  if (const u64* set = index_->at_least(column, rank))
    return use([set](Word word) { return word.bits & set[word.at]; });
  return form.with_ranks([&](const auto* ranks) {
    return use([=, rows = index_->row_at.data(), columns = form.columns](Word word) {
      u64 found = 0;
      for (u64 rest = word.bits; rest; rest &= rest - 1) {
        const unsigned bit = lowest_bit(rest);
        found |= u64{ranks[rows[64 * word.at + bit] * columns + column] >= rank} << bit;
      }
      return found;
    });
  });
}

template <class Part>
u32 RowSet::find(Part part) const {
  for (const Word& word : words_)
    if (const u64 bits = part(word)) return index_->row_at[64 * word.at + lowest_bit(bits)];
  return kNoRow;
}

template <class Part>
void RowSet::keep(Part part) {
  Word* kept = words_.data();
  for (const Word word : words_) {
    const u64 bits = part(word);
    *kept = {bits, word.at};
    kept += bits != 0;
  }
  words_.resize(kept - words_.data());
  last_found_ = kNoRow;
}

size_t RowSet::count() const {
  size_t count = 0;
  for (const Word& word : words_) count += count_bits(word.bits);
  return count;
}

Pool RowSet::members(size_t most) const {
  Pool rows;
  for (const Word& word : words_)
    for (u64 rest = word.bits; rest && rows.size() < most; rest &= rest - 1)
      rows.push_back(index_->row_at[64 * word.at + lowest_bit(rest)]);
  return rows;
}

u32 RowSet::find_in(const u64* set) const {
  return find([set](Word word) { return word.bits & set[word.at]; });
}

u32 RowSet::find_at_least(size_t column, u32 rank) const {
  const RankIndex::Places* const places = index_->places(column, rank);
  // Looking up one place costs about as much as scanning eight words.
  if (!places || words_.size() < 8 * places->count)
    return with_at_least(column, rank, [&](auto part) { return find(part); });
  const auto is_before = [](const Word& word, size_t at) { return word.at < at; };
  for (u32 k = 0; k < places->count; ++k) {
    const size_t at = places->words[k];
    const auto word = std::lower_bound(words_.begin(), words_.end(), at, is_before);
    if (word == words_.end() || word->at != at) continue;
    if (const u64 bits = word->bits & index_->at_least(column, rank)[at])
      return index_->row_at[64 * at + lowest_bit(bits)];
  }
  return kNoRow;
}

bool RowSet::reaches(size_t column, u32 rank) const {
  if (last_found_ != kNoRow && index_->form.rank(last_found_, column) >= rank) return true;
  const u32 found = find_at_least(column, rank);
  if (found != kNoRow) last_found_ = found;
  return found != kNoRow;
}

bool RowSet::has_below(size_t column, u32 rank) const {
  return with_at_least(column, rank, [&](auto part) {
    return find([part](Word word) { return word.bits & ~part(word); }) != kNoRow;
  });
}

u32 RowSet::highest(size_t column, u32 low) const {
  for (u32 row; (row = find_at_least(column, low + 1)) != kNoRow;)
    low = index_->form.rank(row, column);
  return low;
}

void RowSet::erase(u32 row) {
  const Pool& row_at = index_->row_at;
  const size_t place = std::find(row_at.begin(), row_at.end(), row) - row_at.begin();
  keep([place](Word word) { return word.bits & ~(u64{word.at == place / 64} << place % 64); });
}

void RowSet::keep_at_least(size_t column, u32 rank) {
  if (rank) with_at_least(column, rank, [&](auto part) { keep(part); });
}

void RowSet::keep_below(size_t column, u32 rank) {
  with_at_least(column, rank,
                [&](auto part) { keep([part](Word word) { return word.bits & ~part(word); }); });
}

RowSet RowSet::keep_surviving_any(const Array<Cut>& cuts) {
  Array<u64> surviving(words_.size());
  for (const auto& [column, rank] : cuts)
    with_at_least(column, rank, [&](auto part) {
      for (size_t k = 0; k < words_.size(); ++k) surviving[k] |= part(words_[k]);
    });
  RowSet dropped = *this;
  dropped.keep([next = surviving.data()](Word word) mutable { return word.bits & ~*next++; });
  keep([next = surviving.data()](Word) mutable { return *next++; });
  return dropped;
}

}  // namespace lexprob

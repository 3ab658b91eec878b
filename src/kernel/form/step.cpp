#include "form/step.hpp"

namespace lexprob {

Cuts::Cuts(const Form& form, Watch& watch) : form(form) {
  std::vector<u32> lower = form.strict_floors;
  for (size_t at = 0; at < lower.size(); ++at) lower[at] = std::min(lower[at], form.floors[at]);
  for (int kind : {0, 1, 2}) {
    const std::vector<u32>& floors = kind == 0   ? form.strict_floors
                                     : kind == 1 ? form.floors
                                                 : lower;
    if (floors.empty()) continue;
    Pace pace(watch);
    cells_[kind] = Buffer<u8>(&watch, (form.rows * form.columns + kPadding) * form.width);
    form.with_ranks([&](auto* ranks) {
      auto* cuts = reinterpret_cast<decltype(ranks)>(cells_[kind].data());
      for (size_t row = 0; row < form.rows; ++row, pace.spend(form.columns))
        for (size_t c = 0; c < form.columns; ++c) *cuts++ = floors[form.offsets[c] + *ranks++];
    });
  }
}

u32 Stepper::cut(const u32* pool, size_t size, size_t column, bool lenient) {
  return form_.with_ranks([&](const auto* ranks) {
    if (!form_.dynamic || !lenient) return cut_fixed(form_, ranks, pool, size, column, lenient);
    const size_t stride = form_.columns;
    ranks += column;
    levels_.clear();
    if (form_.levels(column) < 16 * size) {
      counts_.assign(form_.levels(column), 0);
      for (size_t k = 0; k < size; ++k) counts_[ranks[pool[k] * stride]] += form_.copies[pool[k]];
      levels_.resize(size + 1);
      size_t found = 0;
      for (u32 rank = 0; rank < counts_.size(); found += counts_[rank++] != 0)
        levels_[found] = {rank, counts_[rank]};
      levels_.resize(found);
    } else {
      for (size_t k = 0; k < size; ++k)
        levels_.push_back({ranks[pool[k] * stride], form_.copies[pool[k]]});
      std::sort(levels_.begin(), levels_.end(), [](Level a, Level b) { return a.rank < b.rank; });
    }
    return floor_within_mad(form_, column, levels_);
  });
}

size_t Stepper::apply(const u32* pool, size_t size, size_t column, bool lenient, u32* kept) {
  const u32 lowest = cut(pool, size, column, lenient);
  return form_.with_ranks([&](const auto* ranks) {
    return keep_from(lowest, ranks + column, form_.columns, pool, size, kept);
  });
}

void Splitter::split_dynamic(const u32* pool, size_t size, const u64* wanted) {
  const Form& form = cuts_.form;
  plane_count_ = (size + 7) / 8;
  planes_.reserve((plane_count_ + 1) * pitch_);
  std::fill_n(planes_.data(), (plane_count_ + 1) * pitch_, 0);
  for (size_t c = 0; c < form.columns; ++c) {
    const u32 lowest = !wanted || has_bit(wanted, c) ? stepper_.cut(pool, size, c, true) : 0;
    for (size_t k = 0; k < size; ++k) {
      const bool survives = form.rank(pool[k], c) >= lowest;
      planes_[(k / 8 + 1) * pitch_ + c] |= survives << k % 8;
      planes_[c] |= !survives;
    }
  }
}

}  // namespace lexprob

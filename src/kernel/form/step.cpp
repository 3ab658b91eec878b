#include "form/step.hpp"

#include "form/survey.hpp"

namespace lexprob {

Cuts::Cuts(const Form& form, Limits& limits)
    : form(form), gaps(form.dynamic ? Gaps(form, limits) : Gaps()) {
  Array<u32> lower = form.strict_floors;
  for (size_t at = 0; at < lower.size(); ++at) lower[at] = std::min(lower[at], form.floors[at]);
  for (int kind : {0, 1, 2}) {
    const Array<u32>& floors = kind == 0 ? form.strict_floors : kind == 1 ? form.floors : lower;
    if (floors.empty()) continue;
    Pace pace(limits);
    cells_[kind] = Buffer<u8>((form.rows * form.columns + kPadding) * form.width);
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
  dynamic_cuts_.resize(form.columns + kPadding);
  with_lanes(form, [&](auto isa, const auto* ranks, auto typed) {
    using Row = Lanes<std::decay_t<decltype(*ranks)>, decltype(isa)>;
    using Vector = typename Row::Vector;
    stepper_.cut_all(cuts_.gaps, pool, size, wanted, typed(dynamic_cuts_));
    for (size_t c = 0, columns = form.columns; c < columns; c += Row::count) {
      const Row cut(typed(dynamic_cuts_) + c);
      Row removes;
      for (size_t first = 0; first < size; first += 8) {
        Row bits;
        for (size_t k = std::min(first + 8, size); k-- > first;) {
          const Vector survives = Vector(Row(ranks + pool[k] * columns + c).v >= cut.v);
          bits.v = bits.v + bits.v - survives;
          removes.v |= ~survives;
        }
        bits.store_low_bytes(&planes_[(first / 8 + 1) * pitch_ + c]);
      }
      removes.store_low_bytes(&planes_[c]);
    }
  });
}

}  // namespace lexprob

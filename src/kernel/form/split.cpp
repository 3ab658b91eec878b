// Applies every column to a pool, a vector of columns at a time.
#include <array>

#include "form/step.hpp"

namespace lexprob {
namespace {

// Most pools are small, and a loop that knows their size keeps their rows in registers.
template <class Isa, class Rank, size_t known_size>
[[gnu::always_inline]] inline void split_fixed(const u8* rank_bytes, const u8* cut_bytes,
                                               size_t columns, const u32* __restrict pool,
                                               size_t size, u8* __restrict planes, size_t pitch) {
  using Row = Lanes<Rank, Isa>;
  using Vector = typename Row::Vector;
  const Rank* const ranks = reinterpret_cast<const Rank*>(rank_bytes);
  const Rank* const cuts = reinterpret_cast<const Rank*>(cut_bytes);
  if (known_size) size = known_size;
  for (size_t c = 0; c < columns; c += Row::count) {
    Row cut, removes;
    for (size_t k = 0; k < size; ++k) cut.raise_to(Row(cuts + c + pool[k] * columns));
    for (size_t first = 0; first < size; first += 8) {
      const size_t count = std::min<size_t>(size - first, 8);
      Row bits;
      // A true comparison is -1 in its lane.
      for (size_t k = first + count; k-- > first;)
        bits.v = bits.v + bits.v - Vector(Row(ranks + c + pool[k] * columns).v >= cut.v);
      bits.store_low_bytes(planes + (first / 8 + 1) * pitch + c);
      const Rank everyone = (1 << count) - 1;
      removes.v |= Vector(bits.v != everyone);
    }
    removes.store_low_bytes(planes + c);
  }
}

template <class Isa, class Rank, size_t... sizes>
const Splitter::Loop* loops_for(std::index_sequence<sizes...>) {
  static constexpr Splitter::Loop loops[] = {
      Isa::template call<split_fixed<Isa, Rank, (sizeof(Rank) < 4 ? sizes : 0)>>...};
  return loops;
}

const Splitter::Loop* choose_loops(const Form& form) {
  return form.with_ranks([](const auto* ranks) {
    return vectorized([](auto isa) {
      using Rank = std::decay_t<decltype(*ranks)>;
      return loops_for<decltype(isa), Rank>(
          std::make_index_sequence<Splitter::kLargestUnrolled + 1>());
    });
  });
}

}  // namespace

Splitter::Splitter(const Cuts& cuts)
    : cuts_(cuts),
      pitch_((cuts.form.columns / kPadding + 1) * kPadding),
      loops_(choose_loops(cuts.form)),
      stepper_(cuts.form) {}

}  // namespace lexprob

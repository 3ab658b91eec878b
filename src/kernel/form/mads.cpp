// Dynamic epsilon on a vector of columns at a time.
//
// A sorting network does the same whatever the scores are, so each lane can sort its own column.
// It works on the gaps of form/tolerance.hpp, and leaves a column with a close call to `cut`.
#include <limits>
#include <memory>

#include "form/step.hpp"

namespace lexprob {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();
// The network's items are sorted runs of this length, since two of them fit the registers.
constexpr size_t kRun = 4;
// A network's work per individual grows with their number, and the scalar path's does not.
constexpr size_t kMostSorted = 4096;

template <class Isa>
class Block {
 public:
  using Row = Lanes<float, Isa>;
  using Vector = typename Row::Vector;
  static constexpr size_t kColumns = Row::count;

  // Those with a gap up to `surely` survive, and those beyond `maybe` do not.
  struct Bars {
    Row surely, maybe;
  };

  Block(float* cells, size_t count) : cells_(cells), count_(count) {}

  // Sorts the gaps of `rows`, by the merge exchange of Batcher (Knuth's algorithm 5.2.2M). A
  // network sorts runs as it does numbers, if each exchange merges two runs and halves the result.
  void sort(const float* gaps, size_t stride, const u32* rows) {
    const size_t runs = (count_ + kRun - 1) / kRun;
    for (size_t first = 0; first < count_; first += kRun) {
      const auto row = [&](size_t k) {
        return first + k < count_ ? Row(gaps + rows[first + k] * stride) : all(kInfinity);
      };
      Row a = row(0), b = row(1), c = row(2), d = row(3);
      order(a, b), order(c, d), order(a, c), order(b, d), order(b, c);
      put(cell(first), a, b, c, d);
    }
    const size_t top = runs > 1 ? size_t{1} << highest_bit(runs - 1) : 0;
    for (size_t p = top; p; p /= 2)
      for (size_t q = top, r = 0, d = p; d; d = q - p, q /= 2, r = p)
        for (size_t i = r; i + d < runs; ++i, i += (i & p) == r ? 0 : p) merge(i, i + d);
  }

  Bars bars(const Gaps& gaps, size_t column) const {
    const size_t half = (count_ - 1) / 2;
    const Row best = at(0), low = at(half);
    const Row median = of((low.v + at(count_ / 2).v) * 0.5f), lead = of(median.v - best.v);
    // The k individuals nearest to the median are neighbours. So the k-th deviation is the least
    // reach of any k neighbours. Where they start with a best one, that is the best's lead.
    const auto reach = [&](size_t first, size_t last) {
      Row reach = of(median.v - at(first).v);
      reach.raise_to(of(at(last).v - median.v));
      return reach;
    };
    Row inner = all(kInfinity);
    for (size_t k = 1; k + half < count_; ++k)
      inner.lower_to(of(at(k).v > best.v ? reach(k, k + half).v : all(kInfinity).v));
    Row near = lead;
    near.lower_to(inner);
    Row far = count_ % 2 ? near : all(kInfinity);
    for (size_t k = 0; count_ % 2 == 0 && k <= half; ++k) far.lower_to(reach(k, k + half + 1));

    Vector doubt = median.v * Row(&gaps.relative[column]).v + Row(&gaps.absolute[column]).v;
    doubt = median.v < Row(&gaps.exact_under[column]).v ? Vector{} : doubt;
    doubt = median.v < Gaps::kLargestMedian ? doubt : all(kInfinity).v;
    const Vector bar = best.v + (near.v + far.v) * 0.5f;
    // In a small pool the MAD is often the lead itself. The median is then on the bar, but it is no
    // close call.
    Row surely = of(inner.v > lead.v + doubt ? low.v : best.v);
    surely.raise_to(of(bar - doubt));
    return {surely, of(bar + doubt)};
  }

 private:
  static Row of(const Vector& v) { return Row(reinterpret_cast<const float*>(&v)); }
  static Row all(float value) { return of(Vector{} + value); }
  // Floats from zero up are in the order of their bits, and integers compare faster.
  static void order(Row& a, Row& b) {
    using Bits = typename Lanes<int, Isa>::Vector;
    const Bits x = Bits(a.v), y = Bits(b.v);
    a.v = Vector(x < y ? x : y);
    b.v = Vector(x < y ? y : x);
  }
  template <class... Rows>
  static void put(float* to, const Rows&... rows) {
    ((rows.store(to), to += kColumns), ...);
  }
  float* cell(size_t k) const { return cells_ + k * kColumns; }
  Row at(size_t k) const { return Row(cell(k)); }

  void merge(size_t first, size_t second) {
    float *const low = cell(kRun * first), *const high = cell(kRun * second);
    Row a(low), b(low + kColumns), c(low + 2 * kColumns), d(low + 3 * kColumns);
    Row e(high), f(high + kColumns), g(high + 2 * kColumns), h(high + 3 * kColumns);
    order(a, e), order(b, f), order(c, g), order(d, h);
    order(c, e), order(d, f);
    order(b, c), order(d, e), order(f, g);
    put(low, a, b, c, d), put(high, e, f, g, h);
  }

  float* const cells_;
  const size_t count_;
};

// Writes the lowest surviving rank of each of the block's columns, and returns a bit for each
// column where that is in doubt.
template <class Isa, class Rank>
u32 cut_at(const typename Block<Isa>::Bars& bars, const float* gaps, const Rank* ranks,
           size_t stride, const u32* pool, size_t size, Rank* cuts) {
  using Words = Lanes<u32, Isa>;
  using Vector = typename Words::Vector;
  Words lowest, close;
  lowest.v = ~lowest.v;
  for (size_t k = 0; k < size; ++k) {
    const Lanes<float, Isa> gap(gaps + pool[k] * stride);
    const Vector out = Vector(gap.v > bars.surely.v);
    Words rank;
    for (size_t lane = 0; lane < Words::count; ++lane)
      rank.v[lane] = ranks[pool[k] * stride + lane];
    rank.v |= out;
    lowest.lower_to(rank);
    close.v |= out & Vector(gap.v <= bars.maybe.v);
  }
  for (size_t lane = 0; lane < Words::count; ++lane) cuts[lane] = lowest.v[lane];
  u32 doubtful = 0;
  if (close.any())
    for (size_t lane = 0; lane < Words::count; ++lane) doubtful |= close.v[lane] & 1 << lane;
  return doubtful;
}

}  // namespace

template <class Rank>
void Stepper::cut_all(const Gaps& gaps, const u32* pool, size_t size, const u64* wanted,
                      Rank* cuts) {
  const size_t columns = form_.columns;
  const Rank* const ranks = reinterpret_cast<const Rank*>(form_.ranks.data());
  size_t count = 0;
  for (size_t k = 0; k < size; ++k) count += form_.copies[pool[k]];
  // The network takes each copy of a row by itself.
  const bool sorts = count <= std::min(kMostSorted, 8 * size + 64);
  individuals_.clear();
  for (size_t k = 0; sorts && k < size; ++k)
    for (u32 copy = form_.copies[pool[k]]; copy--;) individuals_.push_back(pool[k]);

  vectorized([&](auto isa) {
    using Isa = decltype(isa);
    constexpr size_t width = Block<Isa>::kColumns;
    size_t room = (individuals_.size() + kRun + 1) * Isa::bytes;
    if (sorted_.size() < room / sizeof(float)) sorted_.resize(room / sizeof(float));
    void* cells = sorted_.data();
    Block<Isa> block(static_cast<float*>(std::align(Isa::bytes, 1, cells, room)), count);
    for (size_t first = 0; first < columns; first += width) {
      u64 open = (u64{1} << std::min(width, columns - first)) - 1;
      if (wanted) open &= wanted[first / 64] >> first % 64;
      u64 left = open;
      if (open && sorts) {
        const float* const own = gaps.cells.data() + first;
        block.sort(own, columns, individuals_.data());
        left &= cut_at<Isa>(block.bars(gaps, first), own, ranks + first, columns, pool, size,
                            cuts + first);
      }
      const u64 shut = ~open & ((u64{1} << width) - 1);
      for_each_bit(&shut, 1, [&](u32 lane) { cuts[first + lane] = 0; });
      for_each_bit(&left, 1,
                   [&](u32 lane) { cuts[first + lane] = cut(pool, size, first + lane, true); });
    }
  });
}

template void Stepper::cut_all(const Gaps&, const u32*, size_t, const u64*, u8*);
template void Stepper::cut_all(const Gaps&, const u32*, size_t, const u64*, u16*);
template void Stepper::cut_all(const Gaps&, const u32*, size_t, const u64*, u32*);

}  // namespace lexprob

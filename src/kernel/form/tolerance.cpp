#include "form/tolerance.hpp"

#include <cmath>
#include <limits>

#include "support/exact_sum.hpp"

namespace lexprob {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Returns a unit in the last place of `value`, or zero if it is a whole number that is held
// exactly.
double last_place(double value, Precision precision) {
  const double size = std::abs(value), range = double(std::int64_t{1} << precision.digits);
  if (!precision.digits || (size <= range && size == double(std::int64_t(size)))) return 0;
  const double power = same_bits<double>(same_bits<u64>(size) & u64{0x7FF} << 52);
  return std::max(power / (range / 2), precision.smallest);
}

Tolerance fixed_tolerance(double size) {
  if (!size) return {};
  return {size < kInfinity ? Tolerance::fixed : Tolerance::all, size, size};
}

// One column's scores. Doubles settle each comparison that is not close, and an exact sum the rest.
// An overflow gives an infinite doubt, and so counts as close.
class Scale {
 public:
  Scale(const double* values, const double* residues, Precision precision)
      : values_(values), residues_(residues), precision_(precision), doubt_(precision.doubt()) {}
  Scale(const Form& form, size_t column)
      : Scale(form.values.data() + form.offsets[column],
              form.residues.empty() ? nullptr : form.residues.data() + form.offsets[column],
              form.precisions[column]) {}

  bool ties(u32 best, u32 other, const Tolerance& epsilon) const {
    if (other == best) return true;
    if (epsilon.kind == Tolerance::none || std::isnan(values_[other])) return false;
    if (epsilon.kind == Tolerance::all) return true;
    if (!finite(best) || !finite(other)) return false;
    if (epsilon.kind == Tolerance::all_finite) return true;
    const double excess = about(best) - about(other) - epsilon.about;
    if (is_clear(excess, size(best) + size(other) + epsilon.size)) return excess < 0;
    const ExactSum exact_excess = fourfold_excess(best, other, epsilon, 1);
    if (exact_excess.sign() <= 0) return true;
    if (fourfold_excess(best, other, epsilon, 2).sign() >= 0) return false;
    return rounding_explains(exact_excess, best, other, epsilon);
  }

  Tolerance mad(const Array<Level>& levels) const {
    size_t total = 0;
    for (const Level& level : levels) total += level.count;
    const size_t middle[2] = {(total - 1) / 2, total / 2};
    size_t at = 0, seen = levels[0].count;
    while (seen <= middle[0]) seen += levels[++at].count;
    const u32 low = levels[at].rank, high = levels[at + (seen <= middle[1])].rank;
    if (!finite(low) || !finite(high))
      return {low == high || !(values_[high] > -kInfinity) ? Tolerance::none
                                                           : Tolerance::all_finite};

    // Walking outward from the median meets the deviations in ascending order.
    Tolerance result{Tolerance::mad, 0, size(low) + size(high), {low, high}};
    size_t below = at + 1, above = at + 1, passed = 0;
    u32 rank = 0;
    for (int k : {0, 1}) {
      while (passed <= middle[k]) {
        const bool down = below && finite(levels[below - 1].rank);
        const bool up = above < levels.size() && finite(levels[above].rank);
        if (!down && !up) return {Tolerance::all_finite};
        const bool nearer_below =
            down && (!up || !is_farther(levels[below - 1].rank, levels[above].rank, low, high));
        const Level& next = levels[nearer_below ? --below : above++];
        rank = next.rank;
        passed += next.count;
      }
      result.deviating[k] = rank;
      result.about += std::abs(2 * about(rank) - about(low) - about(high)) / 4;
      result.size += 2 * size(rank);
    }
    return low == high && rank == low ? Tolerance{} : result;
  }

  // Returns an epsilon as a double. A MAD of whole numbers is rounded once at most.
  double number(const Tolerance& epsilon) const {
    if (epsilon.kind == Tolerance::all_finite) return kInfinity;
    if (epsilon.kind != Tolerance::mad) return epsilon.about;
    const auto [low, high] = epsilon.middle;
    const auto [near, far] = epsilon.deviating;
    // The median cancels out of two distances from it, if they are on opposite sides.
    if ((near > low) != (far > low)) return half_gap(near, far);
    return half_gap(near, low) + half_gap(far, high);
  }

  // Whether `own` is so far under the middle of the other two that no rounding can matter.
  bool is_in_lower_half(u32 own, u32 lowest, u32 best) const {
    const double lead = about(best) + about(lowest) - 2 * about(own);
    return lead > 0 && is_clear(lead, size(best) + size(lowest) + 2 * size(own));
  }

  // Whether `other` is so far above `own` that no rounding can matter, in a pool that it is the
  // median of. The scores that give its MAD are then at most three times the size of these two.
  bool is_clearly_above(u32 other, u32 own, u32 best) const {
    return is_clear(about(other) - about(own), 3 * (size(best) + size(own)));
  }

  // Writes the gap of each rank up to `top`, and the doubts of the column.
  //
  // No gap beyond three times the median has a say in a step. With gaps that are each off by a
  // share e, the bar and a gap near it are therefore off by less than 32e times the median.
  void measure(u32 top, float* own, Gaps& gaps, size_t column) const {
    constexpr double kLeast = 0x1p-100, kMost = 16 * Gaps::kLargestMedian;
    // Floats hold the quarters of whole numbers up to here.
    double exact = 0x1p22;
    u32 last = 0, drift = 0;
    for (u32 rank = top + 1; rank--;) {
      const double gap =
          rank == top ? 0 : std::max(std::min(kMost, about(top) - about(rank)), kLeast);
      if (gap < exact &&
          !(precision_.digits && finite(rank) && !last_place(values_[rank], precision_)))
        exact = gap;
      // A gap that would round to the one before it takes the next float.
      const u32 nearest = same_bits<u32>(float(gap));
      last = std::max(nearest, last + (rank < top));
      own[rank] = same_bits<float>(last);
      if (gap < kMost) drift = std::max(drift, last - nearest);
    }
    const double absolute = size(top) * doubt_ + 32 * std::max(precision_.smallest, kLeast);
    gaps.relative[column] = float((drift + 1) * 0x1p-18 + doubt_);
    gaps.absolute[column] = float(absolute < kMost && drift < 1 << 16 ? absolute : kInfinity);
    gaps.exact_under[column] = float(exact / 4);
  }

 private:
  bool finite(u32 rank) const { return std::isfinite(values_[rank]); }
  double about(u32 rank) const { return values_[rank] + (residues_ ? residues_[rank] : 0); }
  double size(u32 rank) const { return std::abs(about(rank)); }

  double half_gap(u32 a, u32 b) const {
    const double gap = std::abs(about(a) - about(b));
    return gap < kInfinity ? gap / 2 : std::abs(about(a) / 2 - about(b) / 2);
  }

  // Whether `sum` is too far from zero for any rounding, the input's or ours, to matter.
  bool is_clear(double sum, double sizes) const {
    const double doubt = std::max(sizes * doubt_, precision_.least_doubt());
    return std::abs(sum) > doubt && std::abs(sum) < kInfinity;
  }

  void add(ExactSum& sum, u32 rank, int times) const {
    sum.add(values_[rank], times);
    if (residues_) sum.add(residues_[rank], times);
  }

  // Whether `below` is farther than `above` from the mean of `low` and `high`.
  bool is_farther(u32 below, u32 above, u32 low, u32 high) const {
    const double lead = about(low) + about(high) - about(below) - about(above);
    if (is_clear(lead, size(low) + size(high) + size(below) + size(above))) return lead > 0;
    ExactSum sum;
    for (u32 rank : {low, high}) add(sum, rank, 1);
    for (u32 rank : {below, above}) add(sum, rank, -1);
    return sum.sign() > 0;
  }

  // Returns four times what the gap has over so many epsilons, which clears a MAD's two halvings.
  ExactSum fourfold_excess(u32 best, u32 other, const Tolerance& epsilon, int epsilons) const {
    ExactSum sum;
    add(sum, best, 4);
    add(sum, other, -4);
    if (epsilon.kind == Tolerance::fixed) return sum.add(epsilon.about, -4 * epsilons), sum;
    int medians = 0;
    for (u32 rank : epsilon.deviating) {
      const int side = rank > epsilon.middle[0] ? epsilons : -epsilons;
      add(sum, rank, -2 * side);
      medians += side;
    }
    for (u32 rank : epsilon.middle) add(sum, rank, medians);
    return sum;
  }

  // `sum` is the fourfold excess over one epsilon.
  bool rounding_explains(ExactSum sum, u32 best, u32 other, const Tolerance& epsilon) const {
    for (u32 rank : {best, other}) sum.add(last_place(values_[rank], precision_), -2);
    if (epsilon.kind == Tolerance::fixed) {
      sum.add(last_place(epsilon.about, Precision{}), -2);
    } else {
      for (int k : {0, 1})
        for (u32 rank : {epsilon.middle[k], epsilon.deviating[k]})
          sum.add(last_place(values_[rank], precision_), -1);
    }
    return sum.sign() <= 0;
  }

  const double *const values_, *const residues_;
  const Precision precision_;
  const double doubt_;
};

// Returns `high`, or a rank from `low` on whose next one is `beyond`.
template <class Beyond>
u32 last_before(u32 low, u32 high, Beyond beyond) {
  while (low < high) {
    const u32 middle = high - (high - low) / 2;
    if (beyond(middle)) high = middle - 1;
    else low = middle;
  }
  return low;
}

}  // namespace

Margin::Margin(double epsilon, Precision precision)
    : precision_(precision), tolerance_(fixed_tolerance(epsilon)) {}

Margin::Margin(const double* scores, size_t count, Precision precision) : precision_(precision) {
  Array<double> values(count);
  std::transform(scores, scores + count, values.begin(),
                 [](double score) { return std::isnan(score) ? -kInfinity : score; });
  std::sort(values.begin(), values.end());
  Array<Level> levels;
  levels.reserve(count);
  for (u32 at = 0; at < count; ++at) {
    if (!at || values[at] != values[at - 1]) levels.push_back({at, 0});
    ++levels.back().count;
  }
  tolerance_ = Scale(values.data(), nullptr, precision).mad(levels);
  // The four scores get new ranks, on the same sides of the median as before.
  const u32 low = tolerance_.middle[0];
  for (u32 k : {0, 1}) {
    const u32 deviating = tolerance_.deviating[k] > low ? 4 + k : k;
    values_[deviating] = values[std::exchange(tolerance_.deviating[k], deviating)];
    values_[2 + k] = values[std::exchange(tolerance_.middle[k], 2 + k)];
  }
}

bool Margin::ties(double best, double other) const {
  std::array<double, 8> values = values_;
  values[6] = other;
  values[7] = best;
  return Scale(values.data(), nullptr, precision_).ties(7, 6, tolerance_);
}

u32 floor_within_mad(const Form& form, size_t column, const Array<Level>& levels) {
  const Scale scale(form, column);
  const Tolerance epsilon = scale.mad(levels);
  size_t at = levels.size() - 1;
  while (at && scale.ties(levels.back().rank, levels[at - 1].rank, epsilon)) --at;
  return levels[at].rank;
}

u32 highest_within_mad(const Form& form, size_t column, u32 own, u32 lowest) {
  const Scale scale(form, column);
  return last_before(own, own == lowest ? own : form.levels(column) - 1,
                     [&](u32 best) { return scale.is_in_lower_half(own, lowest, best); });
}

u32 highest_like(const Form& form, size_t column, u32 own, u32 best) {
  const Scale scale(form, column);
  return last_before(own, best,
                     [&](u32 other) { return scale.is_clearly_above(other, own, best); });
}

Gaps::Gaps(const Form& form, Limits& limits)
    : cells(form.rows * form.columns + kPadding),
      relative(form.columns + kPadding),
      absolute(relative),
      exact_under(relative) {
  Pace pace(limits);
  // A few columns at a time fill whole cache lines, and keep the table by rank small.
  Array<float> by_rank;
  for (size_t first = 0; first < form.columns && form.rows; first += 16) {
    const size_t last = std::min(first + 16, form.columns), start = form.offsets[first];
    by_rank.resize(form.offsets[last] - start);
    for (size_t c = first; c < last; pace.spend(16 * form.levels(c++)))
      Scale(form, c).measure(form.levels(c) - 1, &by_rank[form.offsets[c] - start], *this, c);
    for (size_t row = 0; row < form.rows; ++row, pace.spend(64))
      for (size_t c = first; c < last; ++c)
        cells[row * form.columns + c] = by_rank[form.offsets[c] - start + form.rank(row, c)];
  }
}

ColumnFloors floors_within(const Epsilon& epsilon, size_t column, const Array<double>& values,
                           const u64* ranks, size_t rows) {
  const Scale scale(values.data(), nullptr, epsilon.precision);
  Tolerance tolerance;
  if (epsilon.sizes.empty()) {
    Array<Level> levels(values.size());
    for (u32 rank = 0; rank < levels.size(); ++rank) levels[rank].rank = rank;
    for (size_t row = 0; row < rows; ++row) ++levels[ranks[row]].count;
    tolerance = scale.mad(levels);
  } else {
    tolerance = fixed_tolerance(epsilon.sizes[column]);
  }
  Array<u32> floors(values.size());
  for (u32 rank = 0, floor = 0; rank < floors.size(); floors[rank++] = floor)
    while (!scale.ties(rank, floor, tolerance)) ++floor;
  return {std::move(floors), scale.number(tolerance)};
}

void make_static(Form& form) {
  const bool exact = form.floors.empty();
  form.floors.resize(form.offsets.back());
  if (form.madcap()) form.strict_floors.assign(form.floors.size(), 0);
  for (size_t c = 0; c < form.columns && form.rows; ++c) {
    const size_t first = form.offsets[c], last = form.offsets[c + 1] - 1;
    const u32 passing = exact ? last - first : form.floors[last];
    for (size_t at = first; at <= last; ++at) form.floors[at] = at - first < passing ? 0 : passing;
    if (form.madcap()) form.strict_floors[last] = u32(last - first);
  }
}

}  // namespace lexprob

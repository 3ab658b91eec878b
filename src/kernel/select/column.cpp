#include "select/column.hpp"

#include "select/batch_sums.hpp"

namespace lexprob {
namespace {

size_t room_to_prepare(const Entrants& entrants) {
  const std::optional<Epsilon>& epsilon = entrants.rule.epsilon;
  return epsilon && epsilon->sizes.empty() ? room_for_mad(entrants.rows.size()) : 0;
}

bool has_two_levels(const double* scores, size_t count, double best) {
  const double* const other =
      std::find_if(scores, scores + count, [=](double x) { return x != best; });
  if (other == scores + count) return true;
  const auto is_known = [best, second = *other](double x) { return (x == best) | (x == second); };
  // The first few mostly show a third level, if there is one.
  const size_t few = std::min<size_t>(count, 32);
  return count_where(scores, few, is_known) == few && count_where(scores, count, is_known) == count;
}

}  // namespace

Entrants::Entrants(const Matrix& matrix, const Rule& rule, Pool given)
    : matrix(matrix), rule(rule), rows(std::move(given)), set(words_for(matrix.rows)) {
  if (rows.size() == matrix.rows) set = all_bits(matrix.rows);
  else
    for (u32 row : rows) set_bit(set.data(), row);
}

double Column::read_sums(const u32* pool, size_t size, double* scores) const {
  const Matrix& matrix = entrants_.matrix;
  const BatchSums adder(matrix, entrants_.rule.maximize);
  if (kind_ == Kind::batch) return adder.read(terms_, count_, pool, size, scores);
  const Buffer<double>& sums = sums_.get([&] {
    const Pool& rows = entrants_.rows;
    Buffer<double> by_row(matrix.rows);
    adder.read(terms_, count_, rows.data(), rows.size(), by_row.data());
    // The rows ascend, so each sum moves to a place that is free.
    for (size_t k = rows.size(); k-- && rows[k] != k;) by_row[rows[k]] = by_row[k];
    return by_row;
  });
  return MatrixOf<double>({sums.data(), matrix.rows, 1, 1, 1}).read(0, 1, pool, size, scores);
}

double Column::fixed_cut_off(const double* scores, size_t size, double best) const {
  const RoughEpsilon epsilon =
      has_mad() ? first_step().epsilon : RoughEpsilon::fixed(given_epsilon());
  return cut_off_by(epsilon, scores, size, best);
}

double Column::dynamic_cut_off(const double* scores, size_t size, double best,
                               double* spare) const {
  // Two scores are twice their MAD apart, and the MAD of a majority is zero.
  if (size == 2 && std::isfinite(scores[0]) && std::isfinite(scores[1])) return best;
  const auto is_best = [best](double score) { return score == best; };
  if (2 * count_where(scores, size, is_best) > size) return best;
  return cut_off(scores, size, best, rough_mad(scores, size, best, precision(), spare), precision(),
                 [&] { return Margin(scores, size, precision()); });
}

double Column::cut_off_by(const RoughEpsilon& epsilon, const double* scores, size_t size,
                          double best) const {
  return cut_off(scores, size, best, epsilon, precision(), [&] {
    if (!has_mad()) return Margin(given_epsilon(), precision());
    return exact_mad_.get([&] {
      const Pool& rows = entrants_.rows;
      Array<double> all_scores(rows.size());
      read(rows.data(), rows.size(), all_scores.data());
      return Margin(all_scores.data(), rows.size(), precision());
    });
  });
}

Column::FirstStep Column::read_and_take_first_step() const {
  const Pool& rows = entrants_.rows;
  const Buffer<double> scores(rows.size() + room_to_prepare(entrants_));
  const double best = read(rows.data(), rows.size(), scores.data());
  return take_first_step(scores.data(), best, scores.data() + rows.size());
}

void Column::prepare_block(const Column* block, Buffer<double>& scratch) {
  const Matrix& matrix = block->entrants_.matrix;
  const size_t cells = Matrix::kBlock * matrix.rows;
  scratch.reserve(cells + room_to_prepare(block->entrants_));
  double signs[Matrix::kBlock], bests[Matrix::kBlock];
  for (size_t c = 0; c < Matrix::kBlock; ++c) signs[c] = block[c].sign_;
  matrix.read_block(*block->terms_, signs, scratch.data(), bests);
  for (size_t c = 0; c < Matrix::kBlock; ++c)
    block[c].first_step_.get([&] {
      return block[c].take_first_step(&scratch[c * matrix.rows], bests[c], scratch.data() + cells);
    });
}

Column::FirstStep Column::take_first_step(const double* scores, double best, double* spare) const {
  const size_t count = entrants_.rows.size();
  FirstStep found{};
  found.leaders = passing(scores, best);
  found.has_two_levels = has_two_levels(scores, count, best);
  if (!entrants_.rule.epsilon) return found;
  found.epsilon = has_mad() ? rough_mad(scores, count, best, precision(), spare)
                            : RoughEpsilon::fixed(given_epsilon());
  found.near_leaders = passing(scores, cut_off_by(found.epsilon, scores, count, best));
  return found;
}

Column::Passing Column::passing(const double* scores, double cut_off) const {
  const Pool& rows = entrants_.rows;
  Array<u64> set(entrants_.set.size());
  size_t size = 0;
  u32 last = 0;
  vectorized([&](auto) {
    const size_t count = rows.size();
    if (count == entrants_.matrix.rows) {
      for (size_t first = 0; first < count; first += 64) {
        u64 word = 0;
        for (u64 bit = 0, bits = std::min<size_t>(64, count - first); bit < bits; ++bit)
          word |= u64{scores[first + bit] >= cut_off} << bit;
        set[first / 64] = word;
      }
    } else {
      for (size_t k = 0; k < count; ++k)
        set[rows[k] / 64] |= u64{scores[k] >= cut_off} << rows[k] % 64;
    }
    for (size_t w = 0; w < set.size(); ++w) {
      size += count_bits(set[w]);
      last = set[w] ? 64 * w + highest_bit(set[w]) : last;
    }
  });
  return {cut_off, std::move(set), size, last};
}

// Sums are doubles, whatever their terms are.
Precision Column::precision() const {
  return kind_ == Kind::criterion ? entrants_.rule.epsilon->precision : Precision{};
}

}  // namespace lexprob

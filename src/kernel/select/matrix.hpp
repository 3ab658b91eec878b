// Scores as the caller has them, of any dtype and in any layout, read as doubles.
#pragma once

#include <cmath>
#include <limits>

#include "form/form.hpp"

namespace lexprob {

constexpr double kWorst = -std::numeric_limits<double>::infinity();

class Matrix {
 public:
  Matrix(size_t rows, size_t columns) : rows(rows), columns(columns) {}
  virtual ~Matrix() = default;

  // Writes the scores of some rows on a column, times `sign`. Returns the highest that is no NaN.
  virtual double read(size_t column, double sign, const u32* pool, size_t size,
                      double* scores) const = 0;
  // Does the same for all rows on `kBlock` neighbouring columns, and writes one column after
  // another. This reads each line of the cache just once.
  static constexpr size_t kBlock = 8;
  virtual void read_block(size_t first_column, const double* signs, double* scores,
                          double* bests) const = 0;
  // Returns whether two rows have the same score on each of some columns.
  virtual bool are_equal(u32 first, u32 second, const Array<u32>& on) const = 0;
  virtual bool has_nan() const = 0;
  // Returns a bound on the size of the scores if they are integers of over 32 bits, and else zero.
  virtual double largest_integer() const = 0;

  const size_t rows, columns;
};

template <class T>
class MatrixOf final : public Matrix {
 public:
  explicit MatrixOf(const Scores<T>& cells) : Matrix(cells.rows, cells.columns), cells_(cells) {}

  double read(size_t column, double sign, const u32* pool, size_t size,
              double* scores) const override {
    const T* const first = &at(0, column);
    const std::ptrdiff_t stride = cells_.row_stride;
    const auto take = [&](size_t k, double& best) {
      const double score = scores[k] = sign * double(first[pool[k] * stride]);
      best = score > best ? score : best;
    };
    // With two maxima, neither has to wait for the comparison before it.
    double even = kWorst, odd = kWorst;
    size_t k = 0;
    for (; k + 1 < size; k += 2) take(k, even), take(k + 1, odd);
    if (k < size) take(k, even);
    return std::max(even, odd);
  }

  void read_block(size_t first_column, const double* signs, double* scores,
                  double* bests) const override {
    const auto read_by = [&](auto isa, auto step) {
      using Row = Lanes<double, decltype(isa)>;
      constexpr size_t kVectors = kBlock / Row::count;
      Row sign[kVectors], best[kVectors];
      for (size_t v = 0; v < kVectors; ++v)
        sign[v] = Row(signs + v * Row::count), best[v].v += kWorst;
      const T* cells = &at(0, first_column);
      for (size_t row = 0, count = rows; row < count; cells += cells_.row_stride, ++row)
        for (size_t v = 0; v < kVectors; ++v) {
          Row own;
          for (size_t k = 0; k < Row::count; ++k)
            own.v[k] = cells[std::ptrdiff_t(v * Row::count + k) * step];
          own.v *= sign[v].v;
          best[v].v = own.v > best[v].v ? own.v : best[v].v;
          for (size_t k = 0; k < Row::count; ++k)
            scores[(v * Row::count + k) * count + row] = own.v[k];
        }
      for (size_t v = 0; v < kVectors; ++v) best[v].store(bests + v * Row::count);
    };
    vectorized([&](auto isa) {
      if (cells_.column_stride == 1) read_by(isa, std::integral_constant<std::ptrdiff_t, 1>());
      else read_by(isa, cells_.column_stride);
    });
  }

  bool are_equal(u32 first, u32 second, const Array<u32>& on) const override {
    if (cells_.column_stride == 1 && columns &&
        !std::memcmp(&at(first, 0), &at(second, 0), columns * sizeof(T)))
      return true;
    return std::all_of(on.begin(), on.end(), [&](u32 column) {
      const T a = at(first, column), b = at(second, column);
      return a == b || (a != a && b != b);
    });
  }

  bool has_nan() const override {
    if constexpr (!std::is_floating_point_v<T>) return false;
    else return any_bits([](T score) { return score != score ? ~Bits{0} : Bits{0}; });
  }

  double largest_integer() const override {
    if constexpr (std::is_floating_point_v<T> || sizeof(T) < 8) return 0;
    else return double(any_bits([](T score) { return score > 0 ? u64(score) : -u64(score); }));
  }

 private:
  using Bits = std::conditional_t<sizeof(T) == 8, u64, u32>;

  const T& at(std::ptrdiff_t row, std::ptrdiff_t column) const {
    return cells_.data[row * cells_.row_stride + column * cells_.column_stride];
  }

  // Returns the bits that `bits_of` gives for any score. It reads them in the order of the memory.
  template <class BitsOf>
  Bits any_bits(BitsOf bits_of) const {
    std::ptrdiff_t lines = rows, length = columns;
    std::ptrdiff_t pitch = cells_.row_stride, step = cells_.column_stride;
    if (std::abs(pitch) < std::abs(step)) std::swap(lines, length), std::swap(pitch, step);
    if (pitch == length * step) length *= std::exchange(lines, 1);
    return vectorized([&](auto) {
      Bits found = 0;
      for (std::ptrdiff_t line = 0; line < lines; ++line) {
        const T* const first = cells_.data + line * pitch;
        for (std::ptrdiff_t k = 0; k < length; ++k) found |= bits_of(first[k * step]);
      }
      return found;
    });
  }

  const Scores<T> cells_;
};

}  // namespace lexprob

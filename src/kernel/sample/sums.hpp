// What is kept of one row's draws.
#pragma once

#include <algorithm>
#include <limits>
#include <utility>

#include "support/bits.hpp"

namespace lexprob {

// A draw that is above zero stays so, however small it gets.
constexpr double kLeastDraw = std::numeric_limits<double>::denorm_min();

// Sums of the first three powers of the draws, relative to the largest so that they fit a double.
struct Sums {
  void add(double draw, u64 times = 1) {
    draws += times;
    if (!draw) return;
    hits += times;
    if (draw > unit) {
      const double shrink = std::exchange(unit, draw) / draw;
      powers[0] *= shrink, powers[1] *= shrink * shrink, powers[2] *= shrink * shrink * shrink;
    }
    const double x = draw / unit, all = x * times;
    powers[0] += all, powers[1] += all * x, powers[2] += all * x * x;
  }

  u64 draws = 0, hits = 0;  // Hits are the draws above zero.
  double unit = 0, powers[3] = {};
};

}  // namespace lexprob

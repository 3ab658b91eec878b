// Forecasts the number of pools from a few random selections, after Knuth (1975).
//
// Many paths lead to one pool. Let a path's share of its last pool be its chance when each step is
// drawn among those that keep all of that pool. Shares add up to one per pool, or a little less
// with epsilon, so the mean of share over true chance counts the pools.
#include <cmath>

#include "form/step.hpp"
#include "sample/sample.hpp"
#include "support/random.hpp"

namespace lexprob {
namespace {

// Most probes fall short of the mean, and a few far exceed it. A forecast this many times below
// the mark is safe all the same.
constexpr double kFarBelow = 30;
constexpr size_t kLeastProbes = 32;

// What the sweep spends on a pool, fitted to random and evolved populations on a 2 GHz processor.
double seconds_for(size_t size, size_t columns, size_t live) {
  const double children = std::min<double>(live, size < 16 ? 0.4 * (1 << size) : INFINITY);
  return 1e-9 * (100 + 3 * columns + children * (20 + 3 * std::min<size_t>(size, 64) + size / 4));
}

class Prober {
 public:
  Prober(const Cuts& cuts, Limits& limits)
      : form_(cuts.form), words_(words_for(form_.columns)), splitter_(cuts), pace_(limits) {}

  Forecast probe(Random random) {
    Forecast found;
    pool_ = form_.everyone();
    path_.clear();
    Array<u64> unused(words_, ~u64{0});
    while (pool_.size() > 1) {
      splitter_.split(pool_.data(), pool_.size(), true, unused.data());
      pace_.spend(pool_.size() *
                  (form_.columns * (form_.dynamic ? 16 : 1) + words_ * path_.size()));
      const Phase phase = form_.first_phase([&](size_t c) { return splitter_.splits(c); });
      live_.clear();
      const bool goes_on = std::max(path_.size(), phase.first) < form_.steps();
      for (u32 c = phase.first; goes_on && c < phase.last; ++c)
        if (splitter_.splits(c)) live_.push_back(c);
      const double pools = share_over_chance();
      found.pools += pools;
      found.seconds += pools * seconds_for(pool_.size(), form_.columns, live_.size());
      if (live_.empty()) break;
      const u32 column = live_[random.below(live_.size())];
      clear_bit(unused.data(), column);
      take_step(column);
    }
    return found;
  }

 private:
  // A step's number of live columns, and per member of the present pool those that it survives.
  struct Earlier {
    size_t live;
    Array<u64> survived;
  };

  double share_over_chance() const {
    double ratio = 1;
    for (const Earlier& step : path_) {
      size_t keeping = 0;
      for (size_t w = 0; w < words_; ++w) {
        u64 common = ~u64{0};
        for (size_t k = 0; k < pool_.size(); ++k) common &= step.survived[k * words_ + w];
        keeping += count_bits(common);
      }
      ratio *= double(step.live) / keeping;
    }
    return ratio;
  }

  void take_step(u32 column) {
    path_.push_back({live_.size(), Array<u64>(pool_.size() * words_)});
    size_t kept = 0;
    for (size_t k = 0; k < pool_.size(); ++k) {
      if (!splitter_.survives(column, k)) continue;
      u64* const survived = &path_.back().survived[k * words_];
      for (u32 c : live_) survived[c / 64] |= u64(splitter_.survives(c, k)) << c % 64;
      for (Earlier& step : path_)
        copy_words(&step.survived[k * words_], words_, &step.survived[kept * words_]);
      pool_[kept++] = pool_[k];
    }
    pool_.resize(kept);
  }

  const Form& form_;
  const size_t words_;
  Splitter splitter_;
  Pace pace_;
  Pool pool_, live_;
  Array<Earlier> path_;
};

}  // namespace

Forecast forecast(const Form& form, size_t probes, double mark, Limits& limits) {
  Forecast sum;
  size_t done = 0;
  try {
    const Cuts cuts(form, limits);
    Prober prober(cuts, limits);
    for (; done < probes; ++done) {
      if (mark && sum.seconds > mark * probes) break;
      if (done >= kLeastProbes && sum.seconds * kFarBelow < mark * done) break;
      const Forecast found = prober.probe(Random(0, done));
      sum.pools += found.pools;
      sum.seconds += found.seconds;
    }
  } catch (Stop stop) {
    if (stop != Stop::time) throw;
    // A few paths can fall short by any factor. Time too short for more is too short for a count.
    if (done < 4) return {INFINITY, INFINITY};
  }
  return {sum.pools / done, sum.seconds / done};
}

}  // namespace lexprob

#include "decide/guide.hpp"

#include <cmath>
#include <numeric>

namespace lexprob {
namespace {

// A dead end names this many foes, and the latest few dead ends are remembered.
constexpr size_t kNewFoes = 8, kMostFoes = 32;
// One helper is enough under a fixed epsilon, so a few will do. A MAD goes by their share.
constexpr size_t kFewHelpers = 16, kManyHelpers = 1024, kMostNeeds = 16;
// A median needs half of the pool, so a share of helpers much above that is worth no more.
constexpr double kAmpleShare = 0.6;
// Noise makes one attempt differ from the next. This is its size beside that of the scores.
constexpr double kNoise = 0.4;

double gumbel(Random& random) { return -std::log(1e-300 - std::log(1 - random.uniform())); }

double deviation(const Array<double>& values) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / values.size();
  double squares = 0;
  for (double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / values.size());
}

// Returns how many `rivals` have a rank from `low` to below `end`, and the highest such rank.
std::pair<u32, u32> among(const Form& form, const Pool& rivals, u32 column, u32 low, u32 end) {
  u32 count = 0, highest = 0;
  for (size_t k = 0; low < end && k < rivals.size(); ++k)
    if (const u32 rank = form.rank(rivals[k], column); low <= rank && rank < end)
      ++count, highest = std::max(highest, rank);
  return {count, highest};
}

}  // namespace

Guide::Guide(const Form& form, Pace& pace, Random& random)
    : form_(form), pace_(pace), random_(random) {
  for (auto* table : {&low_, &high_, &tally_}) table->resize(form.columns + kPadding);
}

// The blockers of a column that has few are the best ones to get rid of.
void Guide::learn(u32 row, const Pool& stuck, const Closure& closure) {
  if (std::exchange(row_, row) != row) foes_.clear();
  if (form_.dynamic) return;
  pace_.spend(pass_cost(form_, stuck.size()) + 16 * form_.columns);
  with_lanes(form_, [&](auto isa, const auto* ranks, auto typed) {
    // Where nothing can block, the sum may wrap around to zero. The row itself is then counted.
    for (size_t c = 0; c < form_.columns; ++c) typed(low_)[c] = closure.bearable(c) + 1;
    count_kept<decltype(isa)>(ranks, form_.columns, stuck.data(), stuck.size(), typed(low_),
                              tally_.data());
  });
  Array<std::pair<double, u32>> blocked;
  for (u32 c = 0; c < form_.columns; ++c)
    if (tally_[c] && tally_[c] < stuck.size() && closure.is_open(c))
      blocked.push_back({tally_[c] + 2 * random_.uniform(), c});
  std::sort(blocked.begin(), blocked.end());
  blocked.resize(std::min(blocked.size(), kNewFoes));

  Pool fresh;
  const auto add = [&](auto is_foe) {
    const size_t start = random_.below(stuck.size());
    for (size_t k = 0; k < stuck.size() && fresh.size() < kNewFoes; ++k) {
      const u32 rival = stuck[(start + k) % stuck.size()];
      if (is_foe(rival) && !std::count(fresh.begin(), fresh.end(), rival)) fresh.push_back(rival);
    }
  };
  for (const auto& column : blocked)
    add([&](u32 j) { return form_.rank(j, column.second) > closure.bearable(column.second); });
  if (form_.tiers[row]) add([&](u32 j) { return form_.tiers[j] < form_.tiers[row]; });
  foes_.insert(foes_.begin(), fresh.begin(), fresh.end());
  foes_.resize(std::min(foes_.size(), kMostFoes));
}

// With nothing to go by, steps that leave few rivals tend to come first.
void Guide::sort(u32 row, const Place& here, const Closure& closure, const Pool& left,
                 Options& options) {
  if (options.size() < 2) return;
  needs_.clear();
  scores_.assign(options.size(), 0);
  const double noise = form_.dynamic ? score_dynamic(row, here, left, options)
                                     : score_fixed(row, here, closure, options);
  pace_.spend(64 * options.size());
  Array<std::pair<double, Survey::Option>> ranked;
  for (size_t k = 0; k < options.size(); ++k)
    ranked.push_back({noise > 1e-6 ? scores_[k] + noise * gumbel(random_)
                                   : -(options[k].kept * random_.uniform()),
                      options[k]});
  std::sort(ranked.begin(), ranked.end(), [](auto& a, auto& b) { return a.first > b.first; });
  for (size_t k = 0; k < options.size(); ++k) options[k] = ranked[k].second;
}

// Helpers are just above the row, and raise the cut past a foe.
double Guide::score_fixed(u32 row, const Place& here, const Closure& closure,
                          const Options& options) {
  Pool foes;
  for (u32 foe : foes_)
    if (row == row_ && holds(here.pool, foe)) foes.push_back(foe);
  const Array<u32>& staying = count_survivors(foes, options);
  for (size_t k = 0; k < options.size(); ++k) scores_[k] = foes.size() - staying[k];
  if (*std::max_element(scores_.begin(), scores_.end()) > 0) return kNoise * deviation(scores_);

  pace_.spend(4 * foes.size() * form_.columns);
  for_each_bit(here.unused.data(), here.unused.size(), [&](u32 c) {
    const u32 cut = form_.floor(c, form_.rank(row, c), true);
    const auto [count, strongest] = among(form_, foes, c, cut, closure.reach(c));
    const u32 weakest = count ? highest_beside(form_, c, strongest, true) + 1 : kNoRow;
    if (weakest <= closure.bearable(c))
      needs_.push_back({c, weakest, closure.bearable(c), double(count)});
  });
  find_helpers(here.pool, kFewHelpers);
  for (const Need& need : needs_) {
    const Array<u32>& kept = count_survivors(need.helpers, options);
    // No step removes a foe yet, so one on the need's own column would waste it.
    for (size_t k = 0; k < options.size(); ++k)
      if (options[k].step.column != need.column) scores_[k] += need.worth * kept[k] / (kept[k] + 1);
  }
  return kNoise * deviation(scores_);
}

// Where a foe is better, helpers widen the MAD: those who are no better than the row, and even more
// those who are as far under it as the foe is above.
double Guide::score_dynamic(u32 row, const Place& here, const Pool& left, const Options& options) {
  const Pool foes(left.begin(), left.begin() + std::min(left.size(), kMostFoes));
  pace_.spend(4 * foes.size() * form_.columns);
  for_each_bit(here.unused.data(), here.unused.size(), [&](u32 c) {
    const u32 own = form_.rank(row, c);
    const auto [count, strongest] = among(form_, foes, c, own + 1, form_.levels(c));
    if (!count) return;
    const double* const values = form_.values.data() + form_.offsets[c];
    const double mirrored = 2 * values[own] - values[strongest];
    const u32 far = std::upper_bound(values, values + own, mirrored) - values;
    needs_.push_back({c, 0, own, 1});
    if (far) needs_.push_back({c, 0, far - 1, 0.5});
  });
  for (; needs_.size() > kMostNeeds; needs_.pop_back())
    std::swap(needs_[random_.below(needs_.size())], needs_.back());
  find_helpers(here.pool, kManyHelpers);
  for (const Need& need : needs_) {
    const Array<u32>& kept = count_survivors(need.helpers, options);
    // The row survives each option, so one on the need's own column meets the need.
    for (size_t k = 0; k < options.size(); ++k) {
      const double share = std::min((kept[k] + 1e-3) / options[k].kept, kAmpleShare);
      scores_[k] += need.worth * (options[k].step.column == need.column ? 0.5 : std::log(share));
    }
  }
  return needs_.empty() ? 0 : kNoise * random_.uniform();
}

// One pass serves all needs. It starts anywhere, and a need leaves it when it has `most` helpers.
void Guide::find_helpers(const Pool& pool, size_t most) {
  if (needs_.empty()) return;
  pace_.spend(pass_cost(form_, pool.size()));
  with_lanes(form_, [&](auto isa, const auto* ranks, auto typed) {
    using Row = Lanes<std::decay_t<decltype(*ranks)>, decltype(isa)>;
    const size_t columns = form_.columns;
    auto *const low = typed(low_), *const high = typed(high_);
    std::fill_n(low, columns + kPadding, 1);
    std::fill_n(high, columns + kPadding, 0);
    // Sets the ranks that are still wanted, and returns whether there are any.
    const auto aim = [&] {
      bool any = false;
      for (const Need& need : needs_) low[need.column] = 1, high[need.column] = 0;
      for (const Need& need : needs_) {
        if (need.helpers.size() == most) continue;
        low[need.column] = need.low;
        high[need.column] = std::max<u32>(high[need.column], need.high);
        any = true;
      }
      return any;
    };
    bool wanted = aim();
    size_t at = random_.below(pool.size());
    for (size_t k = 0; wanted && k < pool.size(); ++k, at = at + 1 < pool.size() ? at + 1 : 0) {
      const auto* const own = ranks + pool[at] * columns;
      Row helps;
      for (size_t c = 0; c < columns; c += Row::count)
        helps.v |= typename Row::Vector((Row(own + c).v >= Row(low + c).v) &
                                        (Row(own + c).v <= Row(high + c).v));
      if (!helps.any()) continue;
      for (Need& need : needs_) {
        const u32 rank = own[need.column];
        if (rank < need.low || rank > need.high || need.helpers.size() == most) continue;
        need.helpers.push_back(pool[at]);
        if (need.helpers.size() == most) wanted = aim();
      }
    }
  });
}

// Returns how many of `rivals` each option keeps.
const Array<u32>& Guide::count_survivors(const Pool& rivals, const Options& options) {
  survivors_.assign(options.size(), 0);
  pace_.spend(2 * options.size() * (rivals.size() + 8));
  form_.with_ranks([&](const auto* ranks) {
    for (u32 rival : rivals)
      for (size_t k = 0; k < options.size(); ++k)
        survivors_[k] += ranks[rival * form_.columns + options[k].step.column] >= options[k].cut;
  });
  return survivors_;
}

}  // namespace lexprob

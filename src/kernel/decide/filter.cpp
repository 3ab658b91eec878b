// Plain lexicase for a whole population, in far less than one full closure per row.
//
// A row's closure starts with all the columns on which it is best. That leaves the rows that are
// best on those too, which an index finds without a scan. Getting stuck among any few of them is
// already a no, and rows known to be a no need not be faced at all.
#include "decide/closure.hpp"
#include "decide/decide.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

constexpr size_t kWorthAnIndex = 64;
constexpr int kDeepestIndex = 8;

// Returns the first phase in which the rows of a pool differ.
Phase opening_phase(const Form& form, const Pool& pool) {
  return form.first_phase([&](size_t c) {
    return std::any_of(pool.begin(), pool.end(),
                       [&](u32 row) { return form.rank(row, c) != form.rank(pool[0], c); });
  });
}

// A pool, sorted so that a row comes after all that are best on more of the same columns. Only the
// columns of the pool's opening phase count.
class Index {
 public:
  Index(const Form& form, const Pool& pool, Limits& limits)
      : phase_(opening_phase(form, pool)),
        columns_(phase_.last - phase_.first),
        words_(words_for(columns_)),
        blocks_(words_for(pool.size())),
        groups_(words_for(blocks_)),
        masks_(pool.size() * words_),
        best_at_(columns_ * blocks_),
        blocks_at_(columns_ * groups_),
        alive_(blocks_),
        places_(pool.size()),
        pool_(pool) {
    Pace pace(limits);
    form.with_ranks(
        [&](const auto* ranks) { mark_best(ranks + phase_.first, form.columns, pace); });
    sort(pace);
    for (size_t at = 0; at < size(); ++at, pace.spend(columns_))
      for_each_bit(mask(at), words_, [&](u32 bit) { set_bit(&best_at_[bit * blocks_], at); });
    for (size_t bit = 0; bit < columns_; ++bit)
      for (size_t block = 0; block < blocks_; ++block)
        if (best_at_[bit * blocks_ + block]) set_bit(&blocks_at_[bit * groups_], block);
    for (size_t block = 0; block < blocks_; ++block) alive_[block] = ~u64{0};
  }

  size_t size() const { return places_.size(); }
  u32 row(size_t at) const { return pool_[places_[at]]; }
  bool same_mask(size_t a, size_t b) const {
    return std::equal(mask(a), mask(a) + words_, mask(b));
  }
  void rule_out(size_t at) { alive_[at / 64].fetch_and(~(u64{1} << at % 64), kRelaxed); }
  void best_columns(size_t at, Array<u32>& bits) const {
    bits.clear();
    for_each_bit(mask(at), words_, [&](u32 bit) { bits.push_back(bit); });
  }

  // Appends rows before `end` that are best on all of `bits`, nearest first, until there are
  // `enough`. Returns where to go on, which is 0 when there are no more.
  size_t collect(const Array<u32>& bits, size_t end, size_t enough, Pool& found) const {
    while (end) {
      const size_t last = (end - 1) / 64, group = last / 64;
      u64 blocks = narrow(~u64{0} >> (63 - last % 64), &blocks_at_[group], groups_, bits);
      for (; blocks; blocks ^= u64{1} << highest_bit(blocks)) {
        const size_t block = 64 * group + highest_bit(blocks);
        u64 rows = alive_[block].load(kRelaxed);
        if (block == last) rows &= ~u64{0} >> (63 - (end - 1) % 64);
        for (rows = narrow(rows, &best_at_[block], blocks_, bits); rows;) {
          const size_t at = 64 * block + highest_bit(rows);
          found.push_back(row(at));
          if (found.size() >= enough) return at;
          rows ^= u64{1} << at % 64;
        }
      }
      end = 64 * 64 * group;
    }
    return 0;
  }

 private:
  static constexpr auto kRelaxed = std::memory_order_relaxed;

  const u64* mask(size_t at) const { return &masks_[places_[at] * words_]; }

  static u64 narrow(u64 word, const u64* sets, size_t stride, const Array<u32>& bits) {
    size_t k = 0;
    for (; word && k + 8 <= bits.size(); k += 8)
      for (size_t j = k; j < k + 8; ++j) word &= sets[bits[j] * stride];
    for (; word && k < bits.size(); ++k) word &= sets[bits[k] * stride];
    return word;
  }

  // Columns on which few rows are best get the first bits, because they rule out the most.
  template <class Rank>
  void mark_best(const Rank* ranks, size_t stride, Pace& pace) {
    const size_t columns = columns_;
    Array<Rank> best(columns);
    Array<u32> counts(columns), order(columns);
    for (u32 row : pool_) {
      pace.spend(columns);
      std::transform(best.begin(), best.end(), ranks + row * stride, best.begin(),
                     [](Rank a, Rank b) { return std::max(a, b); });
    }
    for (size_t k = 0; k < pool_.size(); k += 1 + pool_.size() / 1024)
      for (size_t c = 0; c < columns; ++c) counts[c] += ranks[pool_[k] * stride + c] == best[c];
    for (u32 c = 0; c < columns; ++c) order[c] = c;
    sort_stably(order.begin(), order.end(), [&](u32 a, u32 b) { return counts[a] < counts[b]; });
    for (size_t k = 0; k < pool_.size(); ++k, pace.spend(columns)) {
      const Rank* own = ranks + pool_[k] * stride;
      for (size_t w = 0; w < words_; ++w) {
        u64 word = 0;
        for (size_t bit = std::min(64 * w + 64, columns); bit-- > 64 * w;)
          word = 2 * word + (own[order[bit]] == best[order[bit]]);
        masks_[k * words_ + w] = word;
      }
    }
  }

  // At the first bit where two masks differ, the one that has it comes first.
  void sort(Pace& pace) {
    Array<std::pair<u64, u32>> keys(size());
    for (u32 k = 0; k < size(); ++k) keys[k] = {masks_[k * words_], k};
    std::sort(keys.begin(), keys.end(), [&](const auto& a, const auto& b) {
      pace.spend(1);
      u64 x = a.first, y = b.first;
      for (size_t w = 1; x == y && w < words_; ++w)
        x = masks_[a.second * words_ + w], y = masks_[b.second * words_ + w];
      return (x & (x ^ y) & -(x ^ y)) != 0;
    });
    for (size_t at = 0; at < size(); ++at) places_[at] = keys[at].second;
  }

  const Phase phase_;
  const size_t columns_, words_, blocks_, groups_;
  Buffer<u64> masks_;      // Per member of the pool: the columns on which it is best.
  Buffer<u64> best_at_;    // Per column: the places of the rows that are best on it.
  Buffer<u64> blocks_at_;  // Per column: the words of `best_at_` that are not zero.
  Buffer<std::atomic<u64>> alive_;
  Array<u32> places_;
  const Pool& pool_;
};

// One thread's part. Rows start as unknown, and only one thread ever touches a given row's verdict.
class Filter {
 public:
  Filter(const Form& form, Verdicts& verdicts, Limits& limits)
      : form_(form), verdicts_(verdicts), limits_(limits), pace_(limits), closure_(form) {}

  // Decides the open rows of each run of equal masks that starts between `first` and `last`.
  template <class Open>
  void decide_runs(Index& index, size_t first, size_t last, int depth, Open open) {
    while (first && first < last && index.same_mask(first - 1, first)) ++first;
    Array<u32> bits;
    Pool rivals, waiting;
    for (size_t end; first < last; first = end) {
      for (end = first + 1; end < index.size() && index.same_mask(first, end);) ++end;
      waiting.clear();
      for (size_t at = first; at < end; ++at)
        if (open(index.row(at))) waiting.push_back(at);
      if (waiting.empty()) continue;
      index.best_columns(first, bits);
      rivals.clear();
      // A narrow phase leaves crowds that only the next phase tells apart, so they go straight to
      // an index of their own. The last run may have everyone for a rival, and then gains nothing.
      const bool goes_deeper = form_.phases.size() > 1 && waiting.size() >= kWorthAnIndex &&
                               depth < kDeepestIndex && end < index.size();
      for (size_t enough = goes_deeper ? index.size() : 4, next = end; !waiting.empty();
           enough *= 8) {
        pace_.spend(next / 64 + form_.columns);
        next = index.collect(bits, next, enough, rivals);
        const bool crowd = waiting.size() >= kWorthAnIndex && rivals.size() < index.size();
        if (!next && crowd && depth < kDeepestIndex)
          decide_among(index, rivals, waiting, depth + 1);
        else face(index, rivals, !next, !bits.empty(), waiting);
      }
    }
  }

  bool wins(u32 row, const Pool& rivals) {
    pool_.assign(1, row);
    for (u32 rival : rivals)
      if (rival != row) pool_.push_back(rival);
    return pool_.size() == 1 ||
           closure_.run(row, pool_, Removal::sure, form_.columns, nullptr, pace_);
  }

 private:
  // Leaves in `waiting` those that get past `rivals`, unless these are `all` that they have.
  void face(Index& index, const Pool& rivals, bool all, bool can_start, Pool& waiting) {
    size_t kept = 0;
    for (u32 at : waiting) {
      const u32 row = index.row(at);
      if (!can_start || !wins(row, rivals)) verdicts_.set(row, kNo), index.rule_out(at);
      else if (all) verdicts_.set(row, kYes);
      else waiting[kept++] = at;
    }
    waiting.resize(kept);
  }

  // Many rows that start alike face the same pool, so that pool gets an index of its own.
  void decide_among(Index& outer, const Pool& pool, Pool& waiting, int depth) {
    Pool rows;
    for (u32 at : waiting) rows.push_back(outer.row(at));
    std::sort(rows.begin(), rows.end());
    Index index(form_, pool, limits_);
    const std::function<bool(u32)> open = [&](u32 row) {
      return std::binary_search(rows.begin(), rows.end(), row);
    };
    decide_runs(index, 0, index.size(), depth, open);
    for (u32 at : waiting)
      if (verdicts_[outer.row(at)] == kNo) outer.rule_out(at);
    waiting.clear();
  }

  const Form& form_;
  Verdicts& verdicts_;
  Limits& limits_;
  Pace pace_;
  Closure closure_;
  Pool pool_;
};

}  // namespace

void filter_plain(const Form& form, Verdicts& verdicts, Limits& limits) {
  const Pool everyone = form.everyone();
  if (form.rows < 32 || !form.columns) {
    Filter filter(form, verdicts, limits);
    for (u32 row : everyone) verdicts.set(row, filter.wins(row, everyone) ? kYes : kNo);
  } else {
    constexpr size_t kChunk = 256;
    Index index(form, everyone, limits);
    Dispenser chunks((form.rows + kChunk - 1) / kChunk);
    Team(limits, threads_for(limits, 2.0 * form.rows * form.columns)).run([&](unsigned) {
      Filter filter(form, verdicts, limits);
      for (size_t chunk; chunks.next(chunk);) {
        const size_t first = chunk * kChunk, last = std::min(first + kChunk, form.rows);
        filter.decide_runs(index, first, last, 0, [](u32) { return true; });
      }
    });
  }
}

Pool selectable_rows(const Form& form, Limits& limits) {
  Array<std::int8_t> found(form.rows, kUnknown);
  Verdicts verdicts(found.data(), form.rows, limits);
  filter_plain(form, verdicts, limits);
  return verdicts.rows_with(kYes);
}

}  // namespace lexprob

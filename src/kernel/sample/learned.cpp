// Draws for one row of plain lexicase, which learn which rivals are hard to get past.
//
// The row beats a rival on some criteria (its wins) and is beaten on others (its losses). Of the
// criteria that matter to the rivals left, B are blocked by a loss and F are free. The ideal draw
// would take free criterion c with the chance (1 + x(c)) / (F + B), where 1 + x(c) is the factor by
// which c raises the row's chance. So no x(c) is negative, and they add up to B. Here each rival
// has a proposal weight, and B is shared in proportion to the proposal weights of the rivals that a
// criterion removes. A step then multiplies the draw by 1 / (1 + x(c)), which keeps it unbiased
// whatever the proposal weights are.
//
// For example, let a criterion remove the one rival that blocks 50, while 9 more are free. A blind
// draw takes it one time in 10. With all the proposal weight on that rival, it is 51 times in 60.
//
// The proposal weights are fitted to the row's own weighted draws, by the cross-entropy method.
#include <cmath>
#include <numeric>

#include "sample/sample.hpp"
#include "support/random.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

// Many small lessons find the hard rivals soonest, and larger ones then refine their proposal
// weights.
constexpr double kFirstLesson = 16, kGrowth = 1.15, kFirstRefinement = 256;
// A lesson moves a proposal weight as though this share of its largest draw had confirmed the old
// one. The plain method moves too slowly, so its factor is raised to a power.
constexpr double kInertia = 0.1, kBoldness = 1.5;
// As a share of the strongest.
constexpr float kLeastProposalWeight = 0x1p-22f;
// Only so many of the rivals left have a say, the strongest. A lesson listens to more of them.
constexpr size_t kFoes = 32, kFoesInLesson = 112;
// This much of B is shared evenly, for the ways to win that no lesson has met.
constexpr double kEven = 0.1;
// Draws travel together in waves, which share the work on the large sets of rivals at the top.
constexpr double kLeastWave = 64, kMostWave = 8192;

// `Words` is the length of a set of criteria, which is even: a size_t, or Fixed where that is
// short.
template <class Words>
class Learner {
 public:
  // `proposal_weights` has room for one per rival. They are zeros, or what was learned before.
  Learner(const Form& form, u32 row, Words words, float* proposal_weights, Random random,
          Limits& limits)
      : words_(words),
        count_(form.rows - 1),
        learned_(proposal_weights),
        random_(random),
        pace_(limits),
        sets_(2 * count_ * words),
        lessons_(count_),
        proposal_weights_(count_),
        rivals_(count_) {
    compare(form, row);
    std::iota(rivals_.data(), rivals_.data() + count_, 0);
    const bool fresh = !proposal_weights[0];
    for (u32 rival = 0; fresh && rival < count_; ++rival) {
      const float won = float(std::max<size_t>(size_of(wins(rival)), 1));
      proposal_weights[rival] = float(size_of(losses(rival))) / (won * won);
    }
    round_proposal_weights();
  }

  // A wave that is cut short adds nothing, since the draws that end first are no fair sample.
  void draw(u64 count, Sums& sums) {
    sums_ = sums;
    visit({0, count_, 0}, count, 1);
    sums = sums_;
  }

  void learn(u64 count) {
    Sums sums;
    learning_ = true;
    draw(count, sums);
    learning_ = false;
    if (!sums.hits) return;
    for (size_t rival = 0; rival < count_; ++rival) {
      const auto [seen, expected] = std::exchange(lessons_[rival], {});
      const double ratio = (seen / sums.unit + kInertia) / (expected / sums.unit + kInertia);
      learned_[rival] *= float(std::pow(ratio, kBoldness));
    }
    round_proposal_weights();
  }

 private:
  // How much of the weighted draws' steps a rival's proposal weight accounted for, and how much it
  // would have if the draws were ideal.
  struct Lesson {
    double seen, expected;
  };
  // The rivals left, as a range of `rivals_`, and the steps taken so far.
  struct Place {
    size_t start, size, steps;
  };

  const u64* wins(u32 rival) const { return &sets_[2 * words_ * rival]; }
  const u64* losses(u32 rival) const { return wins(rival) + words_; }
  size_t size_of(const u64* set) const { return size_of_both(set, set); }
  size_t size_of_both(const u64* a, const u64* b) const {
    size_t size = 0;
    for (size_t w = 0; w < words_; ++w) size += count_bits(a[w] & b[w]);
    return size;
  }

  // Merged columns are taken apart again, so that all criteria weigh the same. A rival meets only
  // the first phase in which it differs, so how a draw interleaves the phases has no effect.
  void compare(const Form& form, u32 row) {
    const size_t criteria = form.column_of.size();
    form.with_ranks([&](const auto* ranks) {
      const auto* const own = ranks + row * form.columns;
      for (size_t rival = 0; rival < count_; ++rival, pace_.spend(4 * criteria)) {
        const auto* const theirs = ranks + (rival + (rival >= row)) * form.columns;
        u64* const set = &sets_[2 * words_ * rival];
        const Phase phase = form.first_phase([&](size_t c) { return own[c] != theirs[c]; });
        for (size_t w = 0; 64 * w < criteria; ++w) {
          u64 better = 0, worse = 0;
          for (size_t k = std::min(64 * w + 64, criteria); k-- > 64 * w;) {
            const u32 c = form.column_of[k];
            const auto other = c < phase.last ? theirs[c] : own[c];
            better = 2 * better + (own[c] > other), worse = 2 * worse + (own[c] < other);
          }
          set[w] = better, set[words_ + w] = worse;
        }
      }
    });
  }

  // Draws use whole numbers, so that the chance that they divide by is just the one they drew with.
  void round_proposal_weights() {
    const float most =
        std::max(*std::max_element(learned_, learned_ + count_), kLeastProposalWeight);
    for (size_t rival = 0; rival < count_; ++rival) {
      learned_[rival] = std::max(learned_[rival] / most, kLeastProposalWeight);
      proposal_weights_[rival] = u32(learned_[rival] / kLeastProposalWeight);
    }
    sort_stably(rivals_.data(), rivals_.data() + count_,
                [&](u32 a, u32 b) { return proposal_weights_[a] > proposal_weights_[b]; });
  }

  size_t foes(Place at) const { return std::min(at.size, learning_ ? kFoesInLesson : kFoes); }

  // Finds the free criteria, and the foes' running total of proposal weight on them. Returns F and
  // B.
  std::pair<size_t, size_t> survey(Place at) {
    free_.reserve(2 * (at.steps + 1) * words_);
    reach_.reserve(at.start + at.size);
    pace_.spend(4 * (at.size + 8) * words_);
    return vectorized([&](auto isa) {
      using Row = Lanes<u64, decltype(isa)>;
      const u32* const rivals = &rivals_[at.start];
      u64 *const free = &free_[2 * at.steps * words_], *const blocked = free + words_;
      const Words words = words_;
      const u64* const sets = sets_.data();
      for (size_t w = 0; w < 2 * words; w += 4) {
        Row any[4 / Row::count];
        for (size_t k = 0; k < at.size; ++k)
          for (size_t part = 0; part < 4 / Row::count; ++part)
            any[part].v |= Row(sets + 2 * words * rivals[k] + w + part * Row::count).v;
        std::memcpy(free + w, any, sizeof any);
      }
      for (size_t w = 0; w < words; ++w) free[w] &= ~blocked[w];
      u64 total = 0;
      for (size_t k = 0, end = foes(at); k < end; ++k)
        reach_[at.start + k] = total +=
            proposal_weights_[rivals[k]] * u64(size_of_both(wins(rivals[k]), free));
      return std::pair(size_of(free), size_of(blocked));
    });
  }

  // Draws a free criterion: any of them with the chance `even`, and else by the proposal weights.
  u32 pick(Place at, double even) {
    return vectorized([&](auto isa) {
      const u64 *const free = &free_[2 * at.steps * words_], *own = free;
      if (random_.uniform() >= even) {
        const u64* const reach = &reach_[at.start];
        const u64 target = u64(u128(random_.next()) * reach[foes(at) - 1] >> 64);
        size_t k = 0;
        while (reach[k] <= target) ++k;
        own = wins(rivals_[at.start + k]);
      }
      size_t index = random_.below(size_of_both(own, free)), w = 0;
      for (; index >= count_bits(own[w] & free[w]); ++w) index -= count_bits(own[w] & free[w]);
      return u32(64 * w + lowest_bit(isa.deposit(u64{1} << index, own[w] & free[w])));
    });
  }

  // Takes `count` draws of `weight` on from `at`, and returns the sum of what they end as.
  double visit(Place at, u64 count, double weight) {
    const auto [free, blocked] = survey(at);
    if (!blocked || !free || at.size == 1) {
      const double last = !blocked ? 1 : double(free) / (free + blocked);
      const double draw = last ? std::max(weight * last, kLeastDraw) : 0;
      sums_.add(draw, count);
      return draw * count;
    }
    const size_t first = picks_.size(), next = at.start + at.size;
    const u64 all_proposals = reach_[at.start + foes(at) - 1];
    const double proposed_part = all_proposals ? (1 - kEven) * blocked : 0,
                 even_part = free + blocked - proposed_part;
    for (u64 k = 0; k < count; ++k) picks_.push_back(pick(at, even_part / (free + blocked)));
    std::sort(picks_.begin() + first, picks_.end());
    rivals_.reserve(next + at.size);

    const double per_proposal = proposed_part / std::max<u64>(all_proposals, 1);
    double total = 0, proposed = 0;
    while (picks_.size() > first) {
      const u32 criterion = picks_.back();
      u64 takers = 0;
      for (; picks_.size() > first && picks_.back() == criterion; picks_.pop_back()) ++takers;
      const auto [left, proposal] = remove_beaten(at, criterion);
      const double factor = 1 / (even_part / free + per_proposal * proposal);
      const double sum = visit({next, left, at.steps + 1}, takers, weight * factor);
      total += sum;
      if (!learning_) continue;
      const double credit = sum * factor * per_proposal;
      proposed += credit * proposal;
      for (size_t k = at.start; k < at.start + foes(at); ++k)
        lessons_[rivals_[k]].seen +=
            credit * (proposal_weights_[rivals_[k]] & beaten(rivals_[k], criterion));
    }
    if (proposed) expect(at, proposed);
    return total;
  }

  // Returns all ones or all zeros.
  u32 beaten(u32 rival, u32 criterion) const { return -u32(has_bit(wins(rival), criterion)); }

  // Writes the rivals that tie on `criterion` after `at`. Returns their number and the others'
  // proposal weight.
  std::pair<size_t, u64> remove_beaten(Place at, u32 criterion) {
    const u32 *const from = &rivals_[at.start], *const proposal_weights = proposal_weights_.data();
    u32* const to = &rivals_[at.start + at.size];
    const u64 *const word = &sets_[criterion / 64], bit = u64{1} << criterion % 64;
    const size_t stride = 2 * words_, end = foes(at);
    size_t left = 0;
    u64 proposal = 0;
    for (size_t k = 0; k < end; ++k)
      proposal += proposal_weights[from[k]] & beaten(from[k], criterion);
    for (size_t k = 0; k < at.size; ++k) {
      const u32 rival = to[left] = from[k];
      left += !(word[stride * rival] & bit);
    }
    return {left, proposal};
  }

  void expect(Place at, double proposed) {
    const u64* const reach = &reach_[at.start];
    const double each = proposed / reach[foes(at) - 1];
    for (u64 k = 0, before = 0; k < foes(at); before = reach[k++])
      lessons_[rivals_[at.start + k]].expected += each * std::int64_t(reach[k] - before);
  }

  const Words words_;
  const size_t count_;  // Of rivals.
  float* const learned_;
  Random random_;
  Pace pace_;
  Buffer<u64> sets_;
  Buffer<Lesson> lessons_;
  Buffer<u32> proposal_weights_;
  Array<u32> picks_;
  // For the places on the way to the present one, end to end: the rivals, their running totals of
  // proposal weight, and the free and the blocked criteria.
  Buffer<u32> rivals_;
  Buffer<u64> reach_, free_;
  Sums sums_;
  bool learning_ = false;
};

// Learns from `lessons` draws, which do not count, for at most half of the time. Then it carries
// out the order.
template <class Words>
void learn_and_draw(const Form& form, Words words, const Order& order, u64 lessons,
                    float* proposal_weights, Random random, Limits& limits, Sums& sums) {
  const double halfway = limits.elapsed() + order.seconds / 2, end = halfway + order.seconds / 2;
  double size = proposal_weights[0] ? kFirstRefinement : kFirstLesson;
  Learner learner(form, order.row, words, proposal_weights, random, limits);
  for (; size <= lessons && limits.elapsed() < halfway;
       size = std::min(size * kGrowth, kMostWave)) {
    learner.learn(u64(size));
    lessons -= u64(size);
  }
  // Each wave takes about half of the time that is left, so that the last overruns it by little.
  const double start = limits.elapsed();
  for (double wave = kLeastWave, now = start;
       sums.draws < order.most && (!sums.draws || now < end);) {
    const u64 count = std::min(order.most - sums.draws, u64(wave));
    learner.draw(count, sums);
    limits.advance(count);
    now = limits.elapsed();
    wave = std::clamp((end - now) / (now - start + 1e-9) * sums.draws / 2, kLeastWave, kMostWave);
  }
}

}  // namespace

Array<Sums> sample_apart(const Form& form, const Array<Order>& orders, const Array<u64>& lessons,
                         float* proposal_weights, u64 seed, Limits& limits) {
  const size_t words = words_for(form.column_of.size());
  Array<Sums> sums(orders.size());
  Dispenser turns(orders.size());
  // Running out of memory must undo the lessons, so that another try gives the same draws.
  const size_t kept = limits.threads > 1 ? orders.size() * form.rows : 0;
  const Array<float> before(proposal_weights, proposal_weights + kept);
  try {
    Team(limits, std::min<size_t>(limits.threads, orders.size()), std::min(form.rows, form.columns))
        .run([&](unsigned) {
          for (size_t k; turns.next(k); limits.check()) {
            const auto run = [&](auto length) {
              learn_and_draw(form, length, orders[k], lessons[k], proposal_weights + k * form.rows,
                             Random(seed, k), limits, sums[k]);
            };
            words <= 2 ? run(Fixed<2>{}) : words <= 4 ? run(Fixed<4>{}) : run(words + words % 2);
          }
        });
  } catch (Stop stop) {
    if (stop == Stop::memory) std::copy(before.begin(), before.end(), proposal_weights);
    if (stop != Stop::time) throw;
  }
  return sums;
}

}  // namespace lexprob

#include "select/selections.hpp"

#include "select/raw_step.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

// So many selections go to a thread at a time.
constexpr size_t kChunk = 128;
// After so many steps in a row that remove no one, the pool may well be clones. That is worth
// checking if so many more steps are left.
constexpr size_t kIdleSteps = 4, kStepsWorthSaving = 16;

// A part, ready to draw from.
struct Job {
  Job(const Part& part, const Prepared& whole, Batching batching) : part(part) {
    if (!part.individuals.empty()) {
      Pool rows = part.individuals;
      std::sort(rows.begin(), rows.end());
      cohort.emplace(whole.entrants.matrix, whole.entrants.rule, std::move(rows), part.criteria);
    }
    prepared = cohort ? &*cohort : &whole;
    columns = &prepared->columns;
    deck = &prepared->deck;
    if (part.is_batched) cut_into_batches(batching);
    else if (!cohort && !part.criteria.empty()) take_sample();
  }

  const Part& part;
  const Prepared* prepared;
  const Array<Column>* columns;
  const Deck* deck;

 private:
  void cut_into_batches(Batching batching) {
    const size_t count = part.criteria.size();
    for (size_t first = 0; first < count; first += batching.size) {
      const size_t size = std::min(batching.size, count - first);
      if (size < batching.size && batching.drops_remainder) break;
      if (size < batching.size) own_deck.end_phase();
      own_deck.cards.push_back(batches.size());
      batches.emplace_back(prepared->entrants, Column::Kind::lasting_batch, &part.criteria[first],
                           size);
    }
    own_deck.end_phase();
    columns = &batches;
    deck = &own_deck;
  }

  void take_sample() {
    const size_t size = part.criteria.size() / part.samples;
    own_deck.cards.assign(part.criteria.begin(), part.criteria.begin() + size);
    own_deck.end_phase();
    deck = &own_deck;
  }

  std::optional<Prepared> cohort;
  Array<Column> batches;
  Deck own_deck;
};

// Some of a job's selections. `first` counts within the job, and `place` within the whole call.
struct Chunk {
  const Job* job;
  size_t first, size, place;
};

}  // namespace

// One thread's selections.
class Selections::Drawer {
 public:
  Drawer(Selections& shared, size_t least_in_set, Limits& limits)
      : shared_(shared),
        rule_(shared.rule_),
        pool_(shared.matrix().rows),
        stepper_(shared.matrix().rows, rule_, least_in_set, limits) {}

  void draw(const Chunk& chunk, bool replace, u64 seed, std::ptrdiff_t* winners) {
    const Job& job = *chunk.job;
    const Entrants& entrants = job.prepared->entrants;
    const size_t batch_size = job.part.is_batched ? 1 : shared_.batching_.size;
    const Prepared::Classes* const classes = rule_.distinct ? &job.prepared->classes() : nullptr;
    size_t count = entrants.rows.size();
    left_ = entrants.set;
    if (classes) clones_left_ = classes->sizes;
    for (size_t k = 0; k < chunk.size; ++k) {
      Random random(seed, chunk.place + k);
      if (job.part.samples > 1)
        shuffle_.reset(*job.deck, &job.part.criteria[(chunk.first + k) * job.deck->cards.size()]);
      else if (!k || batch_size > 1) shuffle_.reset(*job.deck);
      pool_.start(left_.data(), count);
      narrow(job, batch_size, random);
      const u32 winner = break_tie(classes, random);
      winners[chunk.place + k] = winner;
      if (replace) continue;
      clear_bit(left_.data(), winner);
      --count;
      if (classes) --clones_left_[classes->of[winner]];
    }
  }

 private:
  void narrow(const Job& job, size_t batch_size, Random& random) {
    size_t steps = shuffle_.steps(), idle = 0;
    if (shared_.batching_.drops_remainder) steps -= steps % batch_size;
    for (size_t step = 0; step < steps && pool_.size() > 1; step += batch_size) {
      const size_t before = pool_.size();
      if (batch_size == 1) {
        const Column& column = (*job.columns)[shuffle_.draw(step, random)];
        stepper_.step(pool_, column, is_lenient(random));
      } else {
        const Column batch = draw_batch(job, step, std::min(step + batch_size, steps), random);
        stepper_.step(pool_, batch, is_lenient(random));
      }
      idle = pool_.size() == before ? idle + 1 : 0;
      if (idle == kIdleSteps && step + kStepsWorthSaving < steps && are_clones()) return;
    }
  }

  Column draw_batch(const Job& job, size_t first, size_t last, Random& random) {
    batch_.clear();
    for (size_t step = first; step < last; ++step)
      batch_.push_back(job.prepared->criteria[shuffle_.draw(step, random)]);
    return {job.prepared->entrants, Column::Kind::batch, batch_.data(), batch_.size()};
  }

  bool is_lenient(Random& random) const {
    return rule_.epsilon && (!rule_.chances[0] || random.uniform() < rule_.chances[1]);
  }

  bool are_clones() {
    const u32* const pool = pool_.list();
    return std::all_of(pool + 1, pool + pool_.size(), [&](u32 row) {
      std::atomic<u32>& known = shared_.known_clones_[row];
      if (known.load(std::memory_order_relaxed) == *pool + 1) return true;
      if (!shared_.matrix().are_equal(*pool, row, shared_.whole_.criteria)) return false;
      known.store(*pool + 1, std::memory_order_relaxed);
      return true;
    });
  }

  // With `classes`, the clones in the pool share one ticket.
  u32 break_tie(const Prepared::Classes* classes, Random& random) {
    const Array<u32>& tiers = rule_.tiers;
    if (pool_.size() == 1 || (tiers.empty() && !classes)) return pool_.any(random);
    const u32 *const first = pool_.list(), *const last = first + pool_.size();
    u32 lowest = ~u32{0};
    for (const u32* row = first; row < last && !tiers.empty(); ++row)
      lowest = std::min(lowest, tiers[*row]);
    const auto share = [&](u32 row) -> double {
      if (!tiers.empty() && tiers[row] != lowest) return 0;
      return classes ? 1.0 / clones_left_[classes->of[row]] : 1;
    };
    double rest = 0;
    for (const u32* row = first; row < last; ++row) rest += share(*row);
    rest *= random.uniform();
    u32 winner = kNoRow;
    for (const u32* row = first; row < last && rest >= 0; ++row)
      if (const double own = share(*row)) winner = *row, rest -= own;
    return winner;
  }

  Selections& shared_;
  const Rule& rule_;
  Survivors pool_;
  RawStepper stepper_;
  Shuffle shuffle_;
  Array<u64> left_;
  Array<u32> clones_left_, batch_;
};

Selections::Selections(std::unique_ptr<const Matrix> matrix, const Rule& rule, Batching batching)
    : matrix_(std::move(matrix)),
      rule_(rule),
      batching_(batching),
      whole_(*matrix_, rule, numbers_below(matrix_->rows), numbers_below(matrix_->columns)),
      known_clones_(matrix_->rows) {}

Array<std::ptrdiff_t> Selections::draw(const Array<Part>& parts, bool replace, u64 seed,
                                       Limits& limits) {
  Deque<Job> jobs;
  Array<Chunk> chunks;
  size_t total = 0;
  for (const Part& part : parts) {
    const Job& job = jobs.emplace_back(part, whole_, batching_);
    const size_t most = replace ? kChunk : part.selections;
    for (size_t first = 0; first < part.selections; first += most)
      chunks.push_back({&job, first, std::min(most, part.selections - first), total + first});
    total += part.selections;
  }
  // Preparing a column pays for a large pool, or once there have been many selections. For a tiny
  // pool, reading its scores is always quicker than reading a set.
  const size_t rows = matrix_->rows;
  const size_t least_in_set = std::max(rows / (4 + (drawn_ += total)), rows / 256);

  Array<std::ptrdiff_t> winners(total);
  Team team(limits, std::min(chunks.size(), threads_for(limits, total * (200 + rows / 16.0))));
  Dispenser dispenser(chunks.size());
  // Where the selections will soon need every column, it is quicker to prepare those together.
  const Array<Column>& columns = whole_.columns;
  const bool needs_all = jobs[0].deck == &whole_.deck && batching_.size == 1 &&
                         rule_.priorities.empty() && total >= columns.size();
  Dispenser blocks(needs_all && !is_prepared_ ? columns.size() / Matrix::kBlock : 0);
  team.run([&](unsigned) {
    Pace pace(limits);
    Buffer<double> scratch;
    for (size_t block; blocks.next(block); pace.spend(8 * Matrix::kBlock * rows))
      Column::prepare_block(&columns[block * Matrix::kBlock], scratch);
    vectorized([&](auto) {
      Drawer drawer(*this, least_in_set, limits);
      for (size_t next; dispenser.next(next);)
        drawer.draw(chunks[next], replace, seed, winners.data());
    });
  });
  if (needs_all) is_prepared_ = true;
  return winners;
}

}  // namespace lexprob

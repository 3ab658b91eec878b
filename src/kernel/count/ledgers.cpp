// The sweep for the rules where it matters which columns are spent. Each pool has a ledger.
//
// Pools of one size go in batches. The threads first open a batch's pools, and then each passes
// their mass on to the children in its own shard, in the order of the batch. No lock is taken, and
// the order of all additions is the same for any number of threads.

#include "count/outflow.hpp"
#include "decide/decide.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

// Work is counted in cells of pools, and in entries times columns. A batch has this much of it per
// thread, and threads help from this much on.
constexpr size_t kBatchWork = 1 << 18, kWorthThreads = 1 << 14;
// Against a limit on pools, a large one counts once for every so many cells. The usual pool has
// about ten rows of a hundred columns, and one of thousands takes as much longer.
constexpr size_t kCellsPerPool = 1 << 10;

// Returns the number of shards. Each adds to the batch, which holds about a row's index per unit of
// work, and has a bit of scratch per cell.
size_t shards_for(const Form& form, const Limits& limits) {
  const size_t cells = size_t{form.rows} * form.columns;
  return threads_that_fit(limits, threads_for(limits, 1e3 * cells),
                          [&](size_t) { return kBatchWork * sizeof(u32) + cells / 8; });
}

// The pools of one size in one shard.
struct Shelf {
  Arena arena;
  Index pools;
  Buffer<Ledger*> ledgers;
};

template <class Arithmetic>
class LedgerSweep {
  using Value = typename Arithmetic::Value;

 public:
  LedgerSweep(const Form& form, Arithmetic& numbers, const Scope& scope, Limits& limits)
      : form_(form),
        cuts_(form, limits),
        numbers_(numbers),
        scope_(scope),
        limits_(limits),
        team_(limits, Arithmetic::kThreaded ? shards_for(form, limits) : 1),
        masses_(form.rows) {
    // Only the arithmetic knows whether two weights are equal in full.
    Map<std::pair<size_t, Value>, u32> firsts;
    for (const Phase& phase : form.phases)
      for (u32 c = phase.first; c < phase.last; ++c)
        kinds_.push_back(firsts.try_emplace({phase.first, numbers.weights[c]}, c).first->second);
    for (unsigned s = 0; s < team_.size; ++s) shards_.emplace_back(cuts_, kinds_, limits);
  }

  Masses<Arithmetic> from(const Pool& top) {
    Arena arena;
    Ledger first{shards_[0].grouper.lay_out(top.data(), top.size(), arena)};
    start(first, arena);
    queues_[top.size()] = {&first};
    while (!queues_.empty()) {
      const auto& [size, queue] = *queues_.rbegin();
      for (Ledger* ledger : queue) add_to_batch(*ledger);
      run_batch();
      for (Shard& shard : shards_) shard.shelves.erase(size);
      queues_.erase(std::prev(queues_.end()));
    }
    return std::move(masses_);
  }

 private:
  struct alignas(64) Shard {
    Shard(const Cuts& cuts, const Array<u32>& kinds, Limits& limits)
        : desk(cuts, limits), grouper(cuts, kinds, limits) {}

    typename Outflow<Arithmetic>::Desk desk;
    Grouper grouper;
    Map<size_t, Shelf> shelves;  // By size.
  };

  // At the start nothing is spent, so every decisive column is in stock.
  void start(Ledger& top, Arena& arena) {
    u64* const masses = top.masses(top.enter(Array<u64>(top.layout.words).data(), arena));
    masses[0] = same_bits<u64>(numbers_.certain());
    for (u32 c = 0; c < form_.columns; ++c)
      if (const u32 group = top.layout.decisive[c]; group != Layout::kNone)
        masses[1 + group] =
            same_bits<u64>(numbers_.add(same_bits<Value>(masses[1 + group]), numbers_.certain()));
  }

  void add_to_batch(Ledger& ledger) {
    batch_.push_back(&ledger);
    work_ += (size_t{ledger.layout.size} + ledger.entries.size() + 16) * (form_.columns + 16);
    if (work_ >= kBatchWork * team_.size) run_batch();
  }

  void run_batch() {
    if (batch_.empty()) return;
    while (outflows_.size() < batch_.size()) outflows_.emplace_back(form_, numbers_);
    Dispenser turns(batch_.size());
    each_shard([&](unsigned s) {
      for (size_t k; turns.next(k);) outflows_[k].open(*batch_[k], scope_.focus, shards_[s].desk);
    });
    size_t opened = 0;
    for (const Ledger* ledger : batch_) {
      const size_t cells = size_t{ledger->layout.size} * form_.columns;
      opened += ledger->entries.size();
      charged_ += std::max<size_t>(ledger->entries.size(), cells / kCellsPerPool);
    }
    limits_.advance(opened);
    if (charged_ > scope_.most_pools) throw Stop::work;
    each_shard([&](unsigned s) {
      for (size_t k = 0; k < batch_.size(); ++k) pass_on(outflows_[k], s);
    });
    for (size_t k = 0; k < batch_.size(); ++k) close(*batch_[k], outflows_[k]);
    for (Shard& shard : shards_) shard.desk.arena.clear();
    batch_.clear(), work_ = 0;
  }

  void pass_on(Outflow<Arithmetic>& outflow, unsigned own) {
    Shard& shard = shards_[own];
    for (auto& branch : outflow.branches) {
      // The shelves' tables use the other half of the hash.
      if (u64{u32(branch.hash)} * team_.size >> 32 != own) continue;
      const u32* const pool = &outflow.members[branch.start];
      Shelf& shelf = shard.shelves[branch.size];
      const u32 known = shelf.pools.size();
      const u32 number = shelf.pools.find_or_add(branch.hash, shelf.arena, [&](u32 other) {
        return std::equal(pool, pool + branch.size, shelf.ledgers[other]->layout.rows);
      });
      if (number == known) {
        shelf.ledgers.reserve(known + 1);
        branch.founded = shelf.ledgers[number] = shelf.arena.template take<Ledger>(1);
        *branch.founded = {shard.grouper.lay_out(pool, branch.size, shelf.arena)};
      }
      outflow.pass_on(branch, *shelf.ledgers[number], shelf.arena, shard.desk);
    }
  }

  void close(const Ledger& ledger, const Outflow<Arithmetic>& outflow) {
    const u32* row = ledger.layout.rows;
    for (Value won : outflow.wins) masses_[*row] = numbers_.add(masses_[*row], won), ++row;
    for (const auto& branch : outflow.branches)
      if (branch.founded) queues_[branch.size].push_back(branch.founded);
  }

  template <class Job>
  void each_shard(Job job) {
    if (work_ >= kWorthThreads) return team_.run(job);
    for (unsigned s = 0; s < team_.size; ++s) job(s);
  }

  const Form& form_;
  const Cuts cuts_;
  Arithmetic& numbers_;
  const Scope& scope_;
  Limits& limits_;
  Team team_;
  Masses<Arithmetic> masses_;
  Array<u32> kinds_;
  Deque<Shard> shards_;
  Map<size_t, Array<Ledger*>> queues_;  // By size, in the order of their founding.
  Array<Ledger*> batch_;
  Deque<Outflow<Arithmetic>> outflows_;
  size_t work_ = 0, charged_ = 0;
};

}  // namespace

template <class Arithmetic>
Masses<Arithmetic> sweep_ledgers(const Form& form, Arithmetic& numbers, const Scope& scope,
                                 Limits& limits) {
  // A dominated row moves the median, and under static MADCAP no step is sure to remove it.
  const bool thins = !form.dynamic && form.strict_floors.empty();
  const Pool top = thins ? essential_rows(form, limits) : form.everyone();
  limits.restart_count();
  Masses<Arithmetic> masses(form.rows);
  if (top.size() == 1) masses[top[0]] = numbers.certain();
  if (top.size() < 2 ||
      (scope.focus != kNoRow && !std::binary_search(top.begin(), top.end(), scope.focus)))
    return masses;
  return LedgerSweep(form, numbers, scope, limits).from(top);
}

LEXPROB_ENGINE(sweep_ledgers)

}  // namespace lexprob

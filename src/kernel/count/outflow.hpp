// One pool's probability, by which columns are spent, and the steps that take it on.
#pragma once

#include "count/count.hpp"
#include "count/groups.hpp"

namespace lexprob {

// An entry is a key, its mass, and per decisive group the *stock*: the mass times the mean number
// of the group's unused columns. Only a selection's last step asks which decisive column it takes,
// so n + 1 entries with stocks stand for all 2^n sets of n such columns.
struct Ledger {
  size_t length() const { return layout.words + 1 + layout.decisives; }
  u64* key(size_t entry) const { return &cells[entry * length()]; }
  // The mass, and then the stocks.
  u64* masses(size_t entry) const { return key(entry) + layout.words; }
  // Returns the entry of a key, which starts with no mass.
  u32 enter(const u64* own, Arena& arena) {
    const size_t words = layout.words, known = entries.size(), room = entries.room();
    const u32 entry = entries.find_or_add(hash_words(own, words), arena, [&](u32 other) {
      size_t w = 0;
      while (w < words && key(other)[w] == own[w]) ++w;
      return w == words;
    });
    if (entries.room() > room)
      cells = arena.extend(cells, known * length(), entries.room() * length());
    if (entry == known) copy_words(own, words, key(entry));
    return entry;
  }

  Layout layout;
  Index entries = {};
  u64* cells = nullptr;
};

// The steps from one pool. Once `open` is done, any thread may `pass_on`.
template <class Arithmetic>
class Outflow {
 public:
  using Value = typename Arithmetic::Value;

  // A step on any unused column of a counter. Its survivors are in `members`, from `start` on.
  struct Branch {
    u32 counter, size;
    size_t start;
    Value rate;
    u64 hash;
    Ledger* founded = nullptr;  // Their ledger, if no earlier branch has led there.
  };
  // What each thread has of its own.
  struct Desk {
    Desk(const Cuts& cuts, Limits& limits) : pace(limits), splitter(cuts) {}

    Pace pace;
    Splitter splitter;
    Arena arena;  // For the entries that idle steps add to an open pool.
    Array<u64> key;
    Array<u32> fresh;           // The counters that become decisive in a child.
    Array<Array<u32>> waiting;  // Entries, by how many columns they have spent.
  };

  Outflow(const Form& form, Arithmetic& numbers) : form_(form), numbers_(numbers) {}

  // Takes the steps that remove no one or end the selection, and leaves the others in `branches`.
  void open(Ledger& ledger, u32 focus, Desk& desk) {
    ledger_ = &ledger;
    keys_.adopt(ledger.layout);
    wins.assign(ledger.layout.size, Value{});
    find_branches(focus, desk);
    take_idle_steps(desk);
    for (const Branch& branch : idle_) end_by(branch, desk);
    size_t going = 0;
    for (const Branch& branch : branches)
      if (end_by(branch, desk)) branches[going++] = branch;
    branches.resize(going);
    end_by_decisive_columns(desk);
  }

  void pass_on(const Branch& branch, Ledger& child, Arena& arena, Desk& desk) const {
    prepare(child.layout, desk);
    for (u32 entry = 0, count = ledger_->entries.size(); entry < count; ++entry)
      move(entry, branch, child, arena, desk);
  }

  Array<Branch> branches;
  Buffer<u32> members;
  Masses<Arithmetic> wins;  // Per row of the pool.

 private:
  // Where the phase of an entry's next step ends, and whether that step is the last under
  // truncation. The entry has spent all columns of the phases before.
  struct NextStep {
    u32 end;
    bool last;
  };

  Value rate(u32 column, bool lenient) const {
    const Value weight = numbers_.weights[column];
    return form_.madcap() ? numbers_.times(weight, numbers_.chances[lenient]) : weight;
  }
  Value times(u32 count, Value value) const { return numbers_.scale(value, numbers_.whole(count)); }
  Value mass(u32 entry) const { return same_bits<Value>(ledger_->masses(entry)[0]); }
  Value stock(u32 entry, size_t group) const {
    return same_bits<Value>(ledger_->masses(entry)[1 + group]);
  }
  u32 unused(u32 entry, u32 counter) const {
    return keys_.unused(ledger_->key(entry), keys_.counters[counter]);
  }
  // Returns how many of a counter's columns the entry's next step may take.
  u32 choices(u32 entry, u32 counter) const {
    return keys_.counters[counter].column < next_steps_[entry].end ? unused(entry, counter) : 0;
  }

  void find_branches(u32 focus, Desk& desk) {
    const u32 *const pool = ledger_->layout.rows, size = ledger_->layout.size;
    const size_t own = std::lower_bound(pool, pool + size, focus) - pool;
    branches.clear(), idle_.clear();
    size_t end = 0;
    for (int lenient = !form_.madcap(); lenient < 2; ++lenient) {
      desk.splitter.split(pool, size, lenient);
      desk.pace.spend(form_.columns * (size + 8) * 8);
      for (u32 counter = 0; counter < keys_.counters.size(); ++counter) {
        const u32 c = keys_.counters[counter].column;
        if (!lenient && ledger_->layout.decisive[c] != Layout::kNone) continue;
        if (focus != kNoRow && !desk.splitter.survives(c, own)) continue;
        members.reserve(end + size);
        const size_t start = end;
        u64 hash = 1;
        for (size_t w = 0; w < words_for(size); ++w)
          for (u64 bits = desk.splitter.survivors(c, w); bits; bits &= bits - 1)
            hash = mix(hash, members[end++] = pool[64 * w + lowest_bit(bits)]);
        (end - start < size ? branches : idle_)
            .push_back({counter, u32(end - start), start, rate(c, lenient), hash_words(&hash, 1)});
      }
    }
  }

  // An idle step spends a column, so an entry is complete once all with fewer spent are done.
  void take_idle_steps(Desk& desk) {
    const auto queue = [&](u32 entry) {
      const size_t spent = keys_.spent(ledger_->key(entry));
      if (desk.waiting.size() <= spent) desk.waiting.resize(spent + 1);
      desk.waiting[spent].push_back(entry);
    };
    for (u32 entry = 0; entry < ledger_->entries.size(); ++entry) queue(entry);
    prepare(ledger_->layout, desk);
    for (size_t spent = 0; spent < desk.waiting.size(); desk.waiting[spent++].clear())
      for (size_t k = 0; k < desk.waiting[spent].size(); ++k) {
        const u32 entry = desk.waiting[spent][k];
        desk.pace.spend(8 * (keys_.counters.size() + ledger_->length()));
        if (!weigh(entry, spent)) end_in(ledger_->layout.rows, ledger_->layout.size, mass(entry));
        for (const Branch& branch : idle_) {
          const u32 known = ledger_->entries.size();
          move(entry, branch, *ledger_, desk.arena, desk);
          if (ledger_->entries.size() > known) queue(known);
        }
      }
  }

  // Divides an entry's masses by the weight that its next step is drawn from, or returns false if
  // no column is left.
  bool weigh(u32 entry, size_t spent) {
    Value total{};
    bool any = false;
    u32 end = form_.columns;
    for (const Keys::Counter& counter : keys_.counters) {
      if (counter.column >= end) break;
      const u32 count = keys_.unused(ledger_->key(entry), counter);
      if (count && !std::exchange(any, true)) end = form_.phase_of(counter.column).last;
      total = numbers_.add(total, times(count, numbers_.weights[counter.column]));
    }
    next_steps_.reserve(entry + 1);
    next_steps_[entry] = {end, spent + 1 == form_.depth};
    if (!any) return false;
    const Value per_weight = numbers_.per_weight(total);
    u64* const masses = ledger_->masses(entry);
    for (size_t k = 0; k <= keys_.decisives.size(); ++k)
      masses[k] = same_bits<u64>(numbers_.times(same_bits<Value>(masses[k]), per_weight));
    return true;
  }

  void end_in(const u32* pool, size_t size, Value mass) {
    const u32 *const first = ledger_->layout.rows, *const last = first + wins.size();
    const auto give = [&](size_t k, Value share) {
      Value& own = wins[std::lower_bound(first, last, pool[k]) - first];
      own = numbers_.add(own, share);
    };
    if (size == 1) give(0, mass);
    else share_tie(form_, numbers_, pool, size, mass, give);
  }

  // Pays out the selections that end with this step, and returns whether any others take it.
  bool end_by(const Branch& branch, Desk& desk) {
    Value sum{};
    bool ends = false, goes_on = false;
    desk.pace.spend(4 * ledger_->entries.size() + branch.size);
    for (u32 entry = 0; entry < ledger_->entries.size() && (form_.depth || !goes_on); ++entry) {
      const u32 count = choices(entry, branch.counter);
      if (!count) continue;
      if (branch.size > 1 && !next_steps_[entry].last) goes_on = true;
      else ends = true, sum = numbers_.add(sum, times(count, mass(entry)));
    }
    if (ends) end_in(&members[branch.start], branch.size, numbers_.times(sum, branch.rate));
    return goes_on;
  }

  void end_by_decisive_columns(Desk& desk) {
    const u32 *const pool = ledger_->layout.rows, size = ledger_->layout.size;
    for (size_t group = 0; group < keys_.decisives.size(); ++group) {
      const auto [column, counter] = keys_.decisives[group];
      desk.pace.spend(4 * ledger_->entries.size() + size);
      Value sum{};
      for (u32 entry = 0; entry < ledger_->entries.size(); ++entry)
        if (choices(entry, counter)) sum = numbers_.add(sum, stock(entry, group));
      const auto is_under = [&, c = column](u32 a, u32 b) {
        return form_.rank(a, c) < form_.rank(b, c);
      };
      end_in(std::max_element(pool, pool + size, is_under), 1,
             numbers_.times(sum, rate(column, false)));
    }
  }

  void prepare(const Layout& child, Desk& desk) const {
    desk.key.resize(child.words);
    desk.fresh.clear();
    for (u32 counter = 0; child.decisives && counter < keys_.counters.size(); ++counter) {
      const u32 c = keys_.counters[counter].column;
      if (child.decisive[c] != Layout::kNone && ledger_->layout.decisive[c] == Layout::kNone)
        desk.fresh.push_back(counter);
    }
  }

  // Adds to `child` what an entry sends by a branch.
  void move(u32 entry, const Branch& branch, Ledger& child, Arena& arena, Desk& desk) const {
    const u32 count = choices(entry, branch.counter);
    desk.pace.spend(child.length() + 32);
    if (!count || next_steps_[entry].last) return;
    keys_.follow(ledger_->key(entry), keys_.counters[branch.counter].column, child.layout,
                 desk.key.data());
    u64* const masses = child.masses(child.enter(desk.key.data(), arena));
    const auto give = [&](size_t k, Value value) {
      masses[k] = same_bits<u64>(numbers_.add(same_bits<Value>(masses[k]), value));
    };
    const Value rate = times(count, branch.rate), moved = numbers_.times(mass(entry), rate);
    give(0, moved);
    if (!child.layout.decisives) return;

    // A column stays unused only if the step takes another one.
    const Value others = times(count - 1, branch.rate);
    const u32* const group_of = child.layout.decisive;
    for (size_t group = 0; group < keys_.decisives.size(); ++group) {
      const auto [column, counter] = keys_.decisives[group];
      give(1 + group_of[column],
           numbers_.times(stock(entry, group), counter == branch.counter ? others : rate));
    }
    for (u32 counter : desk.fresh)
      give(1 + group_of[keys_.counters[counter].column],
           times(unused(entry, counter) - (counter == branch.counter), moved));
  }

  const Form& form_;
  Arithmetic& numbers_;
  Ledger* ledger_ = nullptr;
  Keys keys_;
  Buffer<NextStep> next_steps_;  // Per entry.
  Array<Branch> idle_;           // The branches that remove no one.
};

}  // namespace lexprob

// Pushes probability from large pools to small ones, merging equal pools and freeing each size.
//
// Each thread owns a shard of every table. In each round it files the mail that the last round sent
// to it, in the order of the senders, and then expands some of its pools into new mail. No lock is
// taken, and the order of all additions depends only on the number of shards.
#include <memory>

#include "count/children.hpp"
#include "count/count.hpp"
#include "count/flow.hpp"
#include "count/mail.hpp"
#include "count/pool_code.hpp"
#include "count/pool_table.hpp"
#include "count/truncated_flow.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

constexpr size_t kBatchWords = 1 << 14;
// Threads start for this many cells of pools, and once they run they help with this many pools.
constexpr size_t kWorthStarting = 30000, kWorthThreads = 4;
// The boxes grow in number with the square of the shards.
constexpr unsigned kMostShards = 64;

template <class Arithmetic, class Flow>
class alignas(64) Shard {
  using Value = typename Arithmetic::Value;
  using Child = typename Children<Arithmetic>::Child;

 public:
  Shard(const Cuts& cuts, const typename Flow::Shared& shared, Arithmetic& numbers, u32 focus,
        size_t shards, Limits& limits)
      : tables(cuts.form.rows + 1),
        masses(cuts.form.rows),
        form_(cuts.form),
        code_(form_.rows),
        numbers_(numbers),
        focus_(focus),
        limits_(limits),
        pace_(limits),
        flow_(shared, numbers),
        splitter_(cuts),
        children_(form_, numbers),
        parent_(form_.rows),
        pool_(form_.rows),
        members_(code_.set_words + 2),
        key_(code_.set_words + kPaddedKey),
        long_children_(code_.set_words > 1 ? form_.columns + 1 : 0),
        outbox_(form_.rows, shards),
        sent_(form_.rows, shards) {}

  void start_with_everyone() {
    u64* const letter = key_.data();
    letter[0] = flow_.first_letter();
    for (size_t row = 0; row < form_.rows; ++row) set_bit(letter + 1, row);
    flow_.send();
    tables.back().add(letter, letter + 1 + code_.set_words, code_.set_words, merger(flow_),
                      limits_);
  }

  // Returns about how many pools of this size are here or in the mail from here.
  size_t waiting(size_t size) const { return tables[size].size() + sent_.words_for(size) / 2; }

  // Between rounds, the new mail takes the place of what has been filed.
  void send() {
    std::swap(outbox_, sent_);
    flow_.send();
  }

  // Expands pools of this size until the mail fills a batch, and frees the table after the last.
  void expand_batch(size_t size) {
    outbox_.clear();
    PoolTable& table = tables[size];
    const size_t words = code_.words(size), before = expanded;
    vectorized([&](auto isa) {
      for (size_t posted = 0;
           cursor_ < table.capacity() && posted + flow_.words_written() < kBatchWords;) {
        const u64* full[32];
        size_t count = 0, at = cursor_;
        for (cursor_ = std::min(at + 32, table.capacity()); at < cursor_; ++at)
          count += PoolTable::is_full(full[count] = table.slot(at, words), words);
        for (size_t k = 0; k < count; ++k)
          posted += (1 + words) * expand<decltype(isa)>(full[k] + 1, size, *full[k]);
        expanded += count;
      }
    });
    limits_.advance(expanded - before);
    if (cursor_ == table.capacity()) table = PoolTable(), cursor_ = 0;
  }

  // Files the mail for pools of at most the size `largest`. This is shard number `own`.
  void receive(const Array<std::unique_ptr<Shard>>& senders, size_t own, size_t largest) {
    vectorized([&](auto) {
      for (size_t size = 1; size <= std::min(largest, kLargestSorted + 1); ++size)
        for (const auto& sender : senders) file(sender->sent_.box(own, size), size, sender->flow_);
    });
  }

  Array<PoolTable> tables;
  Masses<Arithmetic> masses;
  size_t expanded = 0;

 private:
  auto merger(const Flow& sender) {
    return [&](u64& held, u64 letter) { flow_.add(held, letter, sender); };
  }

  void file(const Mailbox& box, size_t size, const Flow& sender) {
    const u64 *letter = box.begin(), *const end = box.end();
    const size_t words = code_.words(size);
    const auto add = [&](auto count) {
      tables[size].add(letter, end, count, merger(sender), limits_);
    };
    if (size == 1) {
      Value* const won = masses.data();
      for (const bool is_list = code_.is_list(1); letter != end; letter += 2) {
        Value& own = won[is_list ? letter[1] : lowest_bit(letter[1])];
        own = numbers_.add(own, sender.won(letter[0]));
      }
    } else if (size > kLargestSorted) {
      for (size_t length; letter != end; letter += length) {
        length = 2 + code_.words(letter[0]);
        tables[letter[0]].add(letter + 1, letter + length, length - 2, merger(sender), limits_);
      }
    } else if (words == 1) {
      add(Fixed<1>());
    } else if (words == 2) {
      add(Fixed<2>());
    } else if (words == 3) {
      add(Fixed<3>());
    } else if (words == 4) {
      add(Fixed<4>());
    } else {
      add(words);
    }
  }

  // Shares what a pool holds among its children, and returns their number.
  template <class Isa>
  size_t expand(const u64* key, size_t size, u64 held) {
    pace_.spend(form_.columns * (4 + size / 8) + 64);
    u32* const pool = pool_.data();
    code_.decode(key, size, pool);
    if (!flow_.has_steps_left(held)) return part(held, size, Value{}), 0;
    splitter_.split(pool, size, true);
    const Phase phase = form_.first_phase([&](size_t c) { return splitter_.splits(c); });
    const size_t focus = focus_ == kNoRow ? 0 : std::lower_bound(pool, pool + size, focus_) - pool;
    parent_.assign(key, pool, size);
    return size <= 64 ? expand_small<Isa>(size, phase, focus, held)
                      : expand_large<Isa>(size, phase, focus, held);
  }

  auto part(u64 held, size_t size, Value total) {
    return flow_.part(held, total, [&](Value mass) {
      share_tie(form_, numbers_, pool_.data(), size, mass, [&](size_t k, Value share) {
        masses[pool_[k]] = numbers_.add(masses[pool_[k]], share);
      });
    });
  }

  template <class Isa>
  size_t expand_large(size_t size, Phase phase, size_t focus, u64 held) {
    const Value* const weights = numbers_.weights.data();
    Value total{};
    size_t count = 0;
    for (size_t c = phase.first; c < phase.last; ++c)
      if (splitter_.splits(c)) total = numbers_.add(total, weights[c]), ++count;
    const auto share = part(held, size, total);
    const auto members = [&](size_t at) { return PoolCode::read(members_.data(), at); };
    for (size_t c = phase.first; c < phase.last; ++c) {
      if (!splitter_.splits(c) || (focus_ != kNoRow && !splitter_.survives(c, focus))) continue;
      size_t kept = 0;
      for (size_t w = 0; w < words_for(size); ++w)
        kept += count_bits(members_[w] = splitter_.survivors(c, w));
      members_[words_for(size)] = 0;
      post<Isa>(members, kept, share(weights[c]));
    }
    return count;
  }

  template <class Isa>
  size_t expand_small(size_t size, Phase phase, size_t focus, u64 held) {
    const size_t count = children_.find(splitter_, size, phase);
    const auto share = part(held, size, children_.total());
    Child *const first = children_.data(), *last = first + count;
    if (focus_ != kNoRow)
      last =
          std::remove_if(first, last, [&](Child child) { return !(child.members >> focus & 1); });
    if (code_.set_words > 1 && size > code_.per_word + 1) last = post_long<Isa>(first, last, share);

    parent_.template with_short_keys<Isa>([&](auto key_of) {
      post_all(first, last, share, [=](u64 members) { return std::array{key_of(members)}; });
    });
    return count;
  }

  // Posts the children whose keys take several words, and returns the end of the others. Sorting
  // them first spares a branch that cannot be predicted.
  template <class Isa, class Share>
  Child* post_long(Child* first, Child* last, Share share) {
    Child *shorter = first, *longer = long_children_.data();
    for (const size_t per_word = code_.per_word; first != last; ++first) {
      const size_t is_long = count_bits(first->members) > per_word;
      std::memcpy(longer, first, sizeof(Child));
      std::memcpy(shorter, longer, sizeof(Child));
      longer += is_long;
      shorter += 1 - is_long;
    }
    const Child* const begin = long_children_.data();
    if (code_.set_words == 2) post_sets<Isa, 2>(begin, longer, share);
    else if (code_.set_words == 3) post_sets<Isa, 3>(begin, longer, share);
    else
      for (const Child* child = begin; child != longer; ++child)
        post<Isa>([members = child->members](size_t at) { return members >> at % 64; },
                  count_bits(child->members), share(child->weight));
    return shorter;
  }

  // With so few rows, every key of several words is a bitset.
  template <class Isa, size_t words, class Share>
  void post_sets(const Child* child, const Child* last, Share share) {
    post_all(child, last, share, parent_.template set_keys<Isa, words>());
  }

  // `key_of` turns members into an array of words.
  template <class Share, class KeyOf>
  void post_all(const Child* child, const Child* last, Share share, KeyOf key_of) {
    for (; child != last; ++child) {
      const auto key = key_of(child->members);
      constexpr size_t words = std::tuple_size_v<decltype(key)>;
      Mailbox& box = outbox_.boxes_for(key.data(), Fixed<words>())[count_bits(child->members)];
      u64* const letter = box.append(Fixed<1 + words>());
      letter[0] = share(child->weight);
      copy_words(key.data(), Fixed<words>(), letter + 1);
    }
  }

  template <class Isa, class Members>
  void post(Members members, size_t kept, u64 mass) {
    u64* const key = key_.data();
    std::fill_n(key, kPaddedKey, 0);
    parent_.template write_key<Isa>(members, kept, key);
    const auto send = [&, words = code_.words(kept)](auto padded) {
      const bool unsorted = kept > kLargestSorted;
      Mailbox& box = outbox_.boxes_for(key, padded)[unsorted ? kLargestSorted + 1 : kept];
      u64* letter = box.append(unsorted + 1 + words);
      if (unsorted) *letter++ = kept;
      letter[0] = mass;
      copy_words(key, padded, letter + 1);
    };
    if (code_.words(kept) <= kPaddedKey) send(Fixed<kPaddedKey>());
    else send(code_.words(kept));
  }

  const Form& form_;
  const PoolCode code_;
  Arithmetic& numbers_;
  const u32 focus_;
  Limits& limits_;
  Pace pace_;
  Flow flow_;
  Splitter splitter_;
  Children<Arithmetic> children_;
  Parent parent_;
  size_t cursor_ = 0;
  Pool pool_;
  Array<u64> members_, key_;
  Array<Child> long_children_;
  Outbox outbox_, sent_;
};

// Returns the number of shards, each of which takes memory however few the pools are.
size_t shards_for(const Form& form, const Limits& limits) {
  return threads_that_fit(limits, std::min(limits.threads, kMostShards), [&](size_t shards) {
    // A box grows to twice its mail.
    const size_t outbox = Outbox::bytes(form.rows, shards) + 2 * kBatchWords * sizeof(u64);
    // Per row there is a table, a few words, and a bit for each column.
    return 2 * outbox + form.rows * (sizeof(PoolTable) + 4 * sizeof(u64) + form.columns / 8);
  });
}

template <class Flow, class Arithmetic>
Masses<Arithmetic> sweep_by(const Form& form, Arithmetic& numbers, const Scope& scope,
                            Limits& limits) {
  const Cuts cuts(form, limits);
  const typename Flow::Shared shared(form, numbers, limits);
  const bool small = form.rows < 12 || form.columns < 8 || !Arithmetic::kThreaded;
  Team team(limits, small ? 1 : shards_for(form, limits));
  Array<std::unique_ptr<Shard<Arithmetic, Flow>>> shards;
  for (unsigned s = 0; s < team.size; ++s)
    shards.push_back(std::make_unique<Shard<Arithmetic, Flow>>(cuts, shared, numbers, scope.focus,
                                                               team.size, limits));
  shards[0]->start_with_everyone();

  bool started = false;
  for (size_t size = form.rows; size;) {
    size_t waiting = 0, expanded = 0;
    for (auto& shard : shards) waiting += shard->waiting(size), expanded += shard->expanded;
    if (expanded > scope.most_pools) throw Stop::work;
    if (!waiting) {
      --size;
      continue;
    }
    started |= waiting * size * form.columns >= kWorthStarting;
    const auto round = [&](unsigned s) {
      shards[s]->receive(shards, s, size);
      shards[s]->expand_batch(size);
    };
    if (started && waiting >= kWorthThreads) team.run(round);
    else
      for (unsigned s = 0; s < team.size; ++s) round(s);
    for (auto& shard : shards) shard->send();
  }

  Masses<Arithmetic> masses = std::move(shards[0]->masses);
  for (unsigned s = 1; s < team.size; ++s)
    for (size_t row = 0; row < form.rows; ++row)
      masses[row] = numbers.add(masses[row], shards[s]->masses[row]);
  return masses;
}

}  // namespace

template <class Arithmetic>
Masses<Arithmetic> sweep(const Form& form, Arithmetic& numbers, const Scope& scope,
                         Limits& limits) {
  return form.depth ? sweep_by<TruncatedFlow<Arithmetic>>(form, numbers, scope, limits)
                    : sweep_by<FullFlow<Arithmetic>>(form, numbers, scope, limits);
}

LEXPROB_ENGINE(sweep)

}  // namespace lexprob

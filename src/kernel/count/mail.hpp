// Mass on its way to a pool, sorted by the shard that owns the pool and by the pool's size.
#pragma once

#include "support/bits.hpp"

namespace lexprob {

// Each size up to this has a box per shard. Larger pools share the next box, where the size stands
// before each letter.
constexpr size_t kLargestSorted = 64;

// Keys of up to this many words are summed and copied as if that long, which spares a branch.
constexpr size_t kPaddedKey = 4;

class alignas(64) Mailbox {
 public:
  // A box that has had any mail keeps room for this many more words.
  static constexpr size_t kLeastWords = 62;

  const u64* begin() const { return words_.data(); }
  const u64* end() const { return end_; }
  void clear() { end_ = words_.data(); }

  // Returns where to write a letter of `count` words. Padding may be written past them.
  template <class Count>
  u64* append(Count count) {
    const bool full = count <= kSlack ? end_ >= limit_ : limit_ - end_ < std::ptrdiff_t(count);
    if (__builtin_expect(full, 0)) grow(count);
    return std::exchange(end_, end_ + count);
  }

 private:
  static constexpr size_t kSlack = 2 + kPaddedKey;

  [[gnu::noinline]] void grow(size_t more) {
    const size_t used = end() - begin();
    Buffer<u64> larger(2 * used + more + kLeastWords);
    std::copy(begin(), end(), larger.data());
    words_ = std::move(larger);
    end_ = words_.data() + used;
    limit_ = words_.data() + words_.size() - kSlack;
  }

  u64 *end_ = nullptr, *limit_ = nullptr;
  Buffer<u64> words_;
};

// One sender's boxes for all shards.
class Outbox {
 public:
  Outbox(size_t rows, size_t shards)
      : sizes_(sizes_for(rows)), boxes_(sizes_ * shards), routes_(kRoutes) {
    for (size_t route = 0, shard = 0; route < kRoutes; ++route) {
      routes_[route] = &boxes_[shard * sizes_];
      shard = shard + 1 < shards ? shard + 1 : 0;
    }
  }

  // Returns about what an outbox holds once each of its boxes has had a letter.
  static size_t bytes(size_t rows, size_t shards) {
    return sizes_for(rows) * shards * (sizeof(Mailbox) + Mailbox::kLeastWords * sizeof(u64));
  }

  const Mailbox& box(size_t shard, size_t size) const { return boxes_[shard * sizes_ + size]; }
  // Returns how many words are in the boxes that may hold pools of this size.
  size_t words_for(size_t size) const {
    size_t words = 0;
    for (size_t at = std::min(size, sizes_ - 1); at < boxes_.size(); at += sizes_)
      words += boxes_[at].end() - boxes_[at].begin();
    return words;
  }
  void clear() {
    for (Mailbox& box : boxes_) box.clear();
  }

  // Returns the boxes of the shard that owns a key, by size. Any even spread will do, so this costs
  // less than the hash that the tables use.
  template <class Count>
  Mailbox* boxes_for(const u64* key, Count words) const {
    u64 sum = key[0];
    for (size_t w = 1; w < words; ++w) sum += key[w], keep_loop();
    return routes_[sum * 0xD1B54A32D192ED03u >> 56];
  }

 private:
  static constexpr size_t kRoutes = 256;

  static size_t sizes_for(size_t rows) { return std::min(rows, kLargestSorted + 1) + 1; }

  size_t sizes_;
  Array<Mailbox> boxes_;
  Array<Mailbox*> routes_;
};

}  // namespace lexprob

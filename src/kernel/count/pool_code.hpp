// Pools as short keys. No key of a table is all zeros.
#pragma once

#include <algorithm>
#include <array>

#include "support/bits.hpp"

namespace lexprob {

// A pool is a packed list of its rows where that is at most half as long as a bitset. Its size
// settles which. Among 200 rows a bitset has four words and a row eight bits, so pools of up to 16
// are lists, and {3, 17, 160} is the one word 0xA0'11'03.
struct PoolCode {
  explicit PoolCode(size_t rows)
      : bits(highest_bit(std::max<size_t>(rows, 2) - 1) + 1),
        per_word(64 / bits),
        set_words(words_for(rows)),
        longest_list(set_words / 2 * 64 / bits),
        field((u64{1} << bits) - 1) {}

  bool is_list(size_t size) const { return size <= longest_list; }
  size_t words(size_t size) const { return is_list(size) ? words_for(size * bits) : set_words; }

  void decode(const u64* key, size_t size, u32* pool) const {
    if (!is_list(size)) return for_each_bit(key, set_words, [&](u32 row) { *pool++ = row; });
    const size_t step = bits, mask = field;
    if (size <= per_word)
      for (u64 k = 0, rest = key[0]; k < size; ++k, rest >>= step) pool[k] = rest & mask;
    else
      for (size_t k = 0, at = 0; k < size; ++k, at += step) pool[k] = read(key, at) & mask;
  }

  // Returns the 64 bits from bit `at` on. It reads one word past that bit.
  static u64 read(const u64* words, size_t at) {
    return words[at / 64] >> at % 64 | words[at / 64 + 1] << 1 << (63 - at % 64);
  }

  const size_t bits, per_word, set_words, longest_list;
  const u64 field;
};

// Holds one pool in both codes, so that the key of a child is a few bit operations on either.
// A child is given by its members: bit k says whether the pool's member k is in it.
//
// Take the members 101 of the pool {1, 4, 6}. Depositing them in the set bits of its bitset
// 0101'0010 gives 0100'0010, the bitset of {1, 6}. In a list of eight bits a row, they stand for
// the fields 0xFF'00'FF, and extracting those from 0x06'04'01 gives 0x06'01.
class Parent {
 public:
  explicit Parent(size_t rows) : code_(rows) {
    if (!code_.longest_list) return;
    list_.resize(rows / code_.per_word + 1);
    fields_.resize(size_t{1} << code_.per_word);
    for (size_t members = 1; members < fields_.size(); ++members)
      fields_[members] = fields_[members / 2] << code_.bits | (members % 2) * code_.field;
  }

  // `key` has to outlive its children.
  void assign(const u64* key, const u32* pool, size_t size) {
    const PoolCode code = code_;
    key_ = key;
    chunks_ = 0;
    if (size <= code.per_word || !code.longest_list) return;
    for (size_t first = 0; first < size; first += code.per_word) {
      u64 packed = 0;
      for (size_t k = std::min(first + code.per_word, size); k-- > first; keep_loop())
        packed = packed << code.bits | pool[k];
      list_[chunks_++] = packed;
    }
  }

  // Calls `use` with a function from members to their key, for children that fit one word.
  template <class Isa, class Use>
  void with_short_keys(Use use) const {
    const u64 *const fields = fields_.data(), *const list = list_.data(), own = key_[0];
    if (!code_.longest_list) return use([own](u64 members) { return Isa::deposit(members, own); });
    if (!chunks_) return use([=](u64 members) { return Isa::extract(own, fields[members]); });
    const u64 per_word = code_.per_word, one_chunk = fields_.size() - 1;
    const auto pack = [=](u64 members, auto chunks) {
      u64 key = 0;
      for (size_t chunk = 0, at = 0; chunk < chunks; ++chunk, members >>= per_word) {
        const u64 kept = fields[members & one_chunk];
        key |= Isa::extract(list[chunk], kept) << at % 64;
        at += count_bits(kept);
      }
      return key;
    };
    if (chunks_ == 2) return use([=](u64 members) { return pack(members, Fixed<2>()); });
    use([=, chunks = chunks_](u64 members) { return pack(members, chunks); });
  }

  // Returns a function from members to their bitset, if the pool is a bitset of at most 64 rows.
  template <class Isa, size_t words>
  auto set_keys() const {
    std::array<u64, words> set, starts;
    for (size_t w = 0, at = 0; w < words; at += count_bits(set[w++]))
      set[w] = key_[w], starts[w] = at;
    return [=](u64 members) {
      std::array<u64, words> key;
      for (size_t w = 0; w < words; ++w) key[w] = Isa::deposit(members >> starts[w] % 64, set[w]);
      return key;
    };
  }

  // Writes the key of any child of a pool that does not fit one word. `members(at)` gives the bits
  // from `at` on, and `key` has a word to spare.
  template <class Isa, class Members>
  void write_key(Members members, size_t kept, u64* __restrict key) const {
    const PoolCode code = code_;
    if (!code.is_list(kept)) {
      for (size_t w = 0, at = 0; w < code.set_words; at += count_bits(key_[w++]))
        key[w] = Isa::deposit(members(at), key_[w]);
      return;
    }
    // Each chunk's rows are appended at bit `at`. If that is 56 and they take 24 bits, then 8 fill
    // this word, and the other 16 start the next.
    u64 word = 0;
    for (size_t chunk = 0, at = 0; chunk < chunks_; ++chunk) {
      const u64 fields = fields_[members(chunk * code.per_word) & (fields_.size() - 1)];
      const u64 part = Isa::extract(list_[chunk], fields);
      const size_t next = at + count_bits(fields);
      key[at / 64] = word |= part << at % 64;
      word = next / 64 == at / 64 ? word : part >> 1 >> (63 - at % 64);
      key[(at = next) / 64] = word;
    }
  }

 private:
  const PoolCode code_;
  const u64* key_ = nullptr;
  Array<u64> list_;    // In chunks of `per_word` rows, a word each.
  Array<u64> fields_;  // For the members of a chunk, the bits that hold them.
  size_t chunks_ = 0;
};

}  // namespace lexprob

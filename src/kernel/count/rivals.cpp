#include "count/rivals.hpp"

namespace lexprob {
namespace {

template <class Rank>
void compare(const Rank* own, const Rank* theirs, size_t first, size_t last, u64* wins,
             u64* losses) {
  for (size_t c = first; c < last;) {
    const size_t w = c / 64;
    u64 better = 0, worse = 0;
    for (; c < std::min(last, 64 * w + 64); ++c) {
      better |= u64(own[c] > theirs[c]) << c % 64;
      worse |= u64(own[c] < theirs[c]) << c % 64;
    }
    wins[w] = better;
    losses[w] = worse;
  }
}

size_t count_all(const u64* set, size_t words) {
  size_t count = 0;
  for (size_t w = 0; w < words; ++w) count += count_bits(set[w]);
  return count;
}

}  // namespace

Rivals::Rivals(const Form& form, u32 row, Limits& limits) : words(words_for(form.columns)) {
  Pace pace(limits);
  struct Candidate {
    std::ptrdiff_t ease;  // Wins minus losses, so a rival comes before all that it subsumes.
    u32 row, probe;       // The probe is a word that holds one of its wins.
  };
  Array<Candidate> candidates, kept;
  Buffer<u64> all(2 * form.rows * words + 1);
  vectorized([&](auto) {
    for (u32 rival = 0; rival < form.rows; ++rival, pace.spend(form.columns)) {
      u64 *const wins = &all[2 * rival * words], *const losses = wins + words;
      form.with_ranks([&](const auto* ranks) {
        const auto *own = ranks + row * form.columns, *theirs = ranks + rival * form.columns;
        // The first phase in which the two differ settles who gets past whom.
        const Phase phase = form.first_phase([&](size_t c) { return own[c] != theirs[c]; });
        compare(own, theirs, phase.first, phase.last, wins, losses);
      });
      const size_t won = count_all(wins, words), lost = count_all(losses, words);
      u32 probe = 0;
      while (won && !wins[probe]) ++probe;
      if (lost) candidates.push_back({std::ptrdiff_t(won - lost), rival, probe});
    }
  });
  sort_stably(candidates.begin(), candidates.end(),
              [](const Candidate& a, const Candidate& b) { return a.ease < b.ease; });

  // Whoever gets past a rival gets past one with the same wins or more and no other losses.
  Array<u64> probes;
  for (const Candidate& candidate : candidates) {
    pace.spend(count + words);
    const u64* const own = &all[2 * candidate.row * words];
    bool subsumed = false;
    for (size_t k = 0; k < count && !subsumed; ++k) {
      if (probes[k] & ~own[kept[k].probe]) continue;
      u64 extra = 0;
      for (size_t w = 0; w < words && !extra; ++w)
        extra = (wins(k)[w] & ~own[w]) | (own[words + w] & ~losses(k)[w]);
      subsumed = !extra;
    }
    if (subsumed) continue;
    sets.reserve(2 * (count + 1) * words);
    std::copy_n(own, 2 * words, &sets[2 * count++ * words]);
    kept.push_back(candidate);
    probes.push_back(own[candidate.probe]);
  }
}

}  // namespace lexprob

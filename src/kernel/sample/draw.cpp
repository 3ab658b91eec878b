// Many independent selections, on all threads.
#include <tuple>

#include "sample/sample.hpp"
#include "sample/selector.hpp"
#include "support/team.hpp"

namespace lexprob {
namespace {

constexpr size_t kChunk = 256;

// Calls `run(selector, entrants, thread, first, size)` for each chunk of `count` selections in all.
// `entrants` is a bitset of all rows.
template <class Run>
void in_chunks(const Form& form, u64 count, Team& team, Limits& limits, Run run) {
  const Leaders leaders(form, limits);
  const Array<u64> entrants = all_bits(form.rows);
  Dispenser chunks((count + kChunk - 1) / kChunk);
  team.run([&](unsigned thread) {
    form.with_ranks([&](const auto* ranks) {
      vectorized([&](auto) {
        Selector selector(form, ranks, leaders, limits);
        for (size_t chunk; chunks.next(chunk);) {
          const size_t size = std::min<u64>(kChunk, count - chunk * kChunk);
          run(selector, entrants.data(), thread, chunk * kChunk, size);
          limits.advance(size);
        }
      });
    });
  });
}

// A dynamic cut is that of one pool, and the leaders have the whole population's.
size_t steps_led(const Form& form) { return form.dynamic ? 1 : SIZE_MAX; }

}  // namespace

Array<u64> count_wins(const Form& form, u64 count, u64 seed, Limits& limits) {
  Team team(limits, threads_for(limits, count * 400.0));
  Buffer<u64> tallies(team.size * form.rows);
  try {
    in_chunks(form, count, team, limits,
              [&](auto& selector, const u64* entrants, unsigned thread, u64 first, size_t size) {
                Random random(seed, first / kChunk);
                selector.reset_shuffle();
                u64* const wins = &tallies[thread * form.rows];
                for (size_t k = 0; k < size; ++k)
                  ++wins[selector.select(entrants, form.rows, steps_led(form), random)];
              });
  } catch (Stop stop) {
    if (stop != Stop::time) throw;
  }
  Array<u64> wins(form.rows);
  for (size_t at = 0; at < tallies.size(); ++at) wins[at % form.rows] += tallies[at];
  return wins;
}

Array<u32> draw_orderings(const Form& form, size_t count, u64 seed, bool runners_up,
                          Limits& limits) {
  Array<u32> rows(count * (1 + runners_up));
  Team team(limits, threads_for(limits, count * 400.0));
  in_chunks(form, count, team, limits,
            [&](auto& selector, const u64* entrants, unsigned, u64 first, size_t size) {
              for (u64 k = first; k < first + size; ++k) {
                Random random(seed, k);
                selector.reset_shuffle();
                if (!runners_up)
                  rows[k] = selector.select(entrants, form.rows, steps_led(form), random);
                else
                  std::tie(rows[2 * k], rows[2 * k + 1]) =
                      selector.select_two(entrants, form.rows, random);
              }
            });
  return rows;
}

}  // namespace lexprob

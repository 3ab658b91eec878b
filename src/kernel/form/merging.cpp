// Merges the levels, rows and columns that the rule cannot tell apart.
#include <cmath>
#include <numeric>

#include "form/form.hpp"
#include "support/numbering.hpp"

namespace lexprob {
namespace {

// Merges equal rows in place, and returns where each row went.
Array<u32> merge_rows(Form& form, Pace& pace) {
  const size_t length = form.columns * form.width;
  u8* const cells = form.ranks.data();
  Numbering classes(form.rows);
  Array<u32> moved(form.rows);
  for (size_t row = 0; row < form.rows; ++row) {
    pace.spend(length / 4 + 16);
    const u8* const own = cells + row * length;
    u64 hash = mix(1, form.tiers[row]), word;
    size_t at = 0;
    for (; at + 8 <= length; at += 8) std::memcpy(&word, own + at, 8), hash = mix(hash, word);
    for (word = 0; at < length; ++at) word = word << 8 | own[at];
    const u32 known = classes.count;
    const u32 to = moved[row] = classes.find_or_add(mix(hash, word), [&](u32 other) {
      return form.tiers[other] == form.tiers[row] && !memcmp(cells + other * length, own, length);
    });
    if (to == known && to != row) {
      std::memcpy(cells + to * length, own, length);
      form.tiers[to] = form.tiers[row];
    }
  }
  form.tiers.resize(form.rows = classes.count);
  return moved;
}

// Copies `rows` of `from` to `to`, which may be the same form, with each rank replaced by its
// entry in `new_ranks`. `offsets` are those of the new ranks.
void rerank(const Form& from, const Pool& rows, const Array<u32>& new_ranks, Array<size_t> offsets,
            Form& to, Pace& pace) {
  Form fresh;
  fresh.rows = rows.size();
  const size_t columns = fresh.columns = from.columns;
  size_t most = 0;
  for (size_t c = 0; c < columns; ++c) most = std::max(most, offsets[c + 1] - offsets[c]);
  fresh.allocate(most);
  from.with_ranks([&](auto* old_cells) {
    fresh.with_ranks([&](auto* cells) {
      const size_t* const starts = from.offsets.data();
      const u32* const table = new_ranks.data();
      for (u32 row : rows) {
        pace.spend(columns);
        const auto* own = old_cells + row * columns;
        for (size_t c = 0, m = columns; c < m; ++c) *cells++ = table[starts[c] + own[c]];
      }
    });
  });
  to.rows = fresh.rows;
  to.columns = columns;
  to.width = fresh.width;
  to.ranks = std::move(fresh.ranks);
  to.offsets = std::move(offsets);
}

// Static MADCAP tells three levels apart: failing, passing, and the population's best.
void merge_static_levels(Form& form, Pace& pace) {
  Array<u32> new_ranks(form.floors.size()), floors, strict_floors;
  Array<size_t> offsets{0};
  for (size_t c = 0; c < form.columns; ++c) {
    u32* const ranks = new_ranks.data() + form.offsets[c];
    for (u32 r = 0; r < form.levels(c); ++r) {
      const u32 floor = form.floors[form.offsets[c] + r];
      const u32 strict = form.strict_floors[form.offsets[c] + r];
      const bool starts = floor == r || strict == r;
      ranks[r] = floors.size() - offsets[c] - !starts;
      if (starts) floors.push_back(ranks[floor]), strict_floors.push_back(ranks[strict]);
    }
    offsets.push_back(floors.size());
  }
  rerank(form, form.everyone(), new_ranks, std::move(offsets), form, pace);
  form.floors = std::move(floors);
  form.strict_floors = std::move(strict_floors);
}

// Where floors cut a column into classes that tie within and never across, the classes are its
// real levels. Static epsilon is always so, and thus becomes plain lexicase.
// Returns whether any levels may have merged.
bool merge_levels(Form& form, Pace& pace) {
  if (!form.strict_floors.empty()) return merge_static_levels(form, pace), true;
  if (form.floors.empty() || !form.spent_is_idle()) return false;
  Array<bool> in_classes(form.columns);
  Array<size_t> offsets{0};
  for (size_t c = 0; c < form.columns; ++c) {
    const u32* const floors = form.floors.data() + form.offsets[c];
    size_t classes = 0, crossings = 0;
    for (u32 r = 0; r < form.levels(c); ++r)
      classes += floors[r] == r, crossings += floors[floors[r]] != floors[r];
    in_classes[c] = !crossings;
    offsets.push_back(offsets.back() + (crossings ? form.levels(c) : classes));
  }
  const bool fewer = offsets.back() < form.floors.size();
  if (fewer) {
    Array<u32> new_ranks(form.floors.size());
    size_t kept = 0;
    for (size_t c = 0; c < form.columns; ++c)
      for (u32 r = 0; r < form.levels(c); ++r) {
        const u32 floor = form.floors[form.offsets[c] + r], next = kept - offsets[c];
        if (!in_classes[c] || floor == r) form.floors[kept++] = in_classes[c] ? next : floor;
        new_ranks[form.offsets[c] + r] = kept - offsets[c] - 1;
      }
    form.floors.resize(kept);
    rerank(form, form.everyone(), new_ranks, std::move(offsets), form, pace);
  }
  if (!std::count(in_classes.begin(), in_classes.end(), false)) form.floors = Array<u32>();
  return fewer;
}

template <class T>
void keep_entries(Array<T>& table, const Form& form, const Array<u32>& columns) {
  if (table.empty()) return;
  Array<T> kept;
  for (u32 c : columns)
    kept.insert(kept.end(), table.begin() + form.offsets[c], table.begin() + form.offsets[c + 1]);
  table = std::move(kept);
}

void keep_columns(Form& form, const Array<u32>& kept, Pace& pace) {
  if (kept.size() == form.columns && std::is_sorted(kept.begin(), kept.end())) return;
  form.with_ranks([&](auto* cells) {
    Array<std::decay_t<decltype(*cells)>> line(kept.size());
    for (size_t row = 0; row < form.rows; ++row) {
      pace.spend(kept.size());
      const auto* own = cells + row * form.columns;
      std::transform(kept.begin(), kept.end(), line.begin(), [own](u32 c) { return own[c]; });
      std::copy(line.begin(), line.end(), cells + row * kept.size());
    }
  });
  keep_entries(form.floors, form, kept);
  keep_entries(form.strict_floors, form, kept);
  keep_entries(form.values, form, kept);
  keep_entries(form.residues, form, kept);
  Array<size_t> offsets{0};
  Array<Precision> precisions;
  for (u32 c : kept) {
    offsets.push_back(offsets.back() + form.levels(c));
    if (form.dynamic) precisions.push_back(form.precisions[c]);
  }
  form.precisions = std::move(precisions);
  form.offsets = std::move(offsets);
  form.columns = kept.size();
}

bool equal_columns(const Form& form, size_t a, size_t b) {
  if (form.levels(a) != form.levels(b)) return false;
  const u32* floors = form.floors.data();
  if (!form.floors.empty() &&
      !std::equal(floors + form.offsets[a], floors + form.offsets[a + 1], floors + form.offsets[b]))
    return false;
  return form.with_ranks([&](auto* cells) {
    for (size_t row = 0; row < form.rows; ++row, cells += form.columns)
      if (cells[a] != cells[b]) return false;
    return true;
  });
}

// Sorts the columns into one phase for each value in `turns`, the lowest first. Where the rule
// allows, it merges the equal columns of a phase.
void merge_columns(Form& form, const Array<u64>& turns, Pace& pace) {
  const size_t columns = form.columns;
  Array<u32> hashes(columns), kept, moved(columns), order(columns);
  form.with_ranks([&](auto* cells) {
    for (size_t row = 0; row < form.rows; ++row, cells += columns) {
      pace.spend(columns);
      for (size_t c = 0; c < columns; ++c) {
        const u32 sum = (hashes[c] + cells[c] + 1) * 0x9E3779B1u;
        hashes[c] = sum ^ sum >> 15;
      }
    }
  });
  Numbering classes(columns);
  Array<double> weights;
  kept.reserve(columns);
  weights.reserve(columns);
  std::iota(order.begin(), order.end(), 0);
  if (!std::is_sorted(turns.begin(), turns.end()))
    sort_stably(order.begin(), order.end(), [&](u32 a, u32 b) { return turns[a] < turns[b]; });
  form.phases.assign(1, {0, 0});
  for (u32 c : order) {
    if (!kept.empty() && turns[c] != turns[kept.back()]) form.phases.push_back({kept.size(), 0});
    const auto is_same = [&](u32 k) {
      pace.spend(form.rows);
      return turns[kept[k]] == turns[c] && equal_columns(form, kept[k], c);
    };
    const u64 hash = turns[c] << 32 | hashes[c];
    moved[c] = form.pool_is_state() ? classes.find_or_add(hash, is_same) : kept.size();
    if (moved[c] == kept.size()) kept.push_back(c), weights.push_back(0);
    weights[moved[c]] += form.weights[c];
    form.phases.back().last = kept.size();
  }
  for (u32& column : form.column_of) column = moved[column];
  form.weights = std::move(weights);
  keep_columns(form, kept, pace);
}

Array<u32> tally(const Array<u32>& row_of, size_t rows) {
  Array<u32> counts(rows);
  for (u32 row : row_of) ++counts[row];
  return counts;
}

// Returns the ranks and floors of some rows, without the levels that none of them has.
Form ranks_of(const Form& form, const Pool& rows, Pace& pace) {
  Array<u32> new_ranks(form.offsets.back());
  form.with_ranks([&](auto* cells) {
    for (u32 row : rows)
      for (size_t c = 0; c < form.columns; ++c)
        new_ranks[form.offsets[c] + cells[row * form.columns + c]] = 1;
  });
  Array<size_t> offsets(form.columns + 1);
  Form part;
  for (size_t c = 0; c < form.columns; ++c) {
    u32 levels = 0;
    for (size_t at = form.offsets[c]; at < form.offsets[c + 1]; ++at) {
      if (!std::exchange(new_ranks[at], levels)) continue;
      ++levels;
      if (!form.floors.empty()) part.floors.push_back(new_ranks[form.offsets[c] + form.floors[at]]);
    }
    offsets[c + 1] = offsets[c] + levels;
  }
  rerank(form, rows, new_ranks, std::move(offsets), part, pace);
  return part;
}

}  // namespace

void merge(Form& form, Array<u32> tiers, bool distinct, const Array<double>& weights,
           const Array<u32>& priorities, Limits& limits) {
  Pace pace(limits);
  if (!form.dynamic) form.values = Array<double>();
  form.tiers = std::move(tiers);
  form.tiers.resize(form.rows);
  form.row_of = merge_rows(form, pace);
  form.tickets = form.copies = tally(form.row_of, form.rows);
  form.divisors.resize(form.row_of.size());
  for (size_t i = 0; i < form.row_of.size(); ++i) form.divisors[i] = form.copies[form.row_of[i]];
  if (distinct) form.tickets.assign(form.rows, 1);

  if (merge_levels(form, pace)) {
    const Array<u32> moved = merge_rows(form, pace);
    for (u32& row : form.row_of) row = moved[row];
    form.copies = tally(form.row_of, form.rows);
    form.tickets = distinct ? tally(moved, form.rows) : form.copies;
    for (size_t i = 0; i < form.row_of.size(); ++i)
      form.divisors[i] = form.tickets[form.row_of[i]] * (distinct ? form.divisors[i] : 1);
  }

  form.column_of.resize(form.columns);
  std::iota(form.column_of.begin(), form.column_of.end(), 0);
  form.weighted = !weights.empty();
  form.weights.assign(form.columns, 1);
  Array<u64> turns(form.columns);
  for (size_t c = 0; c < priorities.size(); ++c) turns[c] = 2 * u64{priorities[c]};
  double unit = INFINITY;
  for (double weight : weights) unit = weight > 0 ? std::min(unit, weight) : unit;
  // Those of weight zero follow the others of their priority, and weigh the same among themselves.
  for (size_t c = 0; c < weights.size(); ++c) {
    if (weights[c] > 0) form.weights[c] = weights[c] / unit;
    else ++turns[c];
  }
  merge_columns(form, turns, pace);
}

void keep_rows(Form& form, const Pool& rows, Limits& limits) {
  Pace pace(limits);
  Form part = ranks_of(form, rows, pace);
  part.mads = std::move(form.mads);
  part.has_nan = form.has_nan;
  form = std::move(part);
}

Form restrict_to(const Form& form, const Pool& rows, Limits& limits) {
  Pace pace(limits);
  Form part = ranks_of(form, rows, pace);
  Array<u64> turns(form.columns);
  for (size_t c = 0; c < form.columns; ++c) turns[c] = form.phase_of(c).first;
  for (u32 row : rows) {
    part.copies.push_back(form.copies[row]);
    part.tickets.push_back(form.tickets[row]);
    part.tiers.push_back(form.tiers[row]);
  }
  part.column_of = form.column_of;
  part.weights = form.weights;
  part.weighted = form.weighted;
  part.mads = form.mads;
  merge_levels(part, pace);
  merge_columns(part, turns, pace);
  return part;
}

}  // namespace lexprob

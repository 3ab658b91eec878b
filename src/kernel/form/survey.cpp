#include "form/survey.hpp"

namespace lexprob {

Survey::Survey(const Form& form, Pace& pace) : form_(form), pace_(pace), stepper_(form) {
  for (auto* table : {&best_, &cuts_[0], &cuts_[1], &tied_, &kept_[0], &kept_[1]})
    table->resize(form.columns + kPadding);
}

template <class Pass>
void Survey::pass(Pass pass) {
  pace_.spend(pass_cost(form_, pool_->size()));
  with_lanes(form_, pass);
}

void Survey::glance(const Pool& pool) {
  pool_ = &pool;
  pass([&](auto isa, const auto* ranks, auto typed) {
    find_highest<decltype(isa)>(ranks, form_.columns, pool.data(), pool.size(), typed(best_));
    if (form_.spent_is_idle()) return;
    count_kept<decltype(isa)>(ranks, form_.columns, pool.data(), pool.size(), typed(best_),
                              tied_.data());
  });
}

bool Survey::list(const u64* unused, Array<Option>& options, Array<Step>& idle) {
  const Pool& pool = *pool_;
  const Phase phase = form_.first_phase([&](size_t c) { return has_bit(unused, c); });
  options.clear();
  for (int lenient = !form_.madcap(); lenient < 2; ++lenient)
    pass([&](auto isa, const auto* ranks, auto typed) {
      auto* const cuts = typed(cuts_[lenient]);
      pace_.spend(16 * form_.columns);
      form_.prefetch_floors(typed(best_));
      for (size_t c = phase.first; c < phase.last; ++c) {
        if (!has_bit(unused, c)) cuts[c] = 0;
        else if (!form_.dynamic || !lenient || !varies(c))
          cuts[c] = form_.floor(c, typed(best_)[c], lenient);
        else
          pace_.spend(8 * pool.size() + 128),
              cuts[c] = stepper_.cut(pool.data(), pool.size(), c, true);
      }
      u32* const kept = kept_[lenient].data();
      count_kept<decltype(isa)>(ranks, form_.columns, pool.data(), pool.size(), cuts, kept);
      for (u32 c = phase.first; c < phase.last; ++c)
        if (kept[c] < pool.size()) options.push_back({{c, bool(lenient)}, cuts[c], kept[c]});
    });

  idle.clear();
  bool all_idle = true;
  for (u32 c = phase.first; c < phase.last; ++c) {
    if (!has_bit(unused, c)) continue;
    if (kept_[1][c] == pool.size()) idle.push_back({c, true});
    else if (form_.madcap() && kept_[0][c] == pool.size()) idle.push_back({c, false});
    else all_idle = false;
  }
  return all_idle;
}

Pool Survey::leaders() {
  Pool leaders;
  Array<u32> reached(form_.columns);
  pass([&](auto, const auto* ranks, auto typed) {
    const size_t columns = form_.columns;
    const auto* const best = typed(best_);
    auto* const led = typed(reached);
    for (u32 row : *pool_) {
      const auto* const own = ranks + row * columns;
      std::decay_t<decltype(*own)> leads = 0;
      for (size_t c = 0; c < columns; ++c) leads |= (own[c] == best[c]) & !led[c];
      if (!leads) continue;
      leaders.push_back(row);
      for (size_t c = 0; c < columns; ++c) led[c] |= own[c] == best[c];
    }
  });
  return leaders;
}

}  // namespace lexprob

// Tries to count single rows exactly, side by side, each within a small limit of its own.
#include "count/job.hpp"
#include "sample/sample.hpp"
#include "support/team.hpp"

namespace lexprob {

Array<double> count_rows(const Form& form, const std::string& engine, const Array<Order>& orders,
                         Limits& limits) {
  // Each try gets the same memory for any number of threads, so that it ends the same way.
  constexpr size_t kMostThreads = 16;
  const size_t memory = limits.memory.spare() / kMostThreads;
  Array<double> chances(orders.size(), NAN);
  Dispenser turns(orders.size());
  const auto count = [&](const Order& order) -> double {
    Limits own(std::min(order.seconds, limits.seconds - limits.elapsed()), memory, 1,
               [&](u64) { limits.check(); });
    try {
      const Job job(form, engine, order.row, double(order.most), own);
      Floats numbers(job.form());
      return Floats::probability(job.run(numbers, own)[order.row]);
    } catch (Stop) {
      return NAN;
    }
  };
  try {
    Team(limits, std::min({size_t{limits.threads}, kMostThreads, orders.size()}))
        .run([&](unsigned) {
          for (size_t k; turns.next(k); limits.check()) chances[k] = count(orders[k]);
        });
  } catch (Stop stop) {
    if (stop != Stop::time) throw;
  }
  return chances;
}

}  // namespace lexprob

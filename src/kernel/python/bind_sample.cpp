#include "decide/decide.hpp"
#include "python/binding.hpp"
#include "sample/sample.hpp"

namespace lexprob {
namespace {

using Orders = Array<std::tuple<u32, u64, double>>;

Array<Order> unpack(const Orders& given) {
  Array<Order> orders;
  for (const auto& [row, most, seconds] : given) orders.push_back({row, most, seconds});
  return orders;
}

nb::object to_table(const Array<Sums>& sums) {
  Array<double> table;
  for (const Sums& own : sums)
    table.insert(table.end(), {double(own.draws), double(own.hits), own.unit, own.powers[0],
                               own.powers[1], own.powers[2]});
  return to_numpy(std::move(table));
}

}  // namespace

void bind_sample(nb::module_& module) {
  module.def("draw_orderings", [](const Form& form, size_t count, u64 seed, bool runners_up,
                                  nb::handle budget, nb::handle show) {
    return to_numpy(within_or_alone(budget, form.bytes(), show, [&](Limits& limits) {
      return draw_orderings(form, count, seed, runners_up, limits);
    }));
  });

  module.def("draw_and_remove", [](Form& form, NumpyVector<const u32> tickets, size_t count,
                                   u64 seed, nb::handle budget) {
    const Array<u32> ticket_of(tickets.data(), tickets.data() + tickets.size());
    return to_numpy(within(budget, form.bytes() + bytes_of(ticket_of), {}, [&](Limits& limits) {
      return draw_and_remove(form, ticket_of, count, seed, limits);
    }));
  });

  module.def("count_wins",
             [](const Form& form, u64 count, u64 seed, nb::handle budget, nb::handle show) {
               return to_numpy(within_or_alone(budget, form.bytes(), show, [&](Limits& limits) {
                 return count_wins(form, count, seed, limits);
               }));
             });

  module.def("sample_rows", [](const Form& form, const Pool& rows, size_t batch_size, u64 rounds,
                               double seconds, u64 seed, nb::handle budget, nb::handle show) {
    return to_table(
        within_or_alone(budget, form.bytes() + bytes_of(rows), show, [&](Limits& limits) {
          return sample_rows(form, rows, batch_size, rounds, seconds, seed, limits);
        }));
  });

  module.def("sample_apart", [](const Form& form, const Orders& orders, const Array<u64>& lessons,
                                NumpyVector<float> proposal_weights, u64 seed, nb::handle budget,
                                nb::handle show) {
    return to_table(within_or_alone(budget, form.bytes(), show, [&](Limits& limits) {
      return sample_apart(form, unpack(orders), lessons, proposal_weights.data(), seed, limits);
    }));
  });

  module.def("count_rows", [](const Form& form, const std::string& engine, const Orders& orders,
                              nb::handle budget) {
    return to_numpy(within(budget, form.bytes(), {}, [&](Limits& limits) {
      return count_rows(form, engine, unpack(orders), limits);
    }));
  });

  module.def("rows_by_likeness", [](const Form& form, nb::handle budget) {
    return to_numpy(within(budget, form.bytes(), {},
                           [&](Limits& limits) { return rows_by_likeness(form, limits); }));
  });

  module.def("forecast", [](const Form& form, size_t probes, double mark, nb::handle budget) {
    const Forecast found = within(budget, form.bytes(), {}, [&](Limits& limits) {
      return forecast(form, probes, mark, limits);
    });
    return std::tuple(found.pools, found.seconds);
  });

  module.def("essential_part", [](const Form& form, nb::handle budget) {
    auto [part, rows] = within(budget, form.bytes(), {}, [&](Limits& limits) {
      Pool kept = essential_rows(form, limits);
      Form restricted = essential_part(form, kept, limits);
      return std::pair(std::move(restricted), std::move(kept));
    });
    return std::tuple(std::move(part), to_numpy(std::move(rows)));
  });
}

}  // namespace lexprob

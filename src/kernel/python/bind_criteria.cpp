#include "criteria/criteria.hpp"
#include "python/binding.hpp"

namespace lexprob {

void bind_criteria(nb::module_& module) {
  using Labels = NumpyVector<const u32>;

  module.def("count_depths", [](const Form& form, const Array<double>& weights, Labels labels,
                                double most_pools, nb::handle budget, nb::handle show) {
    return to_numpy(within(budget, form.bytes(), show, [&](Limits& limits) {
      const Deck deck = deck_of_criteria(form, weights);
      return count_depths(form, deck, {labels.data()}, most_pools, limits).table();
    }));
  });

  nb::class_<Orderings>(module, "Orderings")
      .def(
          "__init__",
          [](Orderings* self, const Form& form, const Array<double>& weights, nb::handle budget) {
            within(budget, form.bytes(), {},
                   [&](Limits& limits) { new (self) Orderings(form, weights, limits); });
          },
          nb::keep_alive<1, 2>())
      .def("depths",
           [](const Orderings& self, Labels labels, size_t count, u64 seed, nb::handle budget,
              nb::handle show) {
             return to_numpy(within(budget, self.bytes(), show, [&](Limits& limits) {
               return self.depths({labels.data()}, count, seed, limits).table();
             }));
           })
      .def("changes", [](const Orderings& self, size_t steps_without, size_t count, u64 seed,
                         nb::handle budget, nb::handle show) {
        return to_numpy(within(budget, self.bytes(), show, [&](Limits& limits) {
          return self.changes(steps_without, count, seed, limits);
        }));
      });
}

}  // namespace lexprob

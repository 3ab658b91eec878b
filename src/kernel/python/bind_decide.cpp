#include "decide/decide.hpp"
#include "python/binding.hpp"

namespace lexprob {

void bind_decide(nb::module_& module) {
  using namespace nb::literals;

  nb::class_<Witnesses>(module, "Witnesses")
      .def(nb::init<size_t>())
      .def("of",
           [](const Witnesses& witnesses, u32 row) { return as_tuples(witnesses.by_row.at(row)); });

  const auto def_stage = [&](const char* name, auto stage) {
    module.def(
        name,
        [stage](const Form& form, NumpyVector<std::int8_t> found, double amount, nb::handle budget,
                nb::handle show, Witnesses* witnesses) {
          const size_t held = form.bytes() + (witnesses ? witnesses->bytes() : 0);
          within_or_alone(budget, held, show, [&](Limits& limits) {
            Verdicts verdicts(found.data(), form.rows, limits, witnesses);
            stage(form, verdicts, amount, limits);
          });
        },
        "form"_a, "verdicts"_a, "amount"_a, "budget"_a, "show"_a, "witnesses"_a = nb::none());
  };
  def_stage("descend", descend);
  def_stage("search_each", search_each);
  def_stage("search_together", search_together);
  def_stage("draw_witnesses", draw_witnesses);

  module.def("decide_row", [](const Form& form, u32 row, double effort, nb::handle budget) {
    Finding finding = within(budget, form.bytes(), nb::object(budget.attr("poll")),
                             [&](Limits& limits) { return decide_row(form, row, effort, limits); });
    return std::tuple(int(finding.verdict), finding.searched, as_tuples(finding.steps),
                      to_numpy(std::move(finding.stuck)));
  });

  module.def("dead_end", [](const Form& form, u32 row, NumpyVector<const u32> pool,
                            const Array<u32>& unused, size_t steps_left, nb::handle budget) {
    std::optional<DeadEnd> found = within(budget, form.bytes(), {}, [&](Limits& limits) {
      const Pool rows(pool.data(), pool.data() + pool.size());
      return find_dead_end(form, row, rows, unused, steps_left, limits);
    });
    if (!found) return nb::object(nb::none());
    return nb::object(
        nb::make_tuple(found->outnumbered_on, found->taken, to_numpy(std::move(found->staying))));
  });
}

}  // namespace lexprob

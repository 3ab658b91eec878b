#include "decide/decide.hpp"
#include "python/binding.hpp"

namespace lexprob {

void bind_decide(nb::module_& module) {
  module.def("descend", [](const Form& form, NumpyVector<std::int8_t> found, nb::handle budget,
                           nb::handle show) {
    within_or_alone(budget, form.bytes(), show, [&](Limits& limits) {
      Verdicts verdicts(found.data(), form.rows, limits);
      descend(form, verdicts, limits);
    });
  });

  const auto def_search = [&](const char* name, auto search) {
    module.def(name, [search](const Form& form, NumpyVector<std::int8_t> found, double effort,
                              nb::handle budget, nb::handle show) {
      within_or_alone(budget, form.bytes(), show, [&](Limits& limits) {
        Verdicts verdicts(found.data(), form.rows, limits);
        search(form, verdicts, effort, limits);
      });
    });
  };
  def_search("search_each", search_each);
  def_search("search_together", search_together);

  module.def("decide_row", [](const Form& form, u32 row, double effort, nb::handle budget) {
    Finding finding = within(budget, form.bytes(), {},
                             [&](Limits& limits) { return decide_row(form, row, effort, limits); });
    Array<std::tuple<u32, bool>> steps;
    for (const Step& step : finding.steps) steps.emplace_back(step.column, step.lenient);
    return std::tuple(int(finding.verdict), finding.searched, steps,
                      to_numpy(std::move(finding.stuck)));
  });
}

}  // namespace lexprob

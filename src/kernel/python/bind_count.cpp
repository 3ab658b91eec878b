#include "count/job.hpp"
#include "python/binding.hpp"

namespace lexprob {

void bind_count(nb::module_& module) {
  using namespace nb::literals;

  module.def(
      "count_floats",
      [](const Form& form, const std::string& engine, std::optional<u32> focus, double most_pools,
         nb::handle budget, nb::handle show) {
        auto [chances, pools] = within(budget, form.bytes(), show, [&](Limits& limits) {
          const Job job(form, engine, focus, most_pools, limits);
          limits.restart_count();
          Array<double> found = count_floats(job, form, limits);
          return std::pair(std::move(found), limits.done());
        });
        return std::tuple(to_numpy(std::move(chances)), pools);
      },
      "form"_a, "engine"_a, "focus"_a.none(), "most_pools"_a, "budget"_a, "show"_a);

  module.def(
      "count_residues",
      [](const Form& form, const std::string& engine, std::optional<u32> focus, u64 prime,
         const Array<u32>& weights, std::array<u64, 2> chances, nb::handle budget,
         nb::handle show) {
        return within(budget, form.bytes(), show, [&](Limits& limits) {
          const Job job(form, engine, focus, INFINITY, limits);
          Residues numbers(job.form(), prime, weights, chances.data());
          Array<u64> masses = job.run(numbers, limits);
          for (u64& mass : masses) mass = numbers.residue(mass);
          return std::tuple(masses, numbers.weight_totals(), numbers.ticket_totals());
        });
      },
      "form"_a, "engine"_a, "focus"_a.none(), "prime"_a, "weights"_a, "chances"_a, "budget"_a,
      "show"_a);

  module.def(
      "count_tape",
      [](const Form& form, const std::string& engine, std::optional<u32> focus, nb::handle budget,
         nb::handle show) {
        auto [masses, tape] = within(budget, form.bytes(), show, [&](Limits& limits) {
          const Job job(form, engine, focus, INFINITY, limits);
          Tape numbers(job.form());
          Array<u64> found = job.run(numbers, limits);
          return std::pair(std::move(found), numbers.words());
        });
        return std::tuple(masses, to_numpy(std::move(tape)));
      },
      "form"_a, "engine"_a, "focus"_a.none(), "budget"_a, "show"_a);
}

}  // namespace lexprob

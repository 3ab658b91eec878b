#include "count/count.hpp"
#include "decide/decide.hpp"
#include "python/binding.hpp"

namespace lexprob {
namespace {

// An engine, the form that it runs on, and which rows of the whole form that has.
class Job {
 public:
  Job(const Form& whole, const std::string& engine, std::optional<u32> focus, double most_pools,
      Watch& watch)
      : whole_(whole), engine_(engine), question_{focus.value_or(kNoRow), most_pools} {
    if (engine != "sweep" || whole.essential) return;
    rows_ = essential_rows(whole, watch);
    if (rows_.size() == whole.rows) return;
    part_ = restrict_to(whole, rows_, watch);
    if (!focus) return;
    const auto place = std::lower_bound(rows_.begin(), rows_.end(), *focus);
    dropped_ = place == rows_.end() || *place != *focus;
    question_.focus = place - rows_.begin();
  }

  const Form& form() const { return part_ ? *part_ : whole_; }

  template <class Arithmetic>
  Masses<Arithmetic> run(Arithmetic& numbers, Watch& watch) const {
    if (engine_ == "one") return count_one(whole_, numbers, question_, watch);
    if (engine_ == "recursion") return recurse(whole_, numbers, question_, watch);
    if (!part_) return sweep(whole_, numbers, question_, watch);
    Masses<Arithmetic> masses(whole_.rows);
    if (dropped_) return masses;
    const Masses<Arithmetic> found = sweep(*part_, numbers, question_, watch);
    for (size_t k = 0; k < rows_.size(); ++k) masses[rows_[k]] = found[k];
    return masses;
  }

 private:
  const Form& whole_;
  const std::string& engine_;
  Question question_;
  Pool rows_;
  std::optional<Form> part_;
  bool dropped_ = false;
};

std::vector<double> count_floats(const Job& job, const Form& form, Watch& watch) {
  Floats numbers(job.form());
  std::vector<double> masses = job.run(numbers, watch), chances(form.row_of.size());
  for (size_t i = 0; i < chances.size(); ++i) {
    const double mass = form.row_of[i] == kNoRow ? 0 : masses[form.row_of[i]];
    chances[i] = Floats::probability(mass ? std::max(mass / form.divisors[i], 0x1p-100) : 0);
  }
  return chances;
}

}  // namespace

void bind_count(nb::module_& module) {
  using namespace nb::literals;

  module.def(
      "count_floats",
      [](const Form& form, const std::string& engine, std::optional<u32> focus, double most_pools,
         nb::handle budget, nb::handle show) {
        auto [chances, pools] = within(budget, show, [&](Watch& watch) {
          const Job job(form, engine, focus, most_pools, watch);
          watch.restart_count();
          std::vector<double> found = count_floats(job, form, watch);
          return std::pair(std::move(found), watch.done());
        });
        return std::tuple(to_numpy(std::move(chances)), pools);
      },
      "form"_a, "engine"_a, "focus"_a.none(), "most_pools"_a, "budget"_a, "show"_a);

  module.def(
      "count_residues",
      [](const Form& form, const std::string& engine, std::optional<u32> focus, u64 prime,
         const std::vector<u32>& weights, std::array<u64, 2> chances, nb::handle budget,
         nb::handle show) {
        return within(budget, show, [&](Watch& watch) {
          const Job job(form, engine, focus, INFINITY, watch);
          Residues numbers(job.form(), prime, weights, chances.data());
          std::vector<u64> masses = job.run(numbers, watch);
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
        auto [masses, tape] = within(budget, show, [&](Watch& watch) {
          const Job job(form, engine, focus, INFINITY, watch);
          Tape numbers(job.form(), watch);
          std::vector<u64> found = job.run(numbers, watch);
          return std::pair(std::move(found), numbers.words(watch));
        });
        return std::tuple(masses, to_numpy(std::move(tape)));
      },
      "form"_a, "engine"_a, "focus"_a.none(), "budget"_a, "show"_a);
}

}  // namespace lexprob

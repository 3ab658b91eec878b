// Counts a stack of populations side by side, with no Python between one and the next.
#include "count/job.hpp"
#include "python/binding.hpp"
#include "support/lanes.hpp"

namespace lexprob {
namespace {

// Asks Python which engine fits a form. The forms of one rule differ only in how much of its
// epsilon their scores leave, so each such kind is asked about once.
class Engines {
 public:
  explicit Engines(nb::handle engine_for) : engine_for_(engine_for) {}

  const std::string& of(const Form& form) {
    const int kind = form.has_epsilon() + form.dynamic;
    if (known_[kind]) return names_[kind];
    const std::lock_guard lock(mutex_);
    if (known_[kind]) return names_[kind];
    const ChargeTo nobody(nullptr);
    const nb::gil_scoped_acquire gil;
    names_[kind] = nb::cast<std::string>(engine_for_(nb::cast(form, nb::rv_policy::reference)));
    known_[kind] = true;
    return names_[kind];
  }

 private:
  const nb::handle engine_for_;
  std::mutex mutex_;
  std::atomic<bool> known_[3] = {};
  std::string names_[3];
};

}  // namespace

void bind_stack(nb::module_& module) {
  using Rows = nb::ndarray<double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
  module.def(
      "count_stack", [](const Cells& stack, const Rule& rule, nb::handle engine_for, Rows chances,
                        NumpyVector<bool> done, nb::handle budget, nb::handle show) {
        Engines engines(engine_for);
        // This is only a guess, which tells whether threads are worth starting.
        const double cells = double(stack.shape(1)) * stack.shape(2), work = 8e3 + cells * cells;
        within(budget, rule.bytes(), show, [&](Limits& whole) {
          side_by_side(stack.shape(0), work, whole, [&](size_t k, Limits& limits) {
            Form form = rank_cells(stack, k, rule, limits);
            complete(form, rule, limits);
            const Job job(form, engines.of(form), std::nullopt, INFINITY, limits);
            const Array<double> found = count_floats(job, form, limits);
            std::copy(found.begin(), found.end(), chances.data() + k * found.size());
            done.data()[k] = true;
          });
        });
      });
}

}  // namespace lexprob

// What the parts of the Python module share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "form/rule.hpp"
#include "form/survey.hpp"

namespace lexprob {

namespace nb = nanobind;

void bind_text(nb::module_& module);
void bind_form(nb::module_& module);
void bind_decide(nb::module_& module);
void bind_contest(nb::module_& module);
void bind_count(nb::module_& module);
void bind_stack(nb::module_& module);
void bind_lists(nb::module_& module);
void bind_sample(nb::module_& module);
void bind_select(nb::module_& module);
void bind_criteria(nb::module_& module);

template <class T>
using NumpyVector = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

using Cells = nb::ndarray<nb::ro, nb::device::cpu>;

template <class T, class... Others, class Use>
auto with_scores_as(const Cells& cells, size_t index, Use use) {
  if (cells.dtype() == nb::dtype<T>()) {
    const size_t rows = cells.ndim() - 2, columns = rows + 1;
    return use(Scores<T>{
        static_cast<const T*>(cells.data()) + std::ptrdiff_t(index) * cells.stride(0),
        cells.shape(rows), cells.shape(columns), cells.stride(rows), cells.stride(columns)});
  }
  if constexpr (sizeof...(Others) > 0) return with_scores_as<Others...>(cells, index, use);
  else throw std::invalid_argument("the kernel cannot read scores of this dtype");
}

// Calls `use` with the `Scores` of a matrix, or of the one at `index` in a stack of them.
template <class Use>
auto with_scores(const Cells& cells, size_t index, Use use) {
  return with_scores_as<double, std::int64_t, float, std::int32_t, std::int16_t, std::int8_t, u64,
                        u32, u16, u8>(cells, index, use);
}

// Returns the ranks of a matrix, or of the one at `index` in a stack of them.
Form rank_cells(const Cells& cells, size_t index, const Rule& rule, Limits& limits);

// Returns `work(limits)`, run without the GIL and within a `Budget`, of whose memory the arguments
// already take `held` bytes. Every so often it lets Python handle signals, and calls `show` with
// the amount done. This is the one place where a limit that was reached becomes LimitExceeded.
template <class Work>
auto within(nb::handle budget, size_t held, nb::handle show, Work work) {
  const auto poll = [show](u64 done) {
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals()) throw nb::python_error();
    if (show.is_valid()) show(done);
  };
  const auto seconds = nb::cast<double>(budget.attr("remaining")());
  const auto memory = nb::cast<size_t>(budget.attr("memory"));
  const auto threads = nb::cast<unsigned>(budget.attr("threads"));
  const char* limit = "memory";
  try {
    if (held > memory) throw Stop::memory;
    const nb::gil_scoped_release free;
    Limits limits(seconds, memory - held, threads, poll);
    return work(limits);
  } catch (Stop stop) {
    if (stop == Stop::time) limit = "time";
    if (stop == Stop::work) limit = "work";
  } catch (const std::bad_alloc&) {
  }
  const nb::object error = budget.attr("exceeded")(limit);
  PyErr_SetObject(error.type().ptr(), error.ptr());
  throw nb::python_error();
}

// The same for work on threads that can start over on one, if their scratch does not fit.
template <class Work>
auto within_or_alone(nb::handle budget, size_t held, nb::handle show, Work work) {
  return within(budget, held, show,
                [&](Limits& limits) { return retry_alone(limits, [&] { return work(limits); }); });
}

inline Array<std::tuple<u32, bool>> as_tuples(const Array<Step>& steps) {
  Array<std::tuple<u32, bool>> tuples;
  for (const Step& step : steps) tuples.emplace_back(step.column, step.lenient);
  return tuples;
}

template <class T>
nb::object to_numpy(Array<T> values) {
  values.reserve(1);
  auto* owned = new Array<T>(std::move(values));
  const nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<Array<T>*>(p); });
  return nb::cast(nb::ndarray<nb::numpy, T>(owned->data(), {owned->size()}, owner));
}

}  // namespace lexprob

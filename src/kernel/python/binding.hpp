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

namespace lexprob {

namespace nb = nanobind;

void bind_text(nb::module_& module);
void bind_form(nb::module_& module);
void bind_decide(nb::module_& module);
void bind_count(nb::module_& module);
void bind_stack(nb::module_& module);
void bind_lists(nb::module_& module);
void bind_sample(nb::module_& module);

template <class T>
using Vector = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

using Cells = nb::ndarray<nb::ro, nb::device::cpu>;

// Returns the ranks of a matrix, or of the one at `index` in a stack of them.
Form rank_cells(const Cells& cells, size_t index, const Rule& rule, Limits& limits);

// Returns `work(limits)`, run without the GIL and within a `Budget`. Every so often it lets Python
// handle signals, and calls `show` with the amount done. This is the one place where a limit that
// was reached becomes Python's LimitExceeded.
template <class Work>
auto within(nb::handle budget, nb::handle show, Work work) {
  Limits limits(nb::cast<double>(budget.attr("remaining")()),
                nb::cast<size_t>(budget.attr("memory")), nb::cast<unsigned>(budget.attr("threads")),
                [show](u64 done) {
                  const nb::gil_scoped_acquire gil;
                  if (PyErr_CheckSignals()) throw nb::python_error();
                  if (show.is_valid()) show(done);
                });
  const char* limit = "memory";
  try {
    const nb::gil_scoped_release free;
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

template <class T>
nb::object to_numpy(std::vector<T> values) {
  values.reserve(1);
  auto* owned = new std::vector<T>(std::move(values));
  const nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return nb::cast(nb::ndarray<nb::numpy, T>(owned->data(), {owned->size()}, owner));
}

}  // namespace lexprob

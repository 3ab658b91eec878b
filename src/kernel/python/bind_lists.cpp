// Reads nested lists of plain numbers, which NumPy takes longer over than a small count takes.
//
// Whatever is unusual is declined, so that Python alone converts other numbers and words errors.
#include <memory>

#include "count/job.hpp"
#include "python/binding.hpp"

namespace lexprob {
namespace {

// A double holds any gap between whole numbers below this.
constexpr long long kNarrow = 1LL << 52;
// In cells. Python checks the shape of more than the first, and costs little beside the second.
constexpr double kMostRead = 0x1p31 - 1, kMostCounted = 4096;

// Returns whether `cell` is a float, a bool or a narrow int, and none of their subclasses.
bool read_number(PyObject* cell, double& number) {
  if (PyFloat_CheckExact(cell)) return number = PyFloat_AsDouble(cell), true;
  if (!PyLong_CheckExact(cell) && !PyBool_Check(cell)) return false;
  int overflow;
  const long long whole = PyLong_AsLongLongAndOverflow(cell, &overflow);
  number = double(whole);
  return !overflow && -kNarrow < whole && whole < kNarrow;
}

// Anything but a list or a tuple counts as empty.
size_t length(PyObject* list) {
  return PyList_CheckExact(list)    ? PyList_Size(list)
         : PyTuple_CheckExact(list) ? PyTuple_Size(list)
                                    : 0;
}

PyObject* item(PyObject* list, size_t at) {
  return PyList_CheckExact(list) ? PyList_GetItem(list, at) : PyTuple_GetItem(list, at);
}

// Returns None past the end of the list.
nb::object held_item(nb::handle list, size_t at) {
  const nb::ft_object_guard lock(list);
  return at < length(list.ptr()) ? nb::borrow(item(list.ptr(), at)) : nb::none();
}

// Without the GIL, another thread may change the lists under this. So it holds on to each row, and
// locks it while it reads the cells.
struct Lists {
  // Returns whether `lists` is a matrix, or a stack of matrices that all have floats or all none.
  bool read(nb::handle lists, size_t dimensions, double most_cells) {
    nb::object first = nb::borrow(lists);
    double size = 1;
    for (size_t axis = 3 - dimensions; axis < 3; ++axis, first = held_item(first, 0)) {
      size *= shape[axis] = length(first.ptr());
      if (!size || size > most_cells) return false;
    }
    cells.reserve(size_t(size));
    if (dimensions == 2) return read_matrix(lists);
    for (size_t k = 0; k < shape[0]; ++k) {
      const bool others_whole = std::exchange(whole, true);
      if (!read_matrix(held_item(lists, k)) || (k && whole != others_whole)) return false;
    }
    return true;
  }

  bool read_matrix(nb::handle rows) {
    if (length(rows.ptr()) != shape[1]) return false;
    for (size_t r = 0; r < shape[1]; ++r)
      if (!read_row(held_item(rows, r))) return false;
    return true;
  }

  bool read_row(nb::handle row) {
    const nb::ft_object_guard lock(row);
    if (length(row.ptr()) != shape[2]) return false;
    for (size_t c = 0; c < shape[2]; ++c) {
      PyObject* const cell = item(row.ptr(), c);
      if (!read_number(cell, cells.emplace_back())) return false;
      whole &= !PyFloat_CheckExact(cell);
    }
    return true;
  }

  size_t shape[3] = {1, 0, 0};
  Array<double> cells;
  bool whole = true;
};

nb::object read_lists(nb::handle given, size_t dimensions, double memory) try {
  auto lists = std::make_unique<Lists>();
  const double most_cells = std::min(kMostRead, memory / sizeof(double));
  if (!lists->read(given, dimensions, most_cells)) return nb::none();
  if (lists->whole)
    for (double& cell : lists->cells) {
      const std::int64_t number = cell;
      std::memcpy(&cell, &number, sizeof cell);
    }
  Lists* const read = lists.release();
  const nb::capsule owner(read, [](void* p) noexcept { delete static_cast<Lists*>(p); });
  return nb::cast(nb::ndarray<nb::numpy>(
      read->cells.data(), dimensions, read->shape + 3 - dimensions, owner, nullptr,
      read->whole ? nb::dtype<std::int64_t>() : nb::dtype<double>()));
} catch (const std::bad_alloc&) {
  return nb::none();
}

std::optional<Array<double>> count_lists(nb::handle given, nb::handle size, nb::handle budget) {
  Lists lists;
  double epsilon;
  // Python warns of an epsilon of True.
  if (size.ptr() == Py_True || !read_number(size.ptr(), epsilon) || !(epsilon >= 0) ||
      !lists.read(given, 2, kMostCounted))
    return std::nullopt;
  const size_t rows = lists.shape[1], columns = lists.shape[2];
  Rule rule;
  rule.maximize.assign(columns, true);
  rule.distinct = true;
  if (epsilon) rule.epsilon = {Array<double>(columns, epsilon), false, {}};
  return within(
      budget, bytes_of(lists.cells), {}, [&](Limits& limits) -> std::optional<Array<double>> {
        const Scores<double> scores{lists.cells.data(), rows, columns, std::ptrdiff_t(columns), 1};
        Form form = rank_scores(scores, rule.maximize, rule.epsilon, limits);
        if (form.has_nan) return std::nullopt;
        complete(form, rule, limits);
        const std::string engine = "sweep";
        return count_floats(Job(form, engine, std::nullopt, INFINITY, limits), form, limits);
      });
}

}  // namespace

void bind_lists(nb::module_& module) {
  module.def("read_lists", &read_lists, nb::arg().none(), nb::arg(),
             nb::arg("memory") = double(INFINITY));
  module.def("count_lists", &count_lists, nb::arg().none(), nb::arg().none(), nb::arg());
}

}  // namespace lexprob

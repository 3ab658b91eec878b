#include "form/step.hpp"
#include "python/pickling.hpp"

namespace lexprob {
namespace {

// Returns a read-only array that keeps the form alive.
template <class T>
nb::object view(const Form& form, const T* data, std::initializer_list<size_t> shape) {
  static const T nothing{};
  return nb::cast(nb::ndarray<nb::numpy, const T>(data ? data : &nothing, shape, nb::find(form)));
}

template <class T>
auto viewer(Array<T> Form::* member) {
  return [member](const Form& form) {
    return view(form, (form.*member).data(), {(form.*member).size()});
  };
}

template <class T>
void fill_column(Array<T>& table, const Form& form, size_t column, const Array<T>& own) {
  if (own.size() != form.levels(column))
    throw std::logic_error("a column needs one entry per rank");
  table.resize(form.offsets.back());
  std::copy(own.begin(), own.end(), table.begin() + form.offsets[column]);
}

}  // namespace

Form rank_cells(const Cells& cells, size_t index, const Rule& rule, Limits& limits) {
  return with_scores(cells, index, [&](auto scores) {
    return rank_scores(scores, rule.maximize, rule.epsilon, limits);
  });
}

void bind_form(nb::module_& module) {
  using namespace nb::literals;
  using Given = std::optional<std::tuple<Array<double>, bool, int, double>>;

  nb::class_<Rule>(module, "Rule")
      .def(
          "__init__",
          [](Rule* rule, const Array<bool>& maximize, const Given& given, bool is_static,
             std::array<double, 2> chances, size_t depth, const Array<double>& weights,
             const Array<u32>& tiers, bool distinct, const Array<u32>& priorities) {
            std::optional<Epsilon> epsilon;
            if (given) {
              const auto& [sizes, dynamic, digits, smallest] = *given;
              epsilon = {sizes, dynamic, {digits, smallest}};
            }
            new (rule) Rule{maximize, epsilon, is_static, chances,   depth,
                            weights,  tiers,   distinct,  priorities};
          },
          "maximize"_a, "epsilon"_a.none(), "static"_a, "chances"_a, "depth"_a, "weights"_a,
          "tiers"_a, "distinct"_a, "priorities"_a);

  module.def("rank", [](const Cells& matrix, const Rule& rule, nb::handle budget) {
    return within(budget, rule.bytes(), {},
                  [&](Limits& limits) { return rank_cells(matrix, 0, rule, limits); });
  });

  nb::class_<Form>(module, "Form")
      .def("__getstate__", &state_of)
      .def("__setstate__",
           [](Form* form, const nb::tuple& state) { new (form) Form(form_from(state)); })
      .def_ro("rows", &Form::rows)
      .def_ro("columns", &Form::columns)
      .def_prop_ro("phase_sizes",
                   [](const Form& form) {
                     Array<size_t> sizes;
                     for (const Phase& phase : form.phases)
                       sizes.push_back(phase.last - phase.first);
                     return sizes;
                   })
      .def_rw("python_bytes", &Form::python_bytes)
      .def_ro("has_nan", &Form::has_nan)
      .def_ro("depth", &Form::depth)
      .def_ro("chances", &Form::chances)
      .def_ro("dynamic", &Form::dynamic)
      .def_prop_ro("has_epsilon", &Form::has_epsilon)
      .def_prop_ro("pool_is_state", &Form::pool_is_state)
      .def_prop_ro("plain", &Form::plain)
      .def_prop_ro("ranks",
                   [](const Form& form) {
                     return form.with_ranks(
                         [&](auto* ranks) { return view(form, ranks, {form.rows, form.columns}); });
                   })
      .def_prop_ro("offsets", viewer(&Form::offsets))
      .def_prop_ro("floors", viewer(&Form::floors))
      .def_prop_ro("strict_floors", viewer(&Form::strict_floors))
      .def_prop_ro("row_of", viewer(&Form::row_of))
      .def_prop_ro("column_of", viewer(&Form::column_of))
      .def_prop_ro("divisors", viewer(&Form::divisors))
      .def_prop_ro("tiers", viewer(&Form::tiers))
      .def_prop_ro("mads", viewer(&Form::mads))
      .def_prop_ro("nbytes", &Form::bytes)
      .def("set_floors",
           [](Form& form, size_t column, const Array<u32>& floors) {
             fill_column(form.floors, form, column, floors);
           })
      .def("set_mad", [](Form& form, size_t column, double mad) { form.mads.at(column) = mad; })
      .def("keep_rows",
           [](Form& form, NumpyVector<const u32> rows, nb::handle budget) {
             within(budget, form.bytes(), {}, [&](Limits& limits) {
               keep_rows(form, Pool(rows.data(), rows.data() + rows.size()), limits);
             });
           })
      .def("set_wide_values",
           [](Form& form, size_t column, const Array<double>& values,
              const Array<double>& residues) {
             fill_column(form.values, form, column, values);
             fill_column(form.residues, form, column, residues);
             form.precisions[column] = {0, 0};
           })
      .def("share_ties",
           [](Form& form, NumpyVector<const u32> tickets, NumpyVector<const u64> divisors) {
             if (tickets.size() != form.rows || divisors.size() != form.divisors.size())
               throw std::logic_error("tickets are per row, and divisors per individual");
             std::copy_n(tickets.data(), form.rows, form.tickets.begin());
             std::copy_n(divisors.data(), divisors.size(), form.divisors.begin());
           })
      .def("complete",
           [](Form& form, const Rule& rule, nb::handle budget) {
             within(budget, form.bytes() + rule.bytes(), {},
                    [&](Limits& limits) { complete(form, rule, limits); });
           })
      .def("cut", [](const Form& form, NumpyVector<const u32> pool, size_t column, bool lenient) {
        return Stepper(form).cut(pool.data(), pool.size(), column, lenient);
      });
}

}  // namespace lexprob

#include "form/step.hpp"
#include "python/binding.hpp"

namespace lexprob {
namespace {

using Matrix = nb::ndarray<nb::ro, nb::ndim<2>, nb::device::cpu>;

template <class T, class... Others>
Form rank_as(const Matrix& matrix, const std::vector<bool>& maximize,
             const std::optional<Epsilon>& epsilon, Watch& watch) {
  if (matrix.dtype() == nb::dtype<T>()) {
    const Scores<T> scores{static_cast<const T*>(matrix.data()), matrix.shape(0), matrix.shape(1),
                           matrix.stride(0), matrix.stride(1)};
    return rank_scores(scores, maximize, epsilon, watch);
  }
  if constexpr (sizeof...(Others) > 0) return rank_as<Others...>(matrix, maximize, epsilon, watch);
  throw std::invalid_argument("the kernel cannot rank scores of this dtype");
}

// Returns a read-only array that keeps the form alive.
template <class T>
nb::object view(const Form& form, const T* data, std::initializer_list<size_t> shape) {
  static const T nothing{};
  return nb::cast(nb::ndarray<nb::numpy, const T>(data ? data : &nothing, shape, nb::find(form)));
}

template <class T>
auto viewer(std::vector<T> Form::* member) {
  return [member](const Form& form) {
    return view(form, (form.*member).data(), {(form.*member).size()});
  };
}

template <class T>
void fill_column(std::vector<T>& table, const Form& form, size_t column,
                 const std::vector<T>& own) {
  if (own.size() != form.levels(column))
    throw std::logic_error("a column needs one entry per rank");
  table.resize(form.offsets.back());
  std::copy(own.begin(), own.end(), table.begin() + form.offsets[column]);
}

}  // namespace

void bind_form(nb::module_& module) {
  using Given = std::optional<std::tuple<std::vector<double>, bool, int, double>>;
  module.def(
      "rank",
      [](const Matrix& matrix, const std::vector<bool>& maximize, const Given& given,
         nb::handle budget) {
        std::optional<Epsilon> epsilon;
        if (given) {
          const auto& [sizes, dynamic, digits, smallest] = *given;
          epsilon = {sizes, dynamic, {digits, smallest}};
        }
        return within(budget, {}, [&](Watch& watch) {
          return rank_as<double, std::int64_t, float, std::int32_t, std::int16_t, std::int8_t, u64,
                         u32, u16, u8>(matrix, maximize, epsilon, watch);
        });
      },
      nb::arg(), nb::arg(), nb::arg().none(), nb::arg());

  nb::class_<Form>(module, "Form")
      .def_ro("rows", &Form::rows)
      .def_ro("columns", &Form::columns)
      .def_ro("early", &Form::early)
      .def_ro("has_nan", &Form::has_nan)
      .def_rw("depth", &Form::depth)
      .def_rw("chances", &Form::chances)
      .def_rw("dynamic", &Form::dynamic)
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
      .def_prop_ro("tickets", viewer(&Form::tickets))
      .def_prop_ro("tiers", viewer(&Form::tiers))
      .def("set_floors",
           [](Form& form, size_t column, const std::vector<u32>& floors) {
             fill_column(form.floors, form, column, floors);
           })
      .def("set_wide_values",
           [](Form& form, size_t column, const std::vector<double>& values,
              const std::vector<double>& residues) {
             fill_column(form.values, form, column, values);
             fill_column(form.residues, form, column, residues);
             form.precisions[column] = {0, 0};
           })
      .def("make_static", &make_static)
      .def("merge",
           [](Form& form, std::vector<u32> tiers, bool distinct, const std::vector<double>& weights,
              nb::handle budget) {
             within(budget, {},
                    [&](Watch& watch) { merge(form, std::move(tiers), distinct, weights, watch); });
           })
      .def("cut", [](const Form& form, Vector<const u32> pool, size_t column, bool lenient) {
        return Stepper(form).cut(pool.data(), pool.size(), column, lenient);
      });
}

}  // namespace lexprob

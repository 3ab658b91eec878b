#include "python/pickling.hpp"

namespace lexprob {
namespace {

template <class AnyForm, class Visit>
void for_each_field(AnyForm& f, Visit visit) {
  const auto visit_all = [&](auto&... fields) { (visit(fields), ...); };
  visit_all(f.rows, f.columns, f.width, f.ranks, f.offsets, f.floors, f.strict_floors, f.values,
            f.residues, f.precisions, f.mads, f.has_nan, f.row_of, f.divisors, f.copies, f.tickets,
            f.tiers, f.column_of, f.weights, f.phases, f.depth, f.chances, f.dynamic, f.weighted,
            f.essential, f.python_bytes);
}

template <class T>
nb::bytes write(const T& value) {
  return nb::bytes(&value, sizeof value);
}
template <class T>
nb::bytes write(const Array<T>& values) {
  return nb::bytes(values.data(), values.size() * sizeof(T));
}
nb::bytes write(const Buffer<u8>& values) { return nb::bytes(values.data(), values.size()); }

void copy(const nb::bytes& from, void* to, size_t size) {
  if (from.size() != size) throw std::invalid_argument("a form comes from another build");
  if (size) std::memcpy(to, from.data(), size);
}

template <class T>
void read(const nb::bytes& from, T& value) {
  copy(from, &value, sizeof value);
}
template <class T>
void read(const nb::bytes& from, Array<T>& values) {
  values.resize(from.size() / sizeof(T));
  copy(from, values.data(), values.size() * sizeof(T));
}
void read(const nb::bytes& from, Buffer<u8>& values) {
  values = Buffer<u8>(from.size());
  copy(from, values.data(), values.size());
}

}  // namespace

nb::tuple state_of(const Form& form) {
  nb::list state;
  for_each_field(form, [&](const auto& field) { state.append(write(field)); });
  return nb::tuple(state);
}

Form form_from(const nb::tuple& state) {
  Form form;
  size_t next = 0;
  for_each_field(form, [&](auto& field) { read(nb::cast<nb::bytes>(state[next++]), field); });
  return form;
}

}  // namespace lexprob

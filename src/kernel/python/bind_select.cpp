#include "python/binding.hpp"
#include "select/batch_sums.hpp"
#include "select/informed.hpp"
#include "select/selections.hpp"

namespace lexprob {
namespace {

using Indices = nb::ndarray<const std::ptrdiff_t, nb::c_contig, nb::device::cpu>;
using GivenPart = std::tuple<std::optional<Indices>, std::optional<Indices>, bool>;
using Shares = Array<std::tuple<GivenPart, size_t>>;

std::unique_ptr<const Matrix> matrix_of(const Cells& cells) {
  return with_scores(cells, 0, [](auto scores) -> std::unique_ptr<const Matrix> {
    return std::make_unique<decltype(MatrixOf(scores))>(scores);
  });
}

Array<u32> copy_of(const std::optional<Indices>& given) {
  return given ? Array<u32>(given->data(), given->data() + given->size()) : Array<u32>();
}

Array<Part> unpack(const Shares& shares) {
  Array<Part> parts;
  for (const auto& [part, selections] : shares) {
    const auto& [individuals, criteria, is_batched] = part;
    const size_t samples = criteria && criteria->ndim() == 2 ? criteria->shape(0) : 1;
    parts.push_back({selections, copy_of(individuals), copy_of(criteria), samples, is_batched});
  }
  return parts;
}

// The array that the selections read stays alive with them.
struct HeldSelections : Selections {
  HeldSelections(const Cells& cells, const Rule& rule, Batching batching)
      : Selections(matrix_of(cells), rule, batching), cells(cells) {}

  const Cells cells;
};

}  // namespace

void bind_select(nb::module_& module) {
  nb::class_<HeldSelections>(module, "Selections")
      .def(
          "__init__",
          [](HeldSelections* self, const Cells& cells, const Rule& rule, size_t batch_size,
             bool drops_remainder) {
            new (self) HeldSelections(cells, rule, {batch_size, drops_remainder});
          },
          nb::keep_alive<1, 3>())
      .def("has_nan", [](const HeldSelections& self) { return self.matrix().has_nan(); })
      .def("largest_integer",
           [](const HeldSelections& self) { return self.matrix().largest_integer(); })
      .def("draw", [](HeldSelections& self, const Shares& shares, bool replace, u64 seed,
                      nb::handle budget, nb::handle show) {
        return to_numpy(within_or_alone(budget, 0, show, [&](Limits& limits) {
          return self.draw(unpack(shares), replace, seed, limits);
        }));
      });

  module.def("sum_batches", [](const Cells& cells, const Array<bool>& maximize, size_t batch_size,
                               nb::handle budget) {
    return to_numpy(within(budget, 0, {}, [&](Limits& limits) {
      return sum_batches(*matrix_of(cells), maximize, batch_size, limits);
    }));
  });

  using Solves = nb::ndarray<const u8, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
  nb::class_<Informed>(module, "Informed")
      .def("__init__",
           [](Informed* self, const Solves& solves, nb::handle budget) {
             within(budget, solves.size(), {}, [&](Limits& limits) {
               new (self) Informed(solves.data(), solves.shape(0), solves.shape(1), limits);
             });
           })
      .def("distances_from",
           [](const Informed& self, size_t criterion) {
             return to_numpy(self.distances_from(criterion));
           })
      .def("draw",
           [](const Informed& self, size_t count, size_t size, u64 seed, nb::handle budget) {
             return to_numpy(within(budget, 0, {}, [&](Limits& limits) {
               return self.draw(count, size, seed, limits);
             }));
           });
}

}  // namespace lexprob

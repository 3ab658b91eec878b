#include "contest/plan.hpp"
#include "contest/reach.hpp"
#include "contest/refutation.hpp"
#include "python/binding.hpp"

namespace lexprob {
namespace {

using PlainFact = std::tuple<int, u32, Array<Cut>>;

Fact from_python(const PlainFact& fact) {
  const auto& [kind, column, cuts] = fact;
  return {Fact::Kind(kind), column, cuts};
}

// Each fact becomes nested tuples, which can be the key of a variable.
nb::list to_python(const Array<Fact>& facts) {
  nb::list found;
  for (const Fact& fact : facts)
    found.append(nb::make_tuple(int(fact.kind), fact.column, nb::tuple(nb::cast(fact.cuts))));
  return found;
}

nb::list to_python(const Array<Lemma>& lemmas) {
  nb::list found;
  for (const Lemma& lemma : lemmas)
    found.append(nb::make_tuple(to_python(lemma.premises), to_python(lemma.options), lemma.rivals));
  return found;
}

// Returns `work(pace)`, within a budget of which `held` bytes are taken.
template <class Work>
auto paced(nb::handle budget, size_t held, Work work) {
  return within(budget, held, nb::object(budget.attr("poll")), [&](Limits& limits) {
    Pace pace(limits);
    return work(pace);
  });
}

size_t held_by(const RankIndex& index) { return index.form.bytes() + index.bytes(); }
size_t held_by(const Planner& planner) { return held_by(planner.contest.index) + planner.bytes(); }

nb::object reaches(const RankIndex& index, u32 row, nb::handle budget) {
  std::optional<Reaches> found = paced(budget, held_by(index), [&](Pace& pace) {
    return refute_by_reaches(Contest(index, row, pace), pace);
  });
  if (!found) return nb::none();
  nb::list setbacks;
  for (Setback& each : found->setbacks)
    setbacks.append(
        nb::make_tuple(each.column, to_numpy(std::move(each.helpers)), each.rivals, each.cuts));
  return nb::make_tuple(found->taken, to_numpy(std::move(found->stuck)), found->claims, setbacks);
}

nb::tuple follow(const Planner& planner, const Array<PlainFact>& given, nb::handle budget) {
  Array<Fact> facts;
  for (const PlainFact& fact : given) facts.push_back(from_python(fact));
  const Result result =
      paced(budget, held_by(planner), [&](Pace& pace) { return planner.follow(facts, pace); });
  const nb::object witness = result.witness ? nb::cast(as_tuples(*result.witness)) : nb::none();
  return nb::make_tuple(witness, to_python(result.lemmas));
}

// The clauses come as DIMACS literals, each clause closed by 0.
nb::list trim(NumpyVector<const int> numbers, size_t given, nb::handle budget) {
  const Array<Inference> needed = paced(budget, numbers.nbytes(), [&](Pace& pace) {
    Array<Clause> clauses;
    const int* const end = numbers.data() + numbers.size();
    for (const int* first = numbers.data(); first < end; first += clauses.back().size() + 1)
      clauses.emplace_back(first, std::find(first, end, 0));
    clauses.emplace_back();
    return trim_refutation(std::move(clauses), given, pace);
  });
  nb::list found;
  for (const Inference& each : needed) found.append(nb::make_tuple(each.clause, each.reasons));
  return found;
}

}  // namespace

void bind_contest(nb::module_& module) {
  nb::class_<RankIndex>(module, "RankIndex")
      .def(
          "__init__",
          [](RankIndex* index, const Form& form, nb::handle budget) {
            within(budget, form.bytes(), {},
                   [&](Limits& limits) { new (index) RankIndex(form, limits); });
          },
          nb::keep_alive<1, 2>())
      .def_prop_ro("nbytes", &RankIndex::bytes);

  nb::class_<Planner>(module, "Planner")
      .def(
          "__init__",
          [](Planner* planner, const RankIndex& index, u32 row, nb::handle budget) {
            paced(budget, held_by(index),
                  [&](Pace& pace) { new (planner) Planner(index, row, pace); });
          },
          nb::keep_alive<1, 2>())
      .def("follow", &follow)
      .def("survey",
           [](const Planner& planner, size_t most, nb::handle budget) {
             return to_python(paced(budget, held_by(planner),
                                    [&](Pace& pace) { return planner.survey(most, pace); }));
           })
      .def("guess",
           [](const Planner& planner, size_t rounds, nb::handle budget) {
             const auto steps = paced(budget, held_by(planner),
                                      [&](Pace& pace) { return planner.guess(rounds, pace); });
             return steps ? nb::cast(as_tuples(*steps)) : nb::none();
           })
      .def("helpers",
           [](const Planner& planner, u32 column) {
             const Contest& contest = planner.contest;
             return to_numpy(contest.helpers(column, contest.base[column]).members());
           })
      .def("helpers_meeting", [](const Planner& planner, const PlainFact& fact) {
        return to_numpy(planner.helpers_meeting(from_python(fact)).members());
      });

  module.def("refute_by_reaches", &reaches);
  module.def("trim_refutation", &trim);
}

}  // namespace lexprob

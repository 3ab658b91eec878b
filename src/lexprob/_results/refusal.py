"""Why an individual can never be selected, for people. `_decide/grounds.py` gives the data."""

from collections.abc import Iterator
from typing import Any

from lexprob._results.cut_offs import epsilon_text
from lexprob._results.details import DecisionDetails
from lexprob._results.text import abridged, aligned, counted, label, number_text, printable

Data = dict[str, Any]

# More names than this would bury the sentence.
_MOST_NAMED = 8


class Refusal:
    """Tells the `grounds` of a no, with the population's names."""

    def __init__(self, details: DecisionDetails, grounds: Data) -> None:
        self._details, self._grounds = details, grounds

    def lines(self, blockers: list[Data]) -> Iterator[str]:
        """Yield the argument where it is short, and else what it rests on."""
        if self._grounds["kind"] == "closure":
            return self._of_closure(blockers)
        return self._of_clauses() if self._grounds["kind"] == "clauses" else self._of_tree()

    def _of_closure(self, blockers: list[Data]) -> Iterator[str]:
        """Yield each criterion with the reason why it does not help."""
        grounds = self._grounds
        if blockers:
            yield f"A rival blocks each criterion below, and {self._details.conclusion}."
            yield ""
            yield from self._blocked(blockers)
        else:
            winner = self._some("Rival", [grounds["tie_winner"]])
            yield f"{winner} wins the tie-break, and no criterion removes that rival."
        if grounds["passed"]:
            yield ""
            if blockers:
                yield "These criteria can come earlier, but no cut-off there removes those rivals:"
                yield ""
            whose = "worst of those rivals" if blockers else "rival's score"
            yield from self._cut_offs(grounds["passed"], whose)
        told = {b["criterion_index"] for b in blockers} | set(grounds["passed"])
        if rest := [c for c in range(len(self._details.scores)) if c not in told]:
            yield ""
            yield f"It is out before selection gets to {self._some_criteria(rest)}."
        if grounds["setbacks"] is None:
            yield ""
            yield "A tighter cut-off needs a helper who leaves too early. " + self._rests_on()
        elif grounds["setbacks"]:
            yield ""
            yield "A tighter cut-off needs a helper in the pool: a rival who is just ahead."
            yield from (f"- {self._setback(each)}" for each in grounds["setbacks"])

    def _of_clauses(self) -> Iterator[str]:
        """Yield what a solver found that every winning ordering must do."""
        lemmas = list(map(self._lemma, self._grounds["lemmas"]))
        if (depth := self._details.depth) < len(self._details.scores):
            lemmas.append(f"Selection ends after {counted(depth, 'step')}.")
        ending = "all of these, and none can" if self._grounds["is_whole"] else "these, and more"
        yield f"Any ordering that it wins would have to meet {ending}:"
        yield ""
        yield from (f"{k}. {lemma}" for k, lemma in enumerate(lemmas, 1))
        if not self._grounds["is_whole"]:
            yield ""
            yield "The proof that none can is too long to show. " + self._rests_on()
        if self._details.has_cut_offs:
            yield ""
            yield "A step's helper is the pool's best, who sets the cut-off. These are the tightest"
            yield "cut-offs that the individual survives:"
            yield ""
            yield from self._cut_offs(self._grounds["cut_offs"])

    def _of_tree(self) -> Iterator[str]:
        """Yield the pools that the individual can get to, and how each way ends."""
        if self._grounds["nodes"] is None:
            yield "Every ordering ends at a dead end, but there are too many to show."
            yield "Of the first ones, most have " + self._rests_on("{} in the way, on {}.")
            return
        yield "Epsilon is the MAD of each pool. These are all the ways on which it stays in:"
        yield ""
        yield from self._node(0, "At the start", 0, set())

    def _node(self, number: int, place: str, level: int, seen: set[int]) -> Iterator[str]:
        node, start = self._grounds["nodes"][number], f"{'  ' * level}- {place}"
        if number in seen:
            yield f"{start}, the pool is one of those above."
            return
        seen.add(number)
        if not node["steps"]:
            yield f"{start}, {self._dead_end(node)}."
            return
        survived = self._some_criteria(list(dict.fromkeys(c for c, *_ in node["steps"])))
        yield f"{start}, the only steps that remove others and not it are on {survived}."
        for c, lenient, onward in node["steps"]:
            step = f"After {self._some_criteria([c])}{'' if lenient else ' without epsilon'}"
            yield from self._node(onward, step, level + 1, seen)

    def _dead_end(self, node: Data) -> str:
        criteria = self._some_criteria([c for c, _ in node["blockers"]])
        rivals = self._some("rival", list(dict.fromkeys(j for _, j in node["blockers"])))
        if node["ending"] == "outnumbered":
            return f"most of any later pool beats it on {criteria}, so no MAD there keeps it"
        if node["blockers"]:
            return f"no step that it survives removes {rivals}, and no MAD keeps it on {criteria}"
        return "no further step leads to a win"

    def _blocked(self, blockers: list[Data]) -> Iterator[str]:
        details, criteria = self._details, [b["criterion_index"] for b in blockers]
        cells = {
            "criterion": [b["criterion"] for b in blockers],
            "its score": [number_text(b["score"]) for b in blockers],
            "blocked by": [b["rival"] for b in blockers],
            "rival's score": [number_text(b["rival_score"]) for b in blockers],
        }
        if details.epsilons is None:
            cells["worst score"] = [number_text(details.steps[c]["worst"]) for c in criteria]
        elif details.has_cut_offs:
            cells["epsilon"] = [epsilon_text(b["epsilon"]) for b in blockers]
        if details.has_cut_offs:
            cells["loosest cut-off"] = list(map(details.cut_off_text, criteria))
        yield from aligned(cells)
        if details.epsilons is None:
            yield ""
            yield "A MAD is at most half of a pool's range, so no cut-off is looser than midway."

    def _cut_offs(self, steps: dict[int, Data | None], rivals: str | None = None) -> Iterator[str]:
        details = self._details
        cells = {
            "criterion": [label(details.criteria, c) for c in steps],
            "its score": [number_text(details.scores[c]) for c in steps],
        }
        if details.has_cut_offs and details.epsilons is not None:
            cells["epsilon"] = [epsilon_text(details.epsilons[c]) for c in steps]
        cells["tightest cut-off"] = [
            details.cut_off_text(c, step) if step else number_text(details.scores[c])
            for c, step in steps.items()
        ]
        if rivals:
            cells[rivals] = [number_text(self._grounds["rival_scores"][c]) for c in steps]
        return aligned(cells)

    def _setback(self, setback: Data) -> str:
        criterion, helpers = self._some_criteria([setback["criterion"]]), setback["helpers"]
        what = f"{self._some('Helper', helpers)} cannot be in" if helpers else "It cannot be best"
        text = f"{what} when {criterion} is taken"
        if setback["rivals"]:
            text += f": the way there is blocked by {self._some('rival', setback['rivals'])}"
        if setback["unless"]:
            cuts = _joined([self._removal(*cut) for cut in setback["unless"]], "or")
            text += f", unless {cuts}, which removes the helper too"
        return printable(f"{text}.")

    def _lemma(self, lemma: Data) -> str:
        premises = _joined(list(map(self._fact, lemma["if"])), "and")
        options = _joined(list(map(self._fact, lemma["then"])), "or")
        if premises:
            text = f"If {premises}, then {options}" if options else f"It cannot be that {premises}"
        else:
            text = options[:1].upper() + options[1:] if options else "No ordering gets through"
        if lemma["rivals"]:
            otherwise = "Otherwise" if options else "For then"
            text += f". {otherwise} it cannot get past {self._some('rival', lemma['rivals'])}"
        return printable(f"{text}.")

    def _fact(self, fact: Data) -> str:
        criterion = self._some_criteria([fact["criterion"]])
        if fact["kind"] == "removes":
            return self._removal(*fact["scores"][0])
        if fact["kind"] == "strict":
            return f"{criterion} goes without epsilon"
        if fact["kind"] == "early":
            return f"{criterion} is taken before all who win the tie-break are out"
        bars = [f"{number_text(x)} on {self._some_criteria([c])}" for c, x in fact["scores"]]
        return f"the helper of {criterion} beats {_joined(bars, 'or')}"

    def _removal(self, c: int, score: Any) -> str:
        return f"{self._some_criteria([c])} cuts off a score of {number_text(score)}"

    def _rests_on(self, sentence: str = "It rests most on {}, and on {}.") -> str:
        rivals = self._some("rival", self._grounds["rivals"])
        return sentence.format(rivals, self._some_criteria(self._grounds["criteria"]))

    def _some(self, noun: str, individuals: list[int]) -> str:
        names = abridged(individuals, _MOST_NAMED, lambda j: label(self._details.names, j))
        return printable(f"{noun}{'s' * (len(individuals) > 1)} {names}" if names else f"no {noun}")

    def _some_criteria(self, criteria: list[int]) -> str:
        names = abridged(criteria, _MOST_NAMED, lambda c: label(self._details.criteria, c))
        noun = "criteria" if len(criteria) > 1 else "criterion"
        return printable(f"{noun} {names}" if names else "no criterion")


def _joined(parts: list[str], word: str) -> str:
    return (
        f" {word} ".join(parts)
        if len(parts) < 3
        else f"{', '.join(parts[:-1])}, {word} {parts[-1]}"
    )

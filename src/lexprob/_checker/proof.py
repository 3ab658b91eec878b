"""Check the claim of a proof by its argument."""

from collections.abc import Callable
from typing import Any

from .clauses import check_clauses
from .closure import Contest, check_closure
from .reading import Flaw, at, index, items, member, require, truth
from .selection import Selection
from .tree import check_tree

FORMAT_VERSION = 1


def check(selection: Selection, proof: Any, tick: Callable[[], None] = lambda: None) -> None:
    """Raise a `Flaw` unless the proof holds. `tick` is called often, and may raise to give up."""
    i = index(member(proof, "individual"), len(selection.everyone), "individual")
    argument = member(proof, "argument")
    kind = member(argument, "kind")
    if truth(member(proof, "selectable")):
        require(kind == "witness", "a yes needs a witness")
        _check_witness(selection, i, argument, tick)
    elif selection.is_dynamic:
        require(kind == "tree", "a no under dynamic epsilon needs a tree")
        check_tree(selection, i, argument, tick)
    elif kind == "closure":
        check_closure(Contest(selection, i, argument, tick), argument)
    elif kind == "clauses":
        check_clauses(Contest(selection, i, argument, tick), argument)
    else:
        raise Flaw("a no needs a closure or clauses")


def _check_witness(selection: Selection, i: int, argument: Any, tick: Callable[[], None]) -> None:
    """Run the selection that the argument describes, and see that `i` is among its winners."""
    count = len(selection.columns)
    with at("order"):
        order = items(member(argument, "order"))
        lengths = f"it has {len(order)} criteria, and a selection on these scores {selection.depth}"
        require(len(order) == selection.depth, lengths)
        order = [index(c, count, "criterion") for c in order]
        require(len(set(order)) == len(order), "it repeats a criterion")
    with at("used_epsilon"):
        kinds = list(map(truth, items(member(argument, "used_epsilon"), selection.depth)))
        require(set(kinds) <= set(selection.kinds), "the rule has no step without epsilon")
    turns = [phase for phase in map(set, selection.phases) for _ in phase]
    pool = list(selection.everyone)
    for taken, (c, lenient) in enumerate(zip(order, kinds, strict=True)):
        if c not in turns[taken]:
            raise Flaw(f"step {taken + 1}: criterion {c} is out of turn")
        if len(pool) > 1:
            tick()
            pool = selection.step(pool, c, lenient) if taken else selection.first_step(c, lenient)
        if i not in pool:
            raise Flaw(f"step {taken + 1}: criterion {c} removes the individual")
    for rival in selection.outranking(i, pool):
        raise Flaw(f"at the end: individual {rival} wins the tie-break")

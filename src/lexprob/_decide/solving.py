"""Check a caller's choice of solver. The solvers are imported on first use."""

from dataclasses import replace

from lexprob._form.normal import NormalForm
from lexprob._limits import Budget
from lexprob._messages import Option

_TRY_ANOTHER = ("try another ", Option("solver"))
_USE_AUTO = ("use ", Option("solver", "auto"), ", which seldom needs a model")


def check_solver(form: NormalForm, solver: str) -> str:
    """Return the name of a solver that covers the form's rule, or raise."""
    if isinstance(solver, str) and solver == "auto":
        return solver
    from lexprob._solvers import back_ends

    solver = back_ends.check_solver(solver)
    if solver != "auto":
        back_ends.require_supported(form, solver)
    return solver


def advising_solvers(budget: Budget, form: NormalForm, solver: str) -> Budget:
    """Return the budget for deciding by `solver`, whose errors advise another if there is one."""
    if not form.rule.has_model:
        return budget
    remedy = _TRY_ANOTHER if solver == "auto" else _USE_AUTO
    return budget.spent_on(replace(budget.purpose, remedies=(remedy, *budget.purpose.remedies)))

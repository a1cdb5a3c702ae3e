"""A problem's Pyomo model, to which users add constraints of their own; and how `solve` treats such a model."""

from os import PathLike
from typing import TYPE_CHECKING, TypeGuard

from maintopt.api.arguments import ProgressListener, as_instance
from maintopt.formats.names import Source
from maintopt.instances.base import Instance, Schedule
from maintopt.problems import registry
from maintopt.runtime.run import Run
from maintopt.runtime.solvers import SOLVERS

if TYPE_CHECKING:
    from maintopt.models.formulation import Formulation


def formulate(instance: Instance | Source) -> "Formulation[Instance, Schedule]":
    """Build the problem's Pyomo model.

    Add constraints to the formulation's `model`. Then hand the formulation to `maintopt.solve`, or call its own `solve()`, or
    run a solver of your own on the model and call `schedule()`.
    """
    instance = as_instance(instance)
    formulation_class = registry.of(instance).formulation(instance)
    return formulation_class(instance)


def is_formulation(given: object) -> "TypeGuard[Formulation[Instance, Schedule]]":
    """Pyomo is slow to import, so that is not done for what is plainly an instance or a source."""
    if isinstance(given, Instance | str | PathLike):
        return False
    from maintopt.models.formulation import Formulation

    return isinstance(given, Formulation)


def solve_formulation(
    formulation: "Formulation[Instance, Schedule]", run: Run[Schedule], progress: ProgressListener | None
) -> bool:
    """Hand the run the model's schedule, and the bound that holds under the user's constraints. True if interrupted."""
    from maintopt.models.attempts import report_bounds
    from maintopt.models.user_model import solve_user_model

    ledger = run.ledger
    solver_title = SOLVERS[run.solver].title

    def raise_bound(bound: float, is_confirmed: bool) -> None:
        bound_method = f"dual bound of the MILP with your constraints ({solver_title})"
        ledger.raise_bound(formulation.sharpen(bound), bound_method, is_confirmed)

    answer = solve_user_model(formulation, ledger.clock, run.deadline, run.solver, progress)
    if answer.failure is not None:
        ledger.warn(f"the solver failed: {answer.failure}")
    if answer.has_solution:
        is_valid = ledger.submit(formulation.schedule())
        if not is_valid:
            ledger.warn(
                "the model's solution breaks the problem's rules: one of its own constraints has been taken out, or "
                "its times span more than a solver can tell apart"
            )
    if answer.is_refuted:
        ledger.warn(f"{solver_title} finds that no schedule keeps the model's constraints")
    if formulation.edits.change_objective():
        ledger.warn("the model's objective has been changed, so its bound says nothing about the problem's")
    elif not answer.is_refuted:
        report_bounds(raise_bound, answer.bound, answer.confirmed)
    return answer.interrupted

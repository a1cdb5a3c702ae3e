"""Tries the model that `formulate` gives, with a user's random constraint.

The constraint is made so that one valid schedule, the witness, keeps it. So the model must have a solution, and no bound may
pass the witness's cost.
"""

import math
from collections import Counter
from collections.abc import Sequence

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

import maintopt
from benchmarks.hunt import subject
from benchmarks.hunt.draws import LARGEST_NUMBER, Draws
from maintopt.errors import InputError
from maintopt.instances.base import Entry, Instance, Schedule
from maintopt.models.formulation import Formulation
from maintopt.problems import registry

SECONDS = 10
DELAYS = (0.004, 0.5, 1, 3, 20, 1e3, 1e6)
PROBLEMS_WITH_START_TIMES = ("annual-plan", "technicians")
# The binary variables, in any of the models, whose values follow from a schedule alone.
CHOICE_VARIABLES = ("x", "y", "s", "phi", "outsourced", "way")
MOST_CHOICES_FIXED = 3


def false_claim(instance: Instance, valid_schedules: Sequence[object], draws: Draws, tally: Counter[str]) -> str | None:
    """Draw a witness and a constraint, and solve the model. Returns its false claim, if it makes one."""
    witness = registry.of(instance).as_schedule(instance, draws.one_of(*valid_schedules))
    try:
        formulation = maintopt.formulate(instance)
    except InputError:  # it is too large
        return None
    if instance.problem in PROBLEMS_WITH_START_TIMES and witness.jobs and not draws.rarely(3):
        place = draws.below(len(witness.jobs))
        witness = _delayed(instance, witness, place, draws)
        constraints = _starts_no_earlier(formulation, witness.jobs[place], weight=draws.one_of(1, 1e-3))
    else:
        constraints = _same_choices(formulation, witness, draws)
    formulation.model.own = pyo.ConstraintList()
    for constraint in constraints:
        formulation.model.own.add(constraint)

    result = subject.solve_formulation(formulation, SECONDS)
    _count(result, tally)
    cost = maintopt.check(instance, witness).objective
    if any("no schedule keeps" in warning for warning in result.warnings):
        claim = "no schedule"
    elif result.bound is not None and result.bound > cost + max(1e-5, 1e-9 * cost):
        claim = f"a bound of {result.bound!r}"
    else:
        return None
    return f"with {list(map(str, constraints))} the model gave {claim}, but {witness} costs {cost!r}"


def _count(result: maintopt.Result, tally: Counter[str]) -> None:
    tally["constrained"] += 1
    if result.schedule is None:
        tally["constrained, with no schedule"] += 1
    elif result.bound is not None and math.isclose(result.bound, result.objective, rel_tol=1e-4, abs_tol=1e-4):
        tally["constrained within 0.01 %"] += 1


def _delayed(instance: Instance, schedule: Schedule, place: int, draws: Draws) -> Schedule:
    """The schedule with the job at `place` put off by the longest of some DELAYS that leaves it valid, if any does."""
    entries = list(schedule.jobs)
    entry = entries[place]
    delays = DELAYS[: 1 + draws.below(len(DELAYS))]
    for delay in reversed(delays):
        entries[place] = entry.model_copy(update={"start": min(entry.start + delay, LARGEST_NUMBER)})
        delayed = schedule.model_copy(update={"jobs": tuple(entries)})
        if maintopt.check(instance, delayed).feasible:
            return delayed
    return schedule


def _starts_no_earlier(
    formulation: Formulation[Instance, Schedule], entry: Entry, weight: float
) -> list[RelationalExpression]:
    """The job starts no earlier than in `entry`.

    The time stands as a coefficient where it can, and the row has a `weight`. So the model's horizon cannot be widened just
    by reading the time off the row's constant.
    """
    model = formulation.model
    if formulation.instance.problem == "technicians":
        job = [job.id for job in formulation.instance.jobs].index(entry.job)
        return [weight * model.t[job] >= weight * entry.start]
    if (entry.job, entry.team) not in model.y:  # the job is pinned
        return []
    is_done = model.y[entry.job, entry.team]
    if hasattr(model, "start"):  # the model with a plant's rules
        return [weight * model.start[entry.job] >= weight * entry.start * is_done]
    end = entry.start + formulation.duration_of(entry.job)
    return [weight * model.c[entry.job, entry.team] >= weight * end * is_done]


def _same_choices(
    formulation: Formulation[Instance, Schedule], witness: Schedule, draws: Draws
) -> list[RelationalExpression]:
    """A few of the binary variables that are 1 in the witness must be 1."""
    model_of_witness = type(formulation)(formulation.instance, witness).model
    choices = []  # each is a variable's name and index
    for name in CHOICE_VARIABLES:
        variables = getattr(model_of_witness, name, {})
        choices += [(name, index) for index, variable in variables.items() if variable.value == 1]
    if not choices:
        return []
    drawn = {draws.one_of(*choices) for _ in range(MOST_CHOICES_FIXED)}
    return [getattr(formulation.model, name)[index] == 1 for name, index in sorted(drawn, key=str)]

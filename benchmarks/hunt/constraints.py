"""A user's random constraint. A valid schedule keeps it, so no bound may pass that schedule's cost."""

import math
from collections import Counter
from typing import Any

import pyomo.environ as pyo

import maintopt
from benchmarks.hunt import subject
from benchmarks.hunt.draws import Draws
from maintopt.errors import InputError

SECONDS = 10
DELAYS = (0.004, 0.5, 1, 3, 20, 1e3, 1e6)
HAS_TIMES = ("annual-plan", "technicians")
OWN_CHOICES = ("x", "y", "s", "phi", "outsourced", "way")  # these follow from a schedule alone


def false_claim(instance: Any, valid: list[Any], draws: Draws, tally: Counter[str]) -> str | None:
    witness = subject.as_schedule(instance, draws.one_of(*valid))
    try:
        formulation = maintopt.formulate(instance)
    except InputError:
        return None
    if instance.problem in HAS_TIMES and witness.jobs and not draws.rarely(3):
        place = draws.below(len(witness.jobs))
        witness = _delayed(instance, witness, place, draws)
        rows = _starts_no_earlier(formulation, witness.jobs[place], draws.one_of(1, 1e-3))
    else:
        rows = _same_choices(formulation, witness, draws)
    formulation.model.own = pyo.ConstraintList()
    for row in rows:
        formulation.model.own.add(row)

    result = subject.solved_here(formulation, SECONDS)
    cost = maintopt.check(instance, witness).objective
    tally["constrained"] += 1
    if result.objective is not None and result.bound is not None:
        tally["constrained within 0.01 %"] += math.isclose(result.bound, result.objective, rel_tol=1e-4, abs_tol=1e-4)
    tally["constrained, with no schedule"] += result.schedule is None
    is_refuted = any("no schedule keeps" in warning for warning in result.warnings)
    if is_refuted or (result.bound or 0) > cost + max(1e-5, 1e-9 * cost):
        claim = "no schedule" if is_refuted else f"a bound of {result.bound!r}"
        return f"with {[str(row) for row in rows]} the model gave {claim}, but {witness} costs {cost!r}"
    return None


def _delayed(instance: Any, schedule: Any, place: int, draws: Draws) -> Any:
    """With one job put off, if any of the delays leaves the schedule valid."""
    entries = list(schedule.jobs)
    entry = entries[place]
    for delay in reversed(DELAYS[: 1 + draws.below(len(DELAYS))]):
        entries[place] = entry.model_copy(update={"start": min(entry.start + delay, 1e9)})
        later = schedule.model_copy(update={"jobs": tuple(entries)})
        if maintopt.check(instance, later).feasible:
            return later
    return schedule


def _starts_no_earlier(formulation: Any, entry: Any, weight: float) -> list[Any]:
    """The time stands as a coefficient where it can, and the row is weighted, so that no constant gives it away."""
    m = formulation.model
    if formulation.instance.problem == "technicians":
        number = [job.id for job in formulation.instance.jobs].index(entry.job)
        return [weight * m.t[number] >= weight * entry.start]
    if (entry.job, entry.team) not in m.y:  # it is pinned
        return []
    is_done = m.y[entry.job, entry.team]
    if hasattr(m, "start"):
        return [weight * m.start[entry.job] >= weight * entry.start * is_done]
    end = entry.start + formulation.P[entry.job]
    return [weight * m.c[entry.job, entry.team] >= weight * end * is_done]


def _same_choices(formulation: Any, witness: Any, draws: Draws) -> list[Any]:
    """A few of the model's choices must be as they are in the witness."""
    loaded = type(formulation)(formulation.instance, witness).model
    names = [name for name in OWN_CHOICES if hasattr(loaded, name)]
    choices = [(name, index) for name in names for index, own in getattr(loaded, name).items() if own.value == 1]
    drawn = {draws.one_of(*choices) for _ in range(3 if choices else 0)}
    return [getattr(formulation.model, name)[index] == 1 for name, index in sorted(drawn, key=str)]

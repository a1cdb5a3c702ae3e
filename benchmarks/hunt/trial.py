"""One instance of the hunt. A claim is false if a schedule that has passed the checker contradicts it."""

import math
from collections import Counter
from typing import Any

from pydantic import ValidationError

import maintopt
from benchmarks.hunt import annual_plan, constraints, flow_shop, parallel, plant, subject, technicians
from benchmarks.hunt.draws import Draws
from maintopt.errors import InputError, SolverError

PROBLEMS: dict[str, tuple[Any, Any]] = {
    "annual-plan": (annual_plan.draw, annual_plan.candidates),
    "plant": (plant.draw, plant.candidates),
    "deterioration": (parallel.draw_deterioration, parallel.deterioration_candidates),
    "weibull": (parallel.draw_weibull, parallel.weibull_candidates),
    "flow-shop": (flow_shop.draw, flow_shop.candidates),
    "technicians": (technicians.draw, technicians.candidates),
}
GIVE = 0.97e-6  # nearly all of the checker's tolerance
SECONDS = 10
SECONDS_WHEN_GROWN, SECONDS_TO_SEARCH = 1, 0.15  # so the bounds of unfinished solves are tried too


def witnesses(name: str, instance: Any, *, is_grown: bool) -> list[tuple[float, Any]]:
    """Valid schedules, best first. Of those from brute force, some keep the rules exactly and some lean on the tolerance."""
    if is_grown:
        found = maintopt.solve(instance, "search", time_limit=SECONDS_TO_SEARCH, workers=1).schedule
        schedules = (schedule for schedule in (found, subject.plain_schedule(instance)) if schedule is not None)
    else:
        schedules = (schedule for give in (0.0, GIVE) for schedule in PROBLEMS[name][1](instance, give))
    verdicts = ((maintopt.check(instance, schedule), schedule) for schedule in schedules)
    valid = [(verdict.objective, schedule) for verdict, schedule in verdicts if verdict.feasible]
    return sorted(valid, key=lambda found: found[0])


def _keeping_rules_exactly(name: str, instance: Any) -> list[Any]:
    """A user's model need not hold the schedules that lean on the checker's tolerance."""
    return [schedule for schedule in PROBLEMS[name][1](instance, 0.0) if maintopt.check(instance, schedule).feasible]


def trial(
    name: str,
    draws: Draws,
    tally: Counter[str] | None = None,
    solver: str | None = None,
    *,
    seconds: float | None = None,
    constrains: bool = False,
) -> tuple[Any, str | None]:
    """The instance, and its first false claim if there is one. `tally` counts what was tried and how it ended.

    Without `solver`, HiGHS or CBC is drawn for the prover, and again for the MILP. `seconds` is the time limit of each.
    With `constrains`, the model is also solved with a user's random constraint.
    """
    tally = Counter() if tally is None else tally
    solvers = draws.one_of(("highs", "highs"), ("highs", "cbc"), ("cbc", "highs"), ("cbc", "cbc"))
    has_incumbent, deep = draws.rarely(2), draws.rarely(2)
    try:
        instance = PROBLEMS[name][0](draws)
    except ValidationError:
        return None, None
    tally["instances"] += 1
    is_grown = draws.growth > 1
    valid = witnesses(name, instance, is_grown=is_grown)
    seconds = seconds or (SECONDS_WHEN_GROWN if is_grown else SECONDS)
    if reason := subject.obstacle(instance):
        tally["infeasible"] += 1
        return instance, f"called infeasible ({reason}), but {valid[0][1]} is valid" if valid else None
    poor = valid[-1][1] if valid and has_incumbent else None
    for part, drawn in zip(("prover", "milp"), solvers, strict=True):
        try:
            ledger = subject.ledger_after(part, instance, solver or drawn, poor, deep=deep, seconds=seconds)
        except SolverError:
            tally["solver gave up"] += 1
            continue
        except InputError:
            tally[f"too large for the {part}"] += 1
            continue
        except Exception as error:  # a user would get a warning and a weaker bound, so nothing else would show it
            return instance, f"the {part} with {solver or drawn} crashed: {error!r}"
        best, schedule = min([ledger.best(), *valid[:1]], key=lambda found: found[0])
        bound, method = subject.highest_bound(ledger)
        if schedule is not None and (ledger.refutation or bound > best + 2e-7 + 1e-13 * best):
            claim = ledger.refutation or f"a bound of {bound!r} ({method})"
            start = "no" if poor is None else "a poor"
            return (
                instance,
                f"the {part} with {solver or drawn} and {start} incumbent gave {claim}, but {schedule} costs {best!r}",
            )
        tally[f"{part} within 0.01 %"] += math.isclose(max(bound, 0), best, rel_tol=1e-4, abs_tol=1e-4)
    if constrains and (exact := _keeping_rules_exactly(name, instance)):
        return instance, constraints.false_claim(instance, exact, draws, tally)
    return instance, None

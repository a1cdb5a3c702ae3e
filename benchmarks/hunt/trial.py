"""One trial of the hunt: an instance goes to its prover alone and to its MILP alone, and their claims are put to the test.

A claim is false if a witness contradicts it. A witness is a schedule that has passed the checker.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import ValidationError

import maintopt
from benchmarks.hunt import annual_plan, constraints, flow_shop, parallel, plant, subject, technicians
from benchmarks.hunt.case import Case, Settings
from benchmarks.hunt.draws import Draws
from maintopt.errors import InputError, SolverError
from maintopt.instances.base import Instance
from maintopt.problems import registry
from maintopt.runtime.ledger import Incumbent
from maintopt.runtime.optimality import RELATIVE_ROUNDING_ERROR


class Family(NamedTuple):
    """A kind of instance. `candidates(instance, give)` is its brute force, whose schedules may break a rule by `give`."""

    draw: Callable[[Draws], Instance]
    candidates: Callable[[Any, float], Iterable[object]]


PROBLEMS = {
    "annual-plan": Family(annual_plan.draw, annual_plan.candidates),
    "plant": Family(plant.draw, plant.candidates),
    "deterioration": Family(parallel.draw_deterioration, parallel.deterioration_candidates),
    "weibull": Family(parallel.draw_weibull, parallel.weibull_candidates),
    "flow-shop": Family(flow_shop.draw, flow_shop.candidates),
    "technicians": Family(technicians.draw, technicians.candidates),
}
GIVE = 0.97e-6  # nearly all of the checker's tolerance
ABSOLUTE_ROUNDING_ERROR = 2e-7  # a bound may pass a witness by so much, which is a fifth of what `optimal` allows
SECONDS = 10
SECONDS_WHEN_GROWN = 1  # so that the bounds of unfinished solves are tried too
SECONDS_TO_SEARCH = 0.15


class Trial(NamedTuple):
    """`case` is None if the draws made no valid instance. `fault` tells of the first false claim, if there was one."""

    case: Case | None
    fault: str | None


def trial(
    family: str,
    draws: Draws,
    tally: Counter[str] | None = None,
    solver: str | None = None,
    *,
    seconds: float | None = None,
    constrains: bool = False,
) -> Trial:
    """Draw a case and try it. `tally` counts what was tried and how it ended.

    Without `solver`, HiGHS or CBC is drawn for the prover, and again for the MILP. `seconds` is the time limit of each.
    With `constrains`, the model is also solved with a user's random constraint.
    """
    if tally is None:
        tally = Counter()
    case = draw_case(family, draws, solver, seconds)
    if case is None:
        return Trial(case=None, fault=None)
    fault = _fault_of_provers(case, tally)
    if fault is None and constrains:
        choices_so_far = len(draws.made)
        fault = _fault_under_constraint(case, draws, tally)
        case = replace(case, constraint_choices=draws.made[choices_so_far:])
    return Trial(case, fault)


def repeat(case: Case, tally: Counter[str]) -> str | None:
    """Try a case that has been kept. Returns its first false claim, if there is one."""
    fault = _fault_of_provers(case, tally)
    if fault is None and case.constraint_choices is not None:
        return _fault_under_constraint(case, Draws(0, replay=case.constraint_choices), tally)
    return fault


def draw_case(family: str, draws: Draws, solver: str | None = None, seconds: float | None = None) -> Case | None:
    """None if the draws make no valid instance."""
    prover_solver, milp_solver = draws.one_of(("highs", "highs"), ("highs", "cbc"), ("cbc", "highs"), ("cbc", "cbc"))
    has_incumbent = draws.rarely(2)
    deep = draws.rarely(2)
    is_grown = draws.growth > 1
    if seconds is None:
        seconds = SECONDS_WHEN_GROWN if is_grown else SECONDS
    settings = Settings(
        prover_solver=solver or prover_solver,
        milp_solver=solver or milp_solver,
        has_incumbent=has_incumbent,
        deep=deep,
        seconds=seconds,
        is_grown=is_grown,
    )
    try:
        return Case(family, PROBLEMS[family].draw(draws), settings)
    except ValidationError:
        return None


def _witnesses(case: Case) -> list[Incumbent[object]]:
    """Best first. Of those from brute force, some keep the rules exactly, and some lean on the checker's tolerance."""
    instance = case.instance
    if case.settings.is_grown:
        searched = maintopt.solve(instance, "search", time_limit=SECONDS_TO_SEARCH, workers=1).schedule
        plain = registry.of(instance).plain_schedule(instance)
        schedules = [schedule for schedule in (searched, plain) if schedule is not None]
    else:
        candidates = PROBLEMS[case.family].candidates
        schedules = [*candidates(instance, 0.0), *candidates(instance, GIVE)]
    witnesses = []
    for schedule in schedules:
        verdict = maintopt.check(instance, schedule)
        if verdict.feasible:
            witnesses.append(Incumbent(verdict.objective, schedule))
    return sorted(witnesses, key=lambda witness: witness.objective)


def _fault_of_provers(case: Case, tally: Counter[str]) -> str | None:
    tally["instances"] += 1
    witnesses = _witnesses(case)
    obstacle = registry.of(case.instance).obstacle(case.instance)
    if obstacle:
        tally["infeasible"] += 1
        return f"called infeasible ({obstacle}), but {witnesses[0].schedule} is valid" if witnesses else None
    fault = _fault_of("prover", case.settings.prover_solver, case, witnesses, tally)
    return fault or _fault_of("milp", case.settings.milp_solver, case, witnesses, tally)


def _fault_of(
    part: subject.Part, solver: str, case: Case, witnesses: list[Incumbent[object]], tally: Counter[str]
) -> str | None:
    settings = case.settings
    incumbent = witnesses[-1].schedule if witnesses and settings.has_incumbent else None
    try:
        ledger = subject.ledger_after(
            part, case.instance, solver, incumbent, deep=settings.deep, seconds=settings.seconds
        )
    except SolverError:
        tally["solver gave up"] += 1
        return None
    except InputError:
        tally[f"too large for the {part}"] += 1
        return None
    except Exception as error:  # a user would get a warning and a weaker bound, so nothing else would show it
        return f"the {part} with {solver} crashed: {error!r}"

    best = min([ledger.best(), *witnesses], key=lambda witness: witness.objective)
    bound = subject.highest_bound(ledger)
    highest_true_bound = best.objective + ABSOLUTE_ROUNDING_ERROR + RELATIVE_ROUNDING_ERROR * best.objective
    if best.schedule is not None and (ledger.refutation or bound.value > highest_true_bound):
        claim = ledger.refutation or f"a bound of {bound.value!r} ({bound.method})"
        start = "no incumbent" if incumbent is None else "a poor incumbent"
        return f"the {part} with {solver} and {start} gave {claim}, but {best.schedule} costs {best.objective!r}"
    if math.isclose(max(bound.value, 0), best.objective, rel_tol=1e-4, abs_tol=1e-4):
        tally[f"{part} within 0.01 %"] += 1
    return None


def _fault_under_constraint(case: Case, draws: Draws, tally: Counter[str]) -> str | None:
    """Only schedules that keep the rules exactly are witnesses here: a user's model need not hold the others."""
    instance = case.instance
    candidates = PROBLEMS[case.family].candidates(instance, 0.0)
    valid_schedules = [schedule for schedule in candidates if maintopt.check(instance, schedule).feasible]
    if not valid_schedules:
        return None
    return constraints.false_claim(instance, valid_schedules, draws, tally)

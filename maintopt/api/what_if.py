"""What one more team, or one fewer, is worth. The bounds make each answer a proven range."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from maintopt.api.read import as_instance
from maintopt.api.solve import Result, conclude, new_run
from maintopt.errors import InputError
from maintopt.formats.names import Source
from maintopt.instances.annual_plan import AnnualPlan, Schedule, Team
from maintopt.instances.base import Instance
from maintopt.instances.identity import identity
from maintopt.problems import methods, registry
from maintopt.runtime import interrupts
from maintopt.runtime.budget import DEFAULT_SECONDS, require_budget
from maintopt.runtime.clock import Clock
from maintopt.runtime.ledger import Progress
from maintopt.runtime.supervisor import supervise

SHARES_FOR_THE_PLAN_AS_IT_IS = 3
Change = Literal["add", "remove"]


@dataclass(frozen=True)
class Option:
    """The change saves between the two figures of `saving`; a loss is below 0. That is None where no plan is known.

    `on_time` is how many more jobs are on time in the plan that was found.
    """

    change: Change
    like: str
    objective: float | None
    bound: float | None
    saving: tuple[float, float] | None
    on_time: int | None


@dataclass(frozen=True)
class WhatIf:
    """The objective and bound of the plant as it is, and an `Option` for each team more or fewer."""

    instance: AnnualPlan = field(repr=False)
    objective: float | None
    bound: float | None
    options: tuple[Option, ...]
    interrupted: bool = False
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        options = [vars(option) | {"saving": option.saving and list(option.saving)} for option in self.options]
        figures = {name: getattr(self, name) for name in ("objective", "bound", "interrupted")}
        return {
            "problem": self.instance.problem,
            "instance": identity(self.instance),
            **figures,
            "warnings": list(self.warnings),
            "options": options,
        }


def _pinned_teams(plan: AnnualPlan) -> set[str]:
    return {name for job in plan.jobs if job.pinned for name in job.pinned.teams}


def _one_of_each_kind(plan: AnnualPlan) -> list[Team]:
    """Teams of a kind differ only in their absences. The one chosen has no pinned job if that can be, and the least leave."""
    pinned, kinds = _pinned_teams(plan), dict[Any, Team]()
    for team in sorted(plan.teams, key=lambda team: (team.id in pinned, sum(b - a for a, b in team.unavailable))):
        kinds.setdefault((frozenset(team.skills), team.shifts or plan.shifts, team.cost, team.horizon), team)
    return sorted(kinds.values(), key=plan.teams.index)


def _changed(plan: AnnualPlan, schedule: Schedule, change: Change, like: Team) -> tuple[AnnualPlan, Schedule]:
    """The plant after the change, and what is left there of a plan."""
    if change == "add":
        names = {team.id for team in plan.teams}
        name = next(name for number in itertools.count(1) if (name := f"new {number}") not in names)
        return plan.model_copy(update={"teams": (*plan.teams, like.model_copy(update={"id": name}))}), schedule
    lost, jobs = {entry.job for entry in schedule.jobs if like.id in entry.teams}, {job.id: job for job in plan.jobs}
    for entry in sorted(schedule.jobs, key=lambda entry: entry.start):
        if not lost.isdisjoint(jobs[entry.job].predecessors):
            lost.add(entry.job)
    fewer = plan.model_copy(update={"teams": tuple(team for team in plan.teams if team is not like)})
    return fewer, schedule.model_copy(update={"jobs": tuple(entry for entry in schedule.jobs if entry.job not in lost)})


def _on_time(result: Result) -> int:
    return len(result.schedule.jobs) - len(result.details.get("late", ()))


def _option(change: Change, like: str, found: Result, base: Result, objective: float, bound: float) -> Option:
    """A team that is not used costs nothing, so one more never does harm, and one fewer never helps."""
    if found.objective is None:
        return Option(change, like, None, found.bound, None, None)
    least = max(found.bound or 0.0, bound if change == "remove" else 0.0)
    low, high = bound - found.objective, objective - least
    low, high = (max(low, 0.0), max(high, 0.0)) if change == "add" else (min(low, 0.0), min(high, 0.0))
    return Option(
        change,
        like,
        found.objective,
        least,
        (round(min(low, high), 9), round(high, 9)),
        _on_time(found) - _on_time(base),
    )


def what_if(
    instance: Instance | Source,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> WhatIf:
    """Plan with one more and with one fewer of each kind of team, all within the one time limit."""
    instance = as_instance(instance)
    if not isinstance(instance, AnnualPlan):
        raise InputError(
            f"{instance.name or 'the instance'}: is an instance of {instance.problem}; what-if is for annual plans"
        )
    require_budget(time_limit, None)
    problem, clock, seconds = registry.of(instance), Clock(), time_limit or DEFAULT_SECONDS

    def planned(plan: AnnualPlan, share: float, start: Schedule | None = None, at_least: float = 0.0) -> Result:
        brief = problem.brief(plan, None, None)
        left = seconds - clock.now()
        run = new_run(brief.instance, max(share * left, 1e-3), seed=seed, workers=workers)
        for schedule in filter(None, (start, start is None and problem.plain_schedule(brief.instance))):
            run.ledger.submit(schedule)
        run.ledger.raise_bound(at_least, "the bound with more teams")
        if reason := problem.obstacle(brief.instance):
            run.ledger.refute(reason)
        is_needed = not reason and not run.over() and (left > 0 or start is None)
        with interrupts.deferred():
            interrupted = is_needed and supervise(lambda: methods.auto(problem, brief.instance, run), run, progress)
            clock.compile_seconds += run.ledger.clock.compile_seconds
            run.ledger.withdraw_tentative_bound()  # a range is called proven
            return conclude(plan, "auto", run, interrupted)

    teams, pinned = _one_of_each_kind(instance), _pinned_teams(instance)
    changes: list[tuple[Change, Team]] = [("add", team) for team in teams]
    changes += [("remove", team) for team in teams if team.id not in pinned]
    base = planned(instance, SHARES_FOR_THE_PLAN_AS_IT_IS / (SHARES_FOR_THE_PLAN_AS_IT_IS + len(changes)))
    if base.objective is None:
        return WhatIf(instance, None, base.bound, (), base.interrupted, (f"{base.status}: {base.message}",))
    results: list[tuple[Change, str, Result]] = []
    for number, (change, team) in enumerate(changes):
        if base.interrupted or any(result.interrupted for _, _, result in results):
            break
        plan, start = _changed(instance, base.schedule, change, team)
        at_least = (base.bound or 0.0) * (change == "remove")
        results.append((change, team.id, planned(plan, 1 / (len(changes) - number), start, at_least)))

    everything = [base, *(result for _, _, result in results)]
    for result in everything:  # a plan that does without the new team is one for the plant as it is
        if (
            result.objective is not None
            and result.objective < (base.objective or 0)
            and problem.check(instance, result.schedule).feasible
        ):
            base = replace(result, bound=base.bound)
    objective = base.objective or 0.0
    bound = min(
        objective, max([base.bound or 0.0, *(result.bound or 0.0 for change, _, result in results if change == "add")])
    )
    options = [_option(change, like, result, base, objective, bound) for change, like, result in results]
    options = [
        replace(o, objective=min(o.objective, objective)) if o.change == "add" and o.objective else o for o in options
    ]
    warnings = [f"team {team.id} has pinned jobs, so it is not tried without" for team in teams if team.id in pinned]
    warnings += dict.fromkeys(warning for result in everything for warning in result.warnings)
    return WhatIf(
        instance, objective, bound, tuple(options), any(result.interrupted for result in everything), tuple(warnings)
    )

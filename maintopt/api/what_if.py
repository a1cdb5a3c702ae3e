"""Sensitivity analysis of an annual plan: what one more team, or one fewer, is worth.

The plant is solved as it is, which is the baseline, and again after each change. Each optimum lies between a bound and an
objective, so the saving lies between

    (baseline's bound − objective after the change)   and   (baseline's objective − bound after the change).

A team that is not used costs nothing. So one more team never does harm and one fewer never helps, which narrows the ranges.
"""

import itertools
from collections.abc import Sized
from dataclasses import asdict, dataclass, field, replace
from typing import Literal, NamedTuple

from maintopt.api.arguments import ProgressListener, as_instance
from maintopt.api.result import Result
from maintopt.api.solve import conclude, new_run
from maintopt.errors import InputError
from maintopt.formats.names import Source
from maintopt.instances import annual_plan
from maintopt.instances.annual_plan import AnnualPlan, Team
from maintopt.instances.base import Instance, Schedule
from maintopt.instances.identity import identity
from maintopt.problems import methods, registry
from maintopt.runtime import interrupts
from maintopt.runtime.budget import DEFAULT_SECONDS, require_budget
from maintopt.runtime.clock import Clock
from maintopt.runtime.supervisor import supervise

SHARES_FOR_THE_BASELINE = 3  # of the time, where each change gets one: the baseline's gap widens every range
LEAST_SECONDS = 1e-3  # a run needs a positive time limit, even when the time is used up
Change = Literal["add", "remove"]


@dataclass(frozen=True)
class Option:
    """What one change to the teams is worth.

    Attributes:
        change: Whether a team is added or removed.
        like: The id of the team that is copied or removed.
        objective: The cost of the best plan found after the change. None where no valid plan was found.
        bound: No plan costs less after the change.
        saving: The least and the most that the change saves, both proven. A loss is negative.
        on_time: How many more jobs are on time in the plan that was found.
    """

    change: Change
    like: str
    objective: float | None
    bound: float | None
    saving: tuple[float, float] | None
    on_time: int | None

    def to_dict(self) -> dict[str, object]:
        return asdict(self) | {"saving": None if self.saving is None else list(self.saving)}


@dataclass(frozen=True)
class WhatIf:
    """What one more and one fewer of each kind of team are worth.

    Attributes:
        instance: The plant as it is.
        objective: The cost of the best plan found for it. None where no valid plan was found.
        bound: No plan for it costs less.
        options: For each change: `change`, `like`, `objective`, `bound`, `saving` as (least, most), and `on_time`.
        interrupted: Whether Ctrl-C cut the work short, so that some changes may be missing.
        warnings: What went wrong, or was not tried.
    """

    instance: AnnualPlan = field(repr=False)
    objective: float | None
    bound: float | None
    options: tuple[Option, ...]
    interrupted: bool = False
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, object]:
        """The JSON that `maintopt what-if --json` prints."""
        return {
            "problem": self.instance.problem,
            "instance": identity(self.instance),
            "objective": self.objective,
            "bound": self.bound,
            "interrupted": self.interrupted,
            "warnings": list(self.warnings),
            "options": [option.to_dict() for option in self.options],
        }


class _Trial(NamedTuple):
    """The solve of the plant after one change."""

    change: Change
    like: str
    result: Result[Schedule]


def what_if(
    instance: Instance | Source,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: ProgressListener | None = None,
) -> WhatIf:
    """Solve an annual plan with one more and with one fewer of each kind of team, and prove a range for each saving.

    All the solves share the one time limit. The other options are those of `solve`.
    """
    plan = as_instance(instance)
    if not isinstance(plan, AnnualPlan):
        name = plan.name or "the instance"
        raise InputError(f"{name}: is an instance of {plan.problem}; what-if is for annual plans")
    require_budget(time_limit, None)
    planner = _Planner(seconds=time_limit or DEFAULT_SECONDS, seed=seed, workers=workers, progress=progress)

    pinned_ids = _ids_of_pinned_teams(plan)
    teams = _one_team_of_each_kind(plan, pinned_ids)
    changes: list[tuple[Change, Team]] = [("add", team) for team in teams]
    changes += [("remove", team) for team in teams if team.id not in pinned_ids]
    warnings = [
        f"team {team.id} has pinned jobs, so it is not tried without" for team in teams if team.id in pinned_ids
    ]

    baseline = planner.solve(plan, share=SHARES_FOR_THE_BASELINE / (SHARES_FOR_THE_BASELINE + len(changes)))
    if baseline.schedule is None:
        return WhatIf(
            instance=plan,
            objective=None,
            bound=baseline.bound,
            options=(),
            interrupted=baseline.interrupted,
            warnings=(f"{baseline.status}: {baseline.message}",),
        )
    trials = _try_changes(planner, plan, baseline, changes)

    results = [baseline, *(trial.result for trial in trials)]
    warnings += dict.fromkeys(warning for result in results for warning in result.warnings)  # each only once
    baseline = _improved_baseline(baseline, trials, plan)
    return WhatIf(
        instance=plan,
        objective=baseline.objective,
        bound=baseline.bound,
        options=tuple(_option(trial, baseline) for trial in trials),
        interrupted=any(result.interrupted for result in results),
        warnings=tuple(warnings),
    )


@dataclass
class _Planner:
    """Solves several plans, one after the other, within one time limit."""

    seconds: float
    seed: int
    workers: int | None
    progress: ProgressListener | None
    clock: Clock = field(default_factory=Clock)

    def solve(
        self, plan: AnnualPlan, *, share: float, initial: Schedule | None = None, known_bound: float = 0.0
    ) -> Result[Schedule]:
        """Run `auto` for a share of the time that is left. If none is left, the initial schedule is the answer."""
        problem = registry.of(plan)
        instance = problem.brief(plan, None, None).instance
        seconds_left = self.seconds - self.clock.now()
        run = new_run(instance, max(share * seconds_left, LEAST_SECONDS), seed=self.seed, workers=self.workers)
        first_schedule = problem.plain_schedule(instance) if initial is None else initial
        if first_schedule is not None:
            run.ledger.submit(first_schedule)
        run.ledger.raise_bound(known_bound, "the bound with more teams")
        obstacle = problem.obstacle(instance)
        if obstacle:
            run.ledger.refute(obstacle)

        is_settled = bool(obstacle) or run.over()
        is_out_of_time = seconds_left <= 0 and initial is not None
        interrupted = False
        with interrupts.deferred():
            if not is_settled and not is_out_of_time:
                interrupted = supervise(lambda: methods.auto(problem, instance, run), run, self.progress)
            self.clock.compile_seconds += run.ledger.clock.compile_seconds
            run.ledger.withdraw_tentative_bound()  # the ranges are called proven, so only a confirmed bound will do
            return conclude(plan, "auto", run, interrupted)


# The changes


def _ids_of_pinned_teams(plan: AnnualPlan) -> set[str]:
    return {team_id for job in plan.jobs if job.pinned for team_id in job.pinned.teams}


def _one_team_of_each_kind(plan: AnnualPlan, pinned_ids: set[str]) -> list[Team]:
    """Teams of a kind differ only in their absences. Of each kind, prefer one with no pinned job, then the least absent."""

    def preference(team: Team) -> tuple[bool, float]:
        hours_absent = sum(end - start for start, end in team.unavailable)
        return team.id in pinned_ids, hours_absent

    team_by_kind: dict[object, Team] = {}
    for team in sorted(plan.teams, key=preference):
        kind = (frozenset(team.skills), team.shifts or plan.shifts, team.cost, team.horizon)
        team_by_kind.setdefault(kind, team)
    return sorted(team_by_kind.values(), key=plan.teams.index)


def _try_changes(
    planner: _Planner, plan: AnnualPlan, baseline: Result[Schedule], changes: list[tuple[Change, Team]]
) -> list[_Trial]:
    """Solve the plant after each change, starting from the baseline's schedule. An interrupt ends the list."""
    schedule = _schedule_of(baseline)
    trials: list[_Trial] = []
    result = baseline
    for change, team in changes:
        if result.interrupted:
            break
        share = 1 / (len(changes) - len(trials))
        if change == "add":
            result = planner.solve(_with_copy_of(team, plan), share=share, initial=schedule)
        else:
            result = planner.solve(
                _without(team, plan),
                share=share,
                initial=_without_jobs_of(team, schedule, plan),
                known_bound=baseline.bound or 0.0,
            )
        trials.append(_Trial(change, team.id, result))
    return trials


def _with_copy_of(team: Team, plan: AnnualPlan) -> AnnualPlan:
    taken_ids = {other.id for other in plan.teams}
    new_ids = (f"new {number}" for number in itertools.count(1))
    free_id = next(new_id for new_id in new_ids if new_id not in taken_ids)
    copy = team.model_copy(update={"id": free_id})
    return plan.model_copy(update={"teams": (*plan.teams, copy)})


def _without(team: Team, plan: AnnualPlan) -> AnnualPlan:
    return plan.model_copy(update={"teams": tuple(other for other in plan.teams if other is not team)})


def _without_jobs_of(team: Team, schedule: annual_plan.Schedule, plan: AnnualPlan) -> annual_plan.Schedule:
    """The schedule less the jobs that the team works on, and less all that must follow those."""
    job_by_id = {job.id: job for job in plan.jobs}
    dropped = {assignment.job for assignment in schedule.jobs if team.id in assignment.teams}
    for assignment in sorted(schedule.jobs, key=lambda assignment: assignment.start):
        if not dropped.isdisjoint(job_by_id[assignment.job].predecessors):
            dropped.add(assignment.job)
    kept = tuple(assignment for assignment in schedule.jobs if assignment.job not in dropped)
    return schedule.model_copy(update={"jobs": kept})


# From the solves to the savings


def _improved_baseline(baseline: Result[Schedule], trials: list[_Trial], plan: AnnualPlan) -> Result[Schedule]:
    """The baseline, with what the trials have shown about the plant as it is.

    A trial's schedule may be valid there too, and cheaper. A bound that holds with one more team also holds without it.
    """
    assert baseline.objective is not None
    best = baseline
    objective = baseline.objective
    bound = baseline.bound or 0.0
    for change, _, result in trials:
        if change == "add":
            bound = max(bound, result.bound or 0.0)
        if result.objective is None or result.objective >= objective:
            continue
        if registry.of(plan).check(plan, _schedule_of(result)).feasible:
            best = result
            objective = result.objective
    return replace(best, bound=min(bound, objective))


def _option(trial: _Trial, baseline: Result[Schedule]) -> Option:
    """The range of a change's saving, as the module's docstring derives it."""
    assert baseline.objective is not None and baseline.bound is not None
    change, like, result = trial
    if result.objective is None:
        return Option(change=change, like=like, objective=None, bound=result.bound, saving=None, on_time=None)

    bound = result.bound or 0.0
    if change == "add":  # the baseline's schedule stays valid, and nothing can be lost
        objective = min(result.objective, baseline.objective)
        least_saving = max(baseline.bound - objective, 0.0)
        most_saving = max(baseline.objective - bound, 0.0)
    else:  # the baseline's bound still holds, and nothing can be saved
        objective = result.objective
        bound = max(bound, baseline.bound)
        least_saving = min(baseline.bound - objective, 0.0)
        most_saving = min(baseline.objective - bound, 0.0)
    least_saving = min(least_saving, most_saving)  # the two can cross by a tolerance
    return Option(
        change=change,
        like=like,
        objective=objective,
        bound=bound,
        saving=(round(least_saving, 9), round(most_saving, 9)),
        on_time=_jobs_on_time(result) - _jobs_on_time(baseline),
    )


def _jobs_on_time(result: Result[Schedule]) -> int:
    late_jobs = result.details.get("late", ())
    assert isinstance(late_jobs, Sized)
    return len(_schedule_of(result).jobs) - len(late_jobs)


def _schedule_of(result: Result[Schedule]) -> annual_plan.Schedule:
    assert isinstance(result.schedule, annual_plan.Schedule)
    return result.schedule

"""The typed classes of an annual plan and its schedule. docs/annual-plan.md defines each field.

All times are hours since the plan's origin. The order of the fields is part of every stored fingerprint.
"""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime
from operator import attrgetter
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NaiveDatetime, StrictBool, ValidationInfo, field_validator, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.annual_plan import calendar, dates, shifts
from maintopt.instances.annual_plan.calendar import DAY, Calendar
from maintopt.instances.annual_plan.order import in_order
from maintopt.instances.base import TOLERANCE, Amount, FieldFault, Id, Moment, Number, Period, require_unique

# The fields that came with format version 2.
NEWER_JOB_FIELDS = ("pausable", "crew", "after", "due", "late_penalty", "target", "description", "priority")
NEWER_PLAN_FIELDS = ("pausable", "today", "until", "points")
_newer_values_of = attrgetter(*NEWER_JOB_FIELDS)
_NO_NEWER_VALUES = (None,) * len(NEWER_JOB_FIELDS)


def _require_valid_pattern(pattern: str) -> str:
    shifts.parse(pattern)
    return pattern


Shifts = Annotated[str, Field(max_length=1000), AfterValidator(_require_valid_pattern)]
Ids = tuple[Id, ...]


class Pin(base.Record):
    """The teams and the start that a job must have."""

    team: Id
    start: Amount
    partners: Ids | None = None

    @property
    def teams(self) -> Ids:
        """The whole crew."""
        return (self.team, *self.partners) if self.partners else (self.team,)

    def is_kept_by(self, teams: Ids, start: float) -> bool:
        """Whether these teams, in any order, and this start are those of the pin."""
        return set(teams) == set(self.teams) and abs(start - self.start) <= TOLERANCE


class Job(base.Item):
    """A work order. It is done between `earliest` and `latest`, or else outsourced at its `penalty`.

    With no `pausable`, it follows the plan's. No method reads `description` or `priority`.
    """

    skill: Id
    machine: Id | None = None
    earliest: Amount
    latest: Amount
    duration: Amount
    penalty: Amount
    pinned: Pin | None = None
    pausable: StrictBool | None = None
    crew: Annotated[int, Field(strict=True, ge=1, le=limits.CREW)] | None = None
    after: Ids | None = None
    due: Number | None = None
    late_penalty: Amount | None = None
    target: Number | None = None
    description: str | None = None
    priority: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None

    @field_validator("crew", mode="wrap")
    @classmethod
    def _validate_crew(cls, crew: object, validate: Callable[[object], object], info: ValidationInfo) -> object:
        """Takes 2.0 for 2, as spreadsheets give it, and names the job in a fault."""
        try:
            if isinstance(crew, float) and crew.is_integer():
                return validate(int(crew))
            return validate(crew)
        except ValueError:
            cause = f"needs a crew that is a whole number from 1 to {limits.CREW}, not {crew!r:.40}"
            raise ValueError(f"job {info.data.get('id', '')} {cause}") from None

    @property
    def teams_needed(self) -> int:
        return self.crew or 1

    @property
    def predecessors(self) -> Ids:
        return self.after or ()

    def is_late(self, end: float) -> bool:
        return self.due is not None and end - self.due > TOLERANCE


class Team(base.Item):
    """One unit that does one job at a time. Its `cost` is paid once, if it does any job.

    With no `available_until`, it has no horizon. With no `shifts`, it works those of the plan.
    """

    skills: tuple[Id, ...]
    available_until: Amount | None = None
    cost: Amount = 1
    unavailable: tuple[Period, ...] = ()
    shifts: Shifts | None = None

    @property
    def horizon(self) -> float:
        """The time by which its jobs must have ended."""
        return math.inf if self.available_until is None else self.available_until


class Machine(base.Item):
    """The equipment that jobs are done on. Only a machine with unavailable periods needs to be listed."""

    unavailable: tuple[Period, ...] = ()


class AnnualPlan(base.Instance):
    """A plant's jobs, teams and machines. Times are given as numbers, or as dates, which become hours since `origin`.

    Three fields are set when an export is read. `today` and `until` are the days that the windows were cut to, and
    `points` says that the penalties are not money.
    """

    problem: Literal["annual-plan"] = "annual-plan"
    origin: NaiveDatetime | None = None
    shifts: Shifts | None = None
    holidays: tuple[date, ...] = ()
    jobs: Annotated[tuple[Job, ...], Field(min_length=1, max_length=limits.JOBS)]
    teams: Annotated[tuple[Team, ...], Field(max_length=limits.RESOURCES)]
    machines: tuple[Machine, ...] = ()
    pausable: StrictBool | None = None
    today: date | None = None
    until: date | None = None
    points: StrictBool | None = None

    @model_validator(mode="before")
    @classmethod
    def _convert_dates(cls, data: object) -> object:
        if not isinstance(data, dict):
            return data
        jobs = data.get("jobs")
        if isinstance(jobs, list | tuple) and len(jobs) > limits.JOBS:  # Refuse these before any work is spent on them.
            raise FieldFault(("jobs",), f"has more than the limit of {limits.JOBS:,} items")
        return dates.dates_as_hours(data)

    @model_validator(mode="after")
    def _require_consistency(self) -> Self:
        _require_unique_ids(self)
        _require_consistent_jobs(self)
        _require_possible_precedences(self)
        _require_usable_calendars(self)
        return self

    def _version(self) -> int:
        uses_newer_plan_field = any(getattr(self, field) is not None for field in NEWER_PLAN_FIELDS)
        return 2 if uses_newer_plan_field or any(map(_needs_version_2, self.jobs)) else 1

    def _in_points(self) -> bool:
        return bool(self.points)

    def _days(self) -> dict[str, date | None]:
        return {"today": self.today, "until": self.until}

    def _doubts(self) -> Iterator[str]:
        patterns = dict.fromkeys([self.shifts, *(team.shifts for team in self.teams)])
        for pattern in filter(None, patterns):
            if doubt := shifts.doubt(pattern):
                yield doubt

    def may_pause(self, job: Job) -> bool:
        """Whether the job stands still while its teams are off. One that takes no time has nothing to pause."""
        pausable = self.pausable if job.pausable is None else job.pausable
        return bool(pausable) and job.duration > TOLERANCE

    def plant_rules(self) -> list[str]:
        """The names of the rules in use that the papers' problem does not have."""
        is_used = {
            "jobs with no machine": any(job.machine is None for job in self.jobs),
            "pausable": any(self.may_pause(job) for job in self.jobs),
            "crew": any(job.teams_needed > 1 for job in self.jobs),
            "after": any(job.after for job in self.jobs),
            "late_penalty": any(job.late_penalty for job in self.jobs),
        }
        return [rule for rule in is_used if is_used[rule]]

    def end(self) -> float:
        """When the last window closes."""
        return max(job.latest for job in self.jobs)

    def absences(self) -> dict[str, Calendar]:
        """By team, when it cannot work: its unavailable periods, the holidays, and the hours outside its shifts.

        Teams with the same shifts and unavailable periods share one list, so `is` tells that they are alike.
        """
        end = self.end()
        holidays = self._holiday_periods()
        shared: dict[tuple[str | None, tuple[Period, ...]], Calendar] = {}
        absences = {}
        for team in self.teams:
            key = (team.shifts or self.shifts, team.unavailable)
            if key not in shared:
                shared[key] = calendar.merged([*team.unavailable, *holidays, *self.off_shift(team, end)])
            absences[team.id] = shared[key]
        return absences

    def _holiday_periods(self) -> list[calendar.Span]:
        if self.origin is None:
            return []
        starts = [calendar.to_hours(day, self.origin) for day in self.holidays]
        return [(start, start + DAY) for start in starts]

    def off_shift(self, team: Team, until: float) -> Calendar:
        """The hours outside the team's shifts."""
        pattern = team.shifts or self.shifts
        return list(calendar.off_shift(pattern, self.origin, until)) if pattern else []

    def downtimes(self) -> dict[str, Calendar]:
        """By machine, when it is unavailable. Only the listed machines are keys."""
        return {machine.id: calendar.merged(machine.unavailable) for machine in self.machines}


def _needs_version_2(job: Job) -> bool:
    has_partners = job.pinned is not None and job.pinned.partners is not None
    return job.machine is None or has_partners or _newer_values_of(job) != _NO_NEWER_VALUES


def _require_unique_ids(plan: AnnualPlan) -> None:
    require_unique("jobs", (job.id for job in plan.jobs))
    require_unique("teams", (team.id for team in plan.teams))
    require_unique("machines", (machine.id for machine in plan.machines))


def _require_consistent_jobs(plan: AnnualPlan) -> None:
    team_ids = {team.id for team in plan.teams}
    for index, job in enumerate(plan.jobs):
        if job.pinned is not None:
            _require_possible_pin(job, job.pinned, team_ids, path=("jobs", index, "pinned"))
        if job.late_penalty and job.due is None:
            raise FieldFault(("jobs", index, "late_penalty"), f"job {job.id} has no due time to be late for")


def _require_possible_pin(job: Job, pin: Pin, team_ids: set[str], path: base.Path) -> None:
    for name in pin.teams:
        if name not in team_ids:
            field = "team" if name == pin.team else "partners"
            raise FieldFault((*path, field), f"there is no team {name!r}")
    if len(pin.teams) != job.teams_needed or len(set(pin.teams)) != job.teams_needed:
        cause = f"job {job.id} has a crew of {job.teams_needed}, so its pin must name that many different teams"
        raise FieldFault((*path, "partners"), cause)


def _require_possible_precedences(plan: AnnualPlan) -> None:
    """Sorting the jobs finds unknown predecessors and cycles."""
    if any(job.after for job in plan.jobs):
        in_order({job.id: job.predecessors for job in plan.jobs})


def _require_usable_calendars(plan: AnnualPlan) -> None:
    if plan.holidays and plan.origin is None:
        raise FieldFault(("holidays",), "need windows given as dates, or an origin")
    has_shifts = plan.shifts or any(team.shifts for team in plan.teams)
    if has_shifts and plan.end() > DAY * limits.SHIFT_DAYS:
        raise FieldFault(("shifts",), f"a plan with shifts may span at most {limits.SHIFT_DAYS:,} days")


class Assignment(base.Entry):
    """A planned job: who does it, and when it starts. Of a crew, one is the `team` and the others are `partners`."""

    job: Id
    team: Id
    start: Moment
    partners: Ids | None = None

    @property
    def teams(self) -> Ids:
        """The whole crew."""
        return (self.team, *self.partners) if self.partners else (self.team,)

    @field_validator("start", mode="before")
    @classmethod
    def _convert_date(cls, start: object, info: ValidationInfo) -> object:
        if isinstance(start, float):
            return start
        moment = calendar.as_date(start)
        if moment is None:
            return start
        origin = _origin_of_instance(info)
        if origin is None:
            raise ValueError("is a date, but the instance has no dates")
        return calendar.to_hours(moment, origin)


class Schedule(base.Schedule):
    """The planned jobs. A job that is not listed is outsourced.

    `priority` is set by `sim-ils` alone: it is the order of the jobs from which that method built the plan.
    """

    jobs: tuple[Assignment, ...]
    priority: tuple[Id, ...] | None = None
    origin: NaiveDatetime | None = None

    def _version(self) -> int:
        return 2 if any(entry.partners for entry in self.jobs) else 1

    @model_validator(mode="after")
    def _move_to_origin_of_instance(self, info: ValidationInfo) -> Self:
        """A plan keeps its dates when it is read for an instance that counts its hours from another day."""
        origin = _origin_of_instance(info)
        if origin is None or self.origin == origin:
            return self
        offset = calendar.to_hours(self.origin or origin, origin)
        jobs = tuple(entry.model_copy(update={"start": entry.start + offset}) for entry in self.jobs)
        return self.model_copy(update={"jobs": jobs, "origin": origin})


def _origin_of_instance(info: ValidationInfo) -> datetime | None:
    """A schedule that is read for an instance has that instance as the context of its validation."""
    return getattr(info.context, "origin", None)

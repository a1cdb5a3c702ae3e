"""The typed classes of an annual plan and its schedule."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from operator import attrgetter
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, NaiveDatetime, StrictBool, ValidationInfo, field_validator, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.annual_plan import calendar, shifts
from maintopt.instances.annual_plan.order import in_order
from maintopt.instances.base import Amount, FieldFault, Id, Moment, Number, Period, require_unique


def _valid_pattern(pattern: str) -> str:
    shifts.parse(pattern)
    return pattern


Shifts = Annotated[str, Field(max_length=1000), AfterValidator(_valid_pattern)]


Ids = tuple[Id, ...]
NEWER_JOB_FIELDS = ("pausable", "crew", "after", "due", "late_penalty", "target", "description", "priority")


CLOSING_TIMES = frozenset(("latest", "due", "available_until"))  # a date with no time includes its day
_TIMES = CLOSING_TIMES | {"earliest", "start", "target"}


class Pin(base.Record):
    """The teams and start that a job must have."""

    team: Id
    start: Amount
    partners: Ids | None = None

    @property
    def teams(self) -> Ids:
        return (self.team, *(self.partners or ()))


class Job(base.Item):
    """With no `pausable` a job follows its plan. No method reads `description` or `priority`."""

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
    def _crew_names_its_job(cls, crew: Any, validate: Callable[[Any], Any], info: ValidationInfo) -> Any:
        try:
            return validate(int(crew) if isinstance(crew, float) and crew.is_integer() else crew)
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
        return self.due is not None and end - self.due > base.TOLERANCE


class Team(base.Item):
    """With no `available_until` a team has no horizon. With no `shifts` it works those of the plan."""

    skills: tuple[Id, ...]
    available_until: Amount | None = None
    cost: Amount = 1
    unavailable: tuple[Period, ...] = ()
    shifts: Shifts | None = None

    @property
    def horizon(self) -> float:
        return float("inf") if self.available_until is None else self.available_until


class Machine(base.Item):
    """Only a machine with unavailable periods needs to be listed."""

    unavailable: tuple[Period, ...] = ()


class AnnualPlan(base.Instance):
    """Times are numbers, or dates, which are kept as hours since `origin`.

    `today` and `until` record the days that the windows were cut to. With `points` the penalties are not money.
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
    def _dates_as_hours(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if isinstance(data.get("jobs"), list | tuple) and len(data["jobs"]) > limits.JOBS:
            raise FieldFault(("jobs",), f"has more than the limit of {limits.JOBS:,} items")
        days: list[date] = []
        _map_dates(data, lambda moment, _: days.append(calendar.midnight(moment)))
        if not days:
            return data
        given = calendar.as_date(data.get("origin")) or min(days)
        origin = given if isinstance(given, datetime) else calendar.midnight(given)
        hours = _map_dates(data, lambda moment, closing: calendar.to_hours(moment, origin, closing=closing))
        return hours | {"origin": data.get("origin") or origin}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for field in ("jobs", "teams", "machines"):
            require_unique(field, (item.id for item in getattr(self, field)))
        teams = {team.id for team in self.teams}
        for index, job in enumerate(self.jobs):
            if job.pinned is not None:
                _require_possible_pin(job, job.pinned, teams, ("jobs", index, "pinned"))
            if job.late_penalty and job.due is None:
                raise FieldFault(("jobs", index, "late_penalty"), f"job {job.id} has no due time to be late for")
        in_order({job.id: job.predecessors for job in self.jobs} if any(job.after for job in self.jobs) else {})
        if self.holidays and self.origin is None:
            raise FieldFault(("holidays",), "need windows given as dates, or an origin")
        if (self.shifts or any(team.shifts for team in self.teams)) and self.end() > 24 * limits.SHIFT_DAYS:
            raise FieldFault(("shifts",), f"a plan with shifts may span at most {limits.SHIFT_DAYS:,} days")
        return self

    def _version(self) -> int:
        newer = attrgetter(*NEWER_JOB_FIELDS)
        unused = (None,) * len(NEWER_JOB_FIELDS)
        has_newer = any(
            job.machine is None or newer(job) != unused or (job.pinned and job.pinned.partners is not None)
            for job in self.jobs
        )
        return 2 if has_newer or (self.pausable, self.today, self.until, self.points) != (None,) * 4 else 1

    def _in_points(self) -> bool:
        return bool(self.points)

    def _doubts(self) -> Iterator[str]:
        for pattern in dict.fromkeys([self.shifts, *(team.shifts for team in self.teams)]):
            if pattern and (doubt := shifts.doubt(pattern)):
                yield doubt

    def may_pause(self, job: Job) -> bool:
        return bool(self.pausable if job.pausable is None else job.pausable) and job.duration > base.TOLERANCE

    def plant_rules(self) -> list[str]:
        """The rules in use that the papers' problem does not have."""
        tests: dict[str, Callable[[Job], Any]] = {
            "jobs with no machine": lambda job: job.machine is None,
            "pausable": self.may_pause,
            "crew": lambda job: job.teams_needed > 1,
            "after": lambda job: job.after,
            "late_penalty": lambda job: job.late_penalty,
        }
        return [rule for rule, test in tests.items() if any(map(test, self.jobs))]

    def end(self) -> float:
        return max(job.latest for job in self.jobs)

    def absences(self) -> dict[str, list[calendar.Span]]:
        """For each team, when it cannot work: its unavailable periods, the hours outside its shifts, and holidays."""
        end, origin = self.end(), self.origin
        days = [calendar.to_hours(day, origin) for day in self.holidays] if origin else []
        holidays = [(start, start + 24) for start in days]
        known: dict[Any, list[calendar.Span]] = {}
        for pattern, periods in {(team.shifts or self.shifts, team.unavailable) for team in self.teams}:
            closed = calendar.off_shift(pattern, origin, end) if pattern else ()
            known[pattern, periods] = calendar.merged([*periods, *holidays, *closed])
        return {team.id: known[team.shifts or self.shifts, team.unavailable] for team in self.teams}

    def off_shift(self, team: Team, until: float) -> list[calendar.Span]:
        pattern = team.shifts or self.shifts
        return list(calendar.off_shift(pattern, self.origin, until)) if pattern else []

    def downtimes(self) -> dict[str, list[calendar.Span]]:
        return {machine.id: calendar.merged(machine.unavailable) for machine in self.machines}


def _require_possible_pin(job: Job, pin: Pin, teams: set[str], path: base.Path) -> None:
    for name in pin.teams:
        if name not in teams:
            raise FieldFault((*path, "team" if name == pin.team else "partners"), f"there is no team {name!r}")
    if len(pin.teams) != job.teams_needed or len(set(pin.teams)) != job.teams_needed:
        cause = f"job {job.id} has a crew of {job.teams_needed}, so its pin must name that many different teams"
        raise FieldFault((*path, "partners"), cause)


def _map_dates(data: dict[str, Any], convert: Callable[[date, bool], Any]) -> dict[str, Any]:
    """A copy of raw instance data with `convert(date, closing)` applied to each time that is given as a date."""

    def time(value: Any, closing: bool) -> Any:
        moment = None if isinstance(value, int | float) else calendar.as_date(value)
        return value if moment is None else convert(moment, closing)

    def period(pair: Any) -> Any:
        is_pair = isinstance(pair, list | tuple) and len(pair) == 2
        return [time(pair[0], False), time(pair[1], True)] if is_pair else pair

    def row(fields: Any) -> Any:
        if not isinstance(fields, dict):
            return fields
        changes = {}
        for key in _TIMES.intersection(fields):
            if isinstance(fields[key], str | date):
                changes[key] = time(fields[key], key in CLOSING_TIMES)
        if isinstance(fields.get("pinned"), dict):
            changes["pinned"] = row(fields["pinned"])
        if isinstance(fields.get("unavailable"), list | tuple):
            changes["unavailable"] = [period(pair) for pair in fields["unavailable"]]
        return fields | changes if changes else fields

    tables = (name for name in ("jobs", "teams", "machines") if isinstance(data.get(name), list | tuple))
    return data | {name: [row(fields) for fields in data[name]] for name in tables}


class Assignment(base.Entry):
    job: Id
    team: Id
    start: Moment
    partners: Ids | None = None

    @property
    def teams(self) -> Ids:
        return (self.team, *(self.partners or ()))

    @field_validator("start", mode="before")
    @classmethod
    def _date_as_hours(cls, start: Any, info: ValidationInfo) -> Any:
        if isinstance(start, float) or (moment := calendar.as_date(start)) is None:
            return start
        if (origin := getattr(info.context, "origin", None)) is None:
            raise ValueError("is a date, but the instance has no dates")
        return calendar.to_hours(moment, origin)


class Schedule(base.Schedule):
    """A job that is not listed is outsourced. `priority` is the order that `sim-ils` decoded, where it made the plan."""

    jobs: tuple[Assignment, ...]
    priority: tuple[Id, ...] | None = None
    origin: NaiveDatetime | None = None

    def _version(self) -> int:
        return 2 if any(entry.partners for entry in self.jobs) else 1

    @model_validator(mode="after")
    def _from_the_instances_origin(self, info: ValidationInfo) -> Self:
        """A plan keeps its dates when it meets an instance that counts its hours from another day."""
        origin = getattr(info.context, "origin", None)
        if origin is None or self.origin == origin:
            return self
        shift = calendar.to_hours(self.origin or origin, origin)
        jobs = tuple(entry.model_copy(update={"start": entry.start + shift}) for entry in self.jobs)
        return self.model_copy(update={"jobs": jobs, "origin": origin})

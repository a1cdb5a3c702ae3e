"""The typed classes of an annual plan and its schedule."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, NaiveDatetime, ValidationInfo, field_validator, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.annual_plan import calendar
from maintopt.instances.base import Amount, FieldFault, Id, Moment, Period, require_unique


def _valid_pattern(pattern: str) -> str:
    calendar.parse_shifts(pattern)
    return pattern


Shifts = Annotated[str, Field(max_length=1000), AfterValidator(_valid_pattern)]


class Pin(base.Record):
    """The team and start that a job must have."""

    team: Id
    start: Amount


class Job(base.Item):
    skill: Id
    machine: Id
    earliest: Amount
    latest: Amount
    duration: Amount
    penalty: Amount
    pinned: Pin | None = None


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
    """Times are numbers, or dates, which are kept as hours since `origin`."""

    problem: Literal["annual-plan"] = "annual-plan"
    origin: NaiveDatetime | None = None
    shifts: Shifts | None = None
    holidays: tuple[date, ...] = ()
    jobs: Annotated[tuple[Job, ...], Field(min_length=1, max_length=limits.JOBS)]
    teams: Annotated[tuple[Team, ...], Field(max_length=limits.RESOURCES)]
    machines: tuple[Machine, ...] = ()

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
            if job.pinned is not None and job.pinned.team not in teams:
                raise FieldFault(("jobs", index, "pinned", "team"), f"there is no team {job.pinned.team!r}")
        if self.holidays and self.origin is None:
            raise FieldFault(("holidays",), "need windows given as dates, or an origin")
        if (self.shifts or any(team.shifts for team in self.teams)) and self.end() > 24 * limits.SHIFT_DAYS:
            raise FieldFault(("shifts",), f"a plan with shifts may span at most {limits.SHIFT_DAYS:,} days")
        return self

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
        for key, closing in (("earliest", False), ("latest", True), ("available_until", True), ("start", False)):
            if isinstance(fields.get(key), str | date):
                changes[key] = time(fields[key], closing)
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

    @model_validator(mode="after")
    def _from_the_instances_origin(self, info: ValidationInfo) -> Self:
        """A plan keeps its dates when it meets an instance that counts its hours from another day."""
        origin = getattr(info.context, "origin", None)
        if origin is None or self.origin == origin:
            return self
        shift = calendar.to_hours(self.origin or origin, origin)
        jobs = tuple(entry.model_copy(update={"start": entry.start + shift}) for entry in self.jobs)
        return self.model_copy(update={"jobs": jobs, "origin": origin})

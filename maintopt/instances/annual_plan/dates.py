"""Turns the dates in a plan's raw data into hours since its origin, before the fields are validated.

The data may hold anything. What is no date is passed on unchanged, for the field's own validation to judge.
"""

from collections.abc import Callable
from datetime import date, datetime

from maintopt.instances.annual_plan import calendar

OPENING_TIMES = frozenset({"earliest", "start", "target"})  # A date with no time means the start of that day.
CLOSING_TIMES = frozenset({"latest", "due", "available_until"})  # A date with no time includes that day.
_TIMES = OPENING_TIMES | CLOSING_TIMES
_TABLES = ("jobs", "teams", "machines")
_LISTS = (list, tuple)

Fields = dict[str, object]


def dates_as_hours(plan: Fields) -> Fields:
    """The plan with hours for dates, and with their `origin`: by default, the first midnight of any date in it."""
    dates: set[date] = set()
    _DateReplacer(opening=dates.add, closing=dates.add).in_plan(plan)
    if not dates:
        return plan

    origin = calendar.as_date(plan.get("origin")) or min(map(calendar.midnight, dates))
    if not isinstance(origin, datetime):
        origin = calendar.midnight(origin)
    opening_hours = {moment: calendar.to_hours(moment, origin) for moment in dates}
    closing_hours = {moment: calendar.to_hours(moment, origin, closing=True) for moment in dates}
    converted = _DateReplacer(opening=opening_hours.get, closing=closing_hours.get).in_plan(plan)
    return converted | {"origin": plan.get("origin") or origin}


class _DateReplacer:
    """Copies raw data, and replaces each date by what `opening` or `closing` returns for it."""

    def __init__(self, opening: Callable[[date], object], closing: Callable[[date], object]) -> None:
        self._opening = opening
        self._closing = closing

    def in_plan(self, plan: Fields) -> Fields:
        copy = dict(plan)
        for table in _TABLES:
            rows = plan.get(table)
            if isinstance(rows, _LISTS):
                copy[table] = [self._in_row(row) for row in rows]
        return copy

    def _in_row(self, row: object) -> object:
        """A row is a job, its pin, a team or a machine."""
        if not isinstance(row, dict):
            return row
        changes = {}
        for field in _TIMES.intersection(row):
            if not isinstance(row[field], (float, int)):
                changes[field] = self._in_time(row[field], closing=field in CLOSING_TIMES)
        if "pinned" in row:
            changes["pinned"] = self._in_row(row["pinned"])
        if "unavailable" in row and isinstance(row["unavailable"], _LISTS):
            changes["unavailable"] = [self._in_period(period) for period in row["unavailable"]]
        return row | changes if changes else row

    def _in_period(self, period: object) -> object:
        if not isinstance(period, _LISTS) or len(period) != 2:
            return period
        start, end = period
        return [self._in_time(start, closing=False), self._in_time(end, closing=True)]

    def _in_time(self, value: object, *, closing: bool) -> object:
        moment = calendar.as_date(value)
        if moment is None:
            return value
        return self._closing(moment) if closing else self._opening(moment)

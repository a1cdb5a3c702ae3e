"""The times in an annual plan's tables."""

from datetime import date, datetime

Time = date | float  # a date, a date-time, or hours since the plan's origin


def day_of(moment: date) -> date:
    """A date or a date-time as a date."""
    return moment.date() if isinstance(moment, datetime) else moment

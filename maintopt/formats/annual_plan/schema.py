"""The tables of an annual plan, and their columns."""

from dataclasses import replace

from maintopt.formats.annual_plan import titles
from maintopt.formats.tables.table import Kind, Table

# Format version 1. A file that says so is read with just these, so they never change.

FIRST_VERSION_JOBS = Table(
    "jobs",
    needed={
        "id": "name",
        "skill": "name",
        "machine": "name",
        "earliest": "time",
        "latest": "time",
        "duration": "number",
        "penalty": "number",
    },
    optional={"pinned_team": "name", "pinned_start": "time"},
    item="job",
)
_FIRST_VERSION_TEAMS = Table(
    "teams",
    needed={"id": "name", "skills": "name"},
    optional={"available_until": "time", "cost": "number", "shifts": "text"},
    item="team",
)
_FIRST_VERSION_MACHINES = Table("machines", needed={"id": "name"}, required=False, item="machine")
_FIRST_VERSION_UNAVAILABLE = Table(
    "unavailable", needed={"from": "time", "to": "time"}, optional={"team": "name", "machine": "name"}, required=False
)
_FIRST_VERSION_HOLIDAYS = Table("holidays", needed={"date": "date"}, required=False)

FIRST_VERSION_SITE = [
    _FIRST_VERSION_TEAMS,
    _FIRST_VERSION_MACHINES,
    _FIRST_VERSION_UNAVAILABLE,
    _FIRST_VERSION_HOLIDAYS,
]
FIRST_VERSION_SETTINGS: dict[str, Kind] = {"origin": "date", "shifts": "text"}

# The jobs. Each column is a field of `JobRow`.

_OPTIONAL_JOB_COLUMNS: dict[str, Kind] = {
    "machine": "name",
    "crew": "whole",
    "pausable": "truth",
    "after": "name",  # it is split into ids later, as one id may hold a comma
    "due": "time",
    "late_penalty": "number",
    "target": "time",
    "description": "text",
    "priority": "text",
    "pinned_team": "name",
    "pinned_partners": "names",
    "pinned_start": "time",
    "activity": "name",
    "work": "length",
    "status": "text",
    "every": "interval",
    "next_due": "date",
    "last_done": "date",
    "tolerance": "tolerance",
}
JOBS = Table(
    "jobs",
    needed={
        "id": "name",
        "skill": "name",
        "earliest": "time",
        "latest": "time",
        "duration": "length",
        "penalty": "number",
    },
    optional=_OPTIONAL_JOB_COLUMNS,
    item="job",
    titles=titles.JOBS,
    with_fallbacks=("description",),
    default_units={"tolerance": "days"},
    closing_times=("latest", "due"),
)
# An export has no penalties, and its times are dates, never numbers of hours.
EXPORT = replace(
    JOBS,
    needed={"id": "name", "duration": "length"},
    optional={
        "skill": "name",
        "earliest": "date",
        "latest": "date",
        **_OPTIONAL_JOB_COLUMNS,
        "due": "date",
        "target": "date",
    },
    titles=titles.EXPORT,
    with_fallbacks=("description", "skill", "machine", "earliest"),
    may_be_empty=("id", "duration"),
)

# The site: what stays the same from one week's jobs to the next.

TEAMS = replace(
    _FIRST_VERSION_TEAMS,
    optional={**_FIRST_VERSION_TEAMS.optional, "count": "whole"},
    titles=titles.TEAMS,
    closing_times=("available_until",),
)
MACHINES = _FIRST_VERSION_MACHINES
UNAVAILABLE = replace(
    _FIRST_VERSION_UNAVAILABLE,
    titles=titles.UNAVAILABLE,
    sheet_names=titles.UNAVAILABLE_SHEETS,
    may_be_split=True,
    closing_times=("to",),
)
HOLIDAYS = replace(_FIRST_VERSION_HOLIDAYS, sheet_names=titles.HOLIDAY_SHEETS, may_be_split=True)
COLUMNS = Table("columns", needed={"field": "name"}, optional={"title": "name"}, required=False)  # as --column does
SITE = [TEAMS, MACHINES, UNAVAILABLE, HOLIDAYS, COLUMNS]

# Each setting is a field of `PlanSettings`.
SETTINGS: dict[str, Kind] = {
    "origin": "date",
    "shifts": "text",
    "pausable": "truth",
    "today": "date",
    "until": "date",
    "points": "truth",
    "exact_names": "truth",
    "text_columns": "names",
    "day_hours": "number",
    "finished": "names",
    "rates": "text",
    "late_share": "number",
    "default_skill": "name",
    "default_duration": "length",
    "team_cost": "number",
}

SCHEDULE = Table(
    "schedule",
    needed={"job": "name"},
    optional={"team": "name", "start": "time", "partners": "text"},
    follows_its_rows=True,
)

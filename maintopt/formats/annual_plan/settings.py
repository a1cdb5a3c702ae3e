"""The settings of an annual plan's workbook, with their types and defaults."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from maintopt.formats.annual_plan.dates import day_of

# Those that describe one file and its days, so that a site does not pass them on.
OF_ONE_FILE = ("problem", "version", "name", "origin", "today", "until", "points", "text_columns", "exact_names")


@dataclass
class PlanSettings:
    """The rows of the sheet `settings`. docs/exports.md says what each means. None is a setting that is not given."""

    # Fields of the instance.
    problem: str | None = None
    version: int | None = None
    name: str | None = None
    origin: date | None = None
    shifts: str | None = None
    pausable: bool | None = None
    today: date | None = None
    until: date | None = None
    points: bool | None = None

    # How the tables are read.
    exact_names: bool = False
    text_columns: Sequence[str] = ()
    day_hours: float | None = None
    finished: Sequence[str] = ()

    # What an export does not have.
    rates: str = ""
    late_share: float = 0.25
    default_skill: str = "maintenance"
    default_duration: float | None = None
    team_cost: float = 0

    def as_document(self) -> dict[str, object]:
        """The fields of the instance that are given."""
        fields = {
            "version": self.version,
            "name": self.name,
            "origin": self.origin,
            "shifts": self.shifts,
            "pausable": self.pausable,
            "today": None if self.today is None else day_of(self.today),
            "until": None if self.until is None else day_of(self.until),
            "points": self.points,
        }
        return {name: value for name, value in fields.items() if value is not None}

"""What each problem supplies to show a valid schedule: in a solution file, the terminal, a workbook and a report."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic

from maintopt.instances.base import AnyInstance, AnySchedule
from maintopt.reports.figures import Section

Details = dict[str, object]  # a problem's own fields in a solution file, as JSON
Row = dict[str, object]  # a row of a sheet, by the titles of its columns


def _no_sections(instance: object, schedule: object, details: Details) -> list[Section]:
    return []


def _sheet_for_each_list(instance: object, schedule: object, details: Details) -> dict[str, list[Row]]:
    return {name: rows for name, rows in details.items() if isinstance(rows, list)}


@dataclass(frozen=True)
class Views(Generic[AnyInstance, AnySchedule]):
    """One problem's functions. Each takes the instance and the schedule first."""

    # The details. It is also given the initial schedule, if any, and the details that the method has noted.
    details: Callable[[AnyInstance, AnySchedule, AnySchedule | None, Details], Details]

    # The others are also given all the details.
    # The terminal's summary, as labels and values.
    rows: Callable[[AnyInstance, AnySchedule, Details], list[tuple[str, str]]]
    # The schedule, as the rows of a spreadsheet.
    table: Callable[[AnyInstance, AnySchedule, Details], Iterable[Row]]
    # The report's sections below its table of facts.
    sections: Callable[[AnyInstance, AnySchedule, Details], list[Section]]
    # The report's sections above its table of facts.
    front: Callable[[AnyInstance, AnySchedule, Details], list[Section]] = _no_sections
    # A workbook's further sheets, by name.
    sheets: Callable[[AnyInstance, AnySchedule, Details], dict[str, list[Row]]] = _sheet_for_each_list

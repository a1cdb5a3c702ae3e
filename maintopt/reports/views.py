"""How a problem shows a valid schedule."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic

from maintopt.instances.base import AnyInstance, AnySchedule
from maintopt.reports.figures import Section

Details = dict[str, Any]


def _lists(instance: Any, schedule: Any, found: Details) -> dict[str, list[dict[str, Any]]]:
    return {name: items for name, items in found.items() if isinstance(items, list)}


@dataclass(frozen=True)
class Views(Generic[AnyInstance, AnySchedule]):
    """`details` are further fields of the solution file, given the initial schedule and what the run has noted.

    The others are given those details.
    """

    details: Callable[[AnyInstance, AnySchedule, AnySchedule | None, Details], Details]
    rows: Callable[[AnyInstance, AnySchedule, Details], list[tuple[str, str]]]  # of the terminal summary
    table: Callable[[AnyInstance, AnySchedule, Details], Iterable[dict[str, Any]]]  # of a spreadsheet
    sections: Callable[[AnyInstance, AnySchedule, Details], list[Section]]  # of the HTML report
    front: Callable[[AnyInstance, AnySchedule, Details], list[Section]] = lambda *_: []  # before the report's figures
    sheets: Callable[[AnyInstance, AnySchedule, Details], dict[str, list[dict[str, Any]]]] = _lists  # of a workbook

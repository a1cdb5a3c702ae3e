"""How a problem shows a valid schedule."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic

from maintopt.instances.base import AnyInstance, AnySchedule
from maintopt.reports.figures import Section

Details = dict[str, Any]


@dataclass(frozen=True)
class Views(Generic[AnyInstance, AnySchedule]):
    """`details` are further fields of the solution file, given the initial schedule and what the run has noted.

    The others are given those details.
    """

    details: Callable[[AnyInstance, AnySchedule, AnySchedule | None, Details], Details]
    rows: Callable[[AnyInstance, AnySchedule, Details], list[tuple[str, str]]]  # of the terminal summary
    table: Callable[[AnyInstance, AnySchedule, Details], Iterable[dict[str, Any]]]  # of a spreadsheet
    sections: Callable[[AnyInstance, AnySchedule, Details], list[Section]]  # of the HTML report

"""Leaves out the jobs whose status says that they are finished. Any other status counts as open."""

import re
from collections import Counter
from collections.abc import Iterable, Set

from maintopt.formats.annual_plan.job_rows import JobRow
from maintopt.formats.annual_plan.settings import PlanSettings
from maintopt.formats.tables.cells import plain_word
from maintopt.formats.tables.vocabulary import plain_words
from maintopt.formats.tables.wording import listed
from maintopt.instances.notes import Notes

# SAP lists several codes in one cell, such as 'REL CNF PRT', and any one of these means finished.
_FINISHED_SAP_CODES = frozenset(("TECO", "CLSD", "CNF", "DLFL"))
# These must be the whole cell, so that 'Not complete' is open.
_FINISHED_STATUSES = plain_words(
    "comp, close, can, "  # Maximo
    "complete, completed, closed, cancelled, canceled, done, finished, "
    "concluida, concluido, encerrada, encerrado, cancelada, cancelado, fechada"
)
_MOST_STATUSES_LISTED = 20


def is_finished(status: str, own_statuses: Set[str]) -> bool:
    """`own_statuses` are the plain words of the setting `finished`. Each may be the whole status, or a code in it."""
    whole = plain_word(status)
    if whole in _FINISHED_STATUSES or whole in own_statuses:
        return True
    codes = re.findall(r"\w+", status.upper())
    return any(code in _FINISHED_SAP_CODES or plain_word(code) in own_statuses for code in codes)


def open_jobs(jobs: list[JobRow], settings: PlanSettings, notes: Notes) -> list[JobRow]:
    """The user is told how each status was taken."""
    own_statuses = {plain_word(status) for status in settings.finished}
    rows_by_status = Counter(job.status for job in jobs if job.status is not None)
    finished = {status for status in rows_by_status if is_finished(status, own_statuses)}
    _tell_of_statuses("left out as finished", finished, rows_by_status, notes)
    _tell_of_statuses("planned as open", rows_by_status.keys() - finished, rows_by_status, notes)
    return [job for job in jobs if job.status not in finished]


def _tell_of_statuses(fate: str, statuses: Set[str], rows_by_status: Counter[str], notes: Notes) -> None:
    counts = [f"{status} ({num_rows:,})" for status, num_rows in rows_by_status.most_common() if status in statuses]
    if counts:
        notes.say(f"{fate}: rows with the status {listed(counts, most=_MOST_STATUSES_LISTED)}")


def finished_ids(all_jobs: list[JobRow], still_open: list[JobRow]) -> set[str]:
    """The ids of the finished jobs, and of the orders that have no open activity."""
    return _ids_and_orders(all_jobs) - _ids_and_orders(still_open)


def _ids_and_orders(jobs: Iterable[JobRow]) -> set[str]:
    return {name for job in jobs for name in (job.id, job.order) if name}

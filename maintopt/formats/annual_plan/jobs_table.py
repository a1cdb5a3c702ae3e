"""Decides which columns to read from the table of jobs.

A table with no penalty is an export. A vague title, such as Crew, Operation or Number, counts only where the cells below
it or the titles beside it bear it out. A title that the user has named always counts.
"""

from collections.abc import Sequence
from dataclasses import replace

from maintopt.formats.annual_plan import schema, titles
from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.cells import as_text, plain_word
from maintopt.formats.tables.headers import Header, find_header, find_tables, unused_sheets
from maintopt.formats.tables.sheet import Sheet
from maintopt.formats.tables.table import SETTINGS, Table
from maintopt.formats.tables.vocabulary import plain_words

_NUMERIC_FIELDS = ("crew", "activity", "work")  # whose titles are also used for names and descriptions


def find_jobs_header(sheets: Sequence[Sheet], reading: ReadOptions) -> Header | None:
    """A first look at the sheet that is named for jobs, or else at the one that has the most of their titles."""
    # With no needed columns, these are found by the names of their sheets alone.
    other_tables = [replace(table, required=False, needed={}) for table in (*schema.SITE, SETTINGS)]
    candidates = unused_sheets(sheets, find_tables(sheets, other_tables, reading))
    with_all_titles = replace(schema.JOBS, titles=schema.EXPORT.titles)
    headers = [find_header(sheet, with_all_titles, reading) for sheet in candidates]
    return max(headers, key=lambda header: (header.sheet.is_named_for("jobs"), len(header.found)), default=None)


def is_export(header: Header) -> bool:
    return "penalty" not in header.found


def choose_jobs_table(header: Header, reading: ReadOptions) -> Table:
    """The table to read the sheet as, given the first look at it."""
    named = {key.removeprefix("jobs.") for key in reading.columns}
    misleading = [name for name in _misleading_fields(header) if name not in named]
    table = schema.EXPORT if is_export(header) else schema.JOBS

    if "duration" not in header.found and "work" in header.found:
        table = table.with_optional("duration")
    if _is_from_sap_or_maximo(header, misleading):
        table = _with_vague_crew_titles(table)
    if not is_export(header):
        if "every" in header.found:  # recurring work gets its windows from its dates
            table = table.with_optional("earliest", "latest")
        elif "due" not in named and not _has_latest(header, table, reading):
            table = _with_due_as_latest(table)
    return table.without(*misleading)


def _misleading_fields(header: Header) -> list[str]:
    """Those whose titles match a column that holds something else."""
    misleading = [name for name in _NUMERIC_FIELDS if name in header.found and not _is_mostly_numeric(header, name)]
    if not is_export(header) and "activity" in header.found and "id" in header.found:
        ids = header.cells(header.column("id"))
        if len(set(ids)) == len(ids):  # they need no activity to tell them apart
            misleading.append("activity")
    return misleading


def _is_mostly_numeric(header: Header, name: str) -> bool:
    """If at least half of the cells begin with a digit, any other is a fault, and no sign of another meaning."""
    texts = [as_text(cell) for cell in header.cells(header.column(name)) if cell is not None]
    numeric = [text for text in texts if text[:1].isdecimal()]
    return 2 * len(numeric) >= len(texts)


def _is_from_sap_or_maximo(header: Header, misleading: Sequence[str]) -> bool:
    if any(name in header.found and name not in misleading for name in ("activity", "work")):
        return True
    return not plain_words(titles.OF_SAP_OR_MAXIMO).isdisjoint(map(plain_word, header.titles))


def _with_vague_crew_titles(table: Table) -> Table:
    """Number may also be the id, so empty ranks make the crew wait until the id has had its last choice."""
    empty_ranks = [""] * (len(table.titles["id"]) - len(table.titles["crew"]))
    ranks = [*table.titles["crew"], *empty_ranks, titles.VAGUE_CREW]
    return replace(table, titles={**table.titles, "crew": ranks})


def _has_latest(header: Header, table: Table, reading: ReadOptions) -> bool:
    return "latest" in find_header(header.sheet, table.without("due"), reading).found


def _with_due_as_latest(table: Table) -> Table:
    """A job needs a latest end, and a table with only a due date means that by it."""
    ranks = [f"{rank}, due, {titles.DUE}" for rank in table.titles["latest"]]
    return replace(table.without("due"), titles={**table.titles, "latest": ranks})

"""From the rows of a table to jobs: orders and their activities, finished work, estimates, and what follows what."""

import re
from collections import Counter, defaultdict

from maintopt.formats.tables.account import counted, few
from maintopt.formats.tables.book import Book, Record
from maintopt.formats.tables.cells import as_names, plain_word

_TOTAL = re.compile(r"\*+|(grand |sub-?)?(totals?|sum|soma)( geral)?:?", re.IGNORECASE)
_SAP_FINISHED = frozenset(("TECO", "CLSD", "CNF", "DLFL"))
_FINISHED = frozenset(
    "comp close can complete completed closed cancelled canceled done finished concluida concluido encerrada encerrado "
    "cancelada cancelado fechada".split()
)


def _named(book: Book, is_export: bool) -> list[Record]:
    """With order and activity as one id. A row with no id, such as one of totals, is no job."""
    for record in book["jobs"] if is_export else ():
        if _TOTAL.fullmatch(record.get("id", "")):
            del record["id"]
    if nameless := [record.row for record in book["jobs"] if "id" not in record]:
        book.notes.warn(f"left out, as totals or for want of an id: {counted(nameless, 'row')} ({few(nameless)})")
    records = [record for record in book["jobs"] if "id" in record]
    for record in records:
        if "activity" in record:
            record["order"] = record["id"]
            record["id"] += "-" + record["activity"].zfill(4)
    return records


def _open(book: Book, records: list[Record]) -> list[Record]:
    own = set(map(plain_word, book.settings.get("finished", ())))

    def is_finished(status: str) -> bool:
        words = re.findall(r"\w+", status.upper())
        is_own = plain_word(status) in own or not own.isdisjoint(map(plain_word, words))
        return is_own or plain_word(status) in _FINISHED or not _SAP_FINISHED.isdisjoint(words)

    statuses = Counter(record["status"] for record in records if "status" in record)
    finished = set(filter(is_finished, statuses))
    for what, chosen in (("left out as finished", finished), ("planned as open", statuses.keys() - finished)):
        if chosen:
            parts = [f"{status} ({count:,})" for status, count in statuses.most_common() if status in chosen]
            book.notes.say(f"{what}: rows with the status {few(parts, 20)}")
    return [record for record in records if record.get("status") not in finished]


def _estimated(book: Book, records: list[Record], is_export: bool) -> list[Record]:
    """In an export, a 0 is a field that nobody filled in."""
    defaulted = []
    for record in records:
        if is_export and record.get("crew") == 0:
            del record["crew"]
        if not record.get("duration") and record.get("work"):
            record["duration"] = record["work"] / (record.get("crew") or 1)
        if is_export and not record.get("duration") and book.settings.get("default_duration"):
            record["duration"] = book.settings["default_duration"]
            defaulted.append(record["id"])
    if defaulted:
        book.notes.say(f"default duration: {counted(defaulted, 'job')} ({few(defaulted)})")
    if not is_export:
        return records
    if lacking := [record for record in records if not record.get("duration")]:
        ids = [record["id"] for record in lacking]
        book.notes.warn(f"not planned, for want of an estimate: {counted(ids, 'job')} ({few(ids)})")
        shown = ("description", "skill", "machine", "priority")
        book.notes.unestimated += [{"job": r["id"]} | {name: r[name] for name in shown if name in r} for r in lacking]
    return [record for record in records if record.get("duration")]


def jobs_of(book: Book, is_export: bool) -> tuple[list[Record], set[str]]:
    """The open jobs, and the ids of the finished ones."""
    everything = _named(book, is_export)
    ids = {record["id"] for record in everything}
    for record in (record for record in everything if "after" in record):
        try:
            record["after"] = [record["after"]] if record["after"] in ids else as_names(record["after"])
        except ValueError:
            book.fault(record, "after", "should be ids with ; between them")
    book.stop_at_faults()
    still_open = _open(book, everything)
    finished = {record.get(key) for record in everything for key in ("id", "order")}
    finished -= {record.get(key) for record in still_open for key in ("id", "order")}
    return _estimated(book, still_open, is_export), {name for name in finished if name}


def link(book: Book, jobs: list[Record], gone: set[str], is_export: bool) -> None:
    """Each activity comes after the open one before it. No job waits for one that is finished, or `gone` otherwise."""
    orders = defaultdict(list)
    for job in jobs:
        if "order" in job:
            orders[job["order"], job.get("occurrence")].append(job)
    for activities in orders.values():
        activities.sort(key=lambda job: (len(job["id"]), job["id"]))
        for first, second in zip(activities, activities[1:], strict=False):
            second["after"] = [*second.get("after", ()), first["id"]]
    known, lost = {job["id"] for job in jobs}, list[str]()
    for job in (job for job in jobs if "after" in job):
        names = []
        for name in job["after"]:
            same_day, whole = f"{name}@{job.get('occurrence')}", orders.get((name, job.get("occurrence")))
            if name in known or same_day in known:
                names.append(name if name in known else same_day)
            elif whole:
                names.append(whole[-1]["id"])
            elif name not in gone:
                (lost if is_export else names).append(name)
        if names or job["after"]:
            job["after"] = (list(dict.fromkeys(names)) if is_export else names) or None
    if lost:
        book.notes.warn(f"no job waits for these, which are not among the jobs to plan: {few(dict.fromkeys(lost))}")

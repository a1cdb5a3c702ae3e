"""The days that a plan covers, and each job's window within them."""

from datetime import date, datetime, timedelta

from maintopt.errors import InputError
from maintopt.formats.annual_plan.recurring import day_of
from maintopt.formats.tables.account import counted, few
from maintopt.formats.tables.book import Book, Record
from maintopt.instances.annual_plan.calendar import midnight, to_hours

WEEKS_AFTER_THE_LAST_DATE = 4
YEARS_THAT_MEAN_NEVER = 5
_DATES = ("earliest", "due", "latest", "target", "next_due", "pinned_start")


def choose_days(book: Book, jobs: list[Record]) -> tuple[date, date]:
    """The first day and the last. A date such as 9999-12-31 does not stretch the plan."""
    reading, settings = book.reading, book.settings
    given = reading.today or reading.recorded.get("today") or settings.get("today")
    today = day_of(given or date.today())
    if not 1900 < today.year < 9000:
        raise InputError(f"{book.source}: today, {today}, is out of range")
    dates = {day_of(job[name]) for job in jobs for name in _DATES if isinstance(job.get(name), date)}
    near = [day for day in dates if day.year <= today.year + YEARS_THAT_MEAN_NEVER]
    is_same_round = today == reading.recorded.get("today")
    end = reading.until or (reading.recorded.get("until") if is_same_round else None) or settings.get("until")
    until = day_of(end or max([today, *near]) + timedelta(weeks=WEEKS_AFTER_THE_LAST_DATE))
    if not today <= until < date(9900, 1, 1):
        raise InputError(f"{book.source}: the plan would run from {today} to {until}; set --today and --until")
    first = "" if given else " (today; --today sets it)"
    last = "" if end else " (four weeks after the last date; --until sets it)"
    book.notes.say(f"the plan runs from {today}{first} to {until}{last}")
    return today, until


def _hours(moment: date | float, origin: datetime, *, closing: bool = False) -> float:
    return to_hours(moment, origin, closing=closing) if isinstance(moment, date) else moment


def within(book: Book, jobs: list[Record], today: date | None, until: date | None, is_export: bool) -> list[Record]:
    """Nothing is planned outside these days but what is pinned. In an export, a deadline that has passed is a due date."""
    origin = book.settings.get("origin") or today or until or date.today()
    origin = origin if isinstance(origin, datetime) else midnight(origin)
    opens = _hours(today, origin) if today else float("-inf")
    closes = _hours(until, origin, closing=True) if until else float("inf")
    kept, beyond, passed, inverted = [], [], list[str](), list[str]()
    for job in jobs:
        earliest = _hours(job.get("earliest", opens), origin)
        latest = _hours(job.get("latest", closes), origin, closing=True)
        if "pinned_start" in job:
            opens_for_it = min(opens, _hours(job["pinned_start"], origin))
            if is_export and earliest <= opens:
                job["earliest"] = job["pinned_start"] if opens_for_it < opens else today
            if is_export:
                job.setdefault("latest", until)
        elif earliest >= closes:
            beyond.append(job["id"])
            continue
        else:
            if is_export and latest <= max(opens, earliest):
                (passed if latest <= opens else inverted).append(job["id"])
                job["due"], latest = min(job.get("due", job["latest"]), job["latest"], key=day_of), closes
            if today and earliest <= opens and (is_export or "earliest" in job):
                job["earliest"] = today
            if until and latest >= closes and "occurrence" not in job and (is_export or "latest" in job):
                job["latest"] = until
        kept.append(job)
    for ids, what in (
        (beyond, "left out, as they start after the plan ends"),
        (passed, "past their deadline, and planned as late"),
        (inverted, "with a deadline before their start, and planned as late"),
    ):
        if ids:
            book.notes.warn(f"{what}: {counted(ids, 'job')} ({few(ids)})")
    return kept

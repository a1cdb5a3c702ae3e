"""What an export does not have: penalties, a calendar and teams. Each default is said, and can be set."""

import re
from collections import Counter
from typing import Any

from maintopt.errors import InputError
from maintopt.formats.tables.account import counted, few
from maintopt.formats.tables.book import Book, Record
from maintopt.formats.tables.cells import as_number, plain_word

SHIFTS = "Mon-Fri 8-16"
SKILL = "maintenance"
RATES = (400, 120, 40, 12, 4)  # points for an hour of work that is not planned, from priority 1 down
LATE_SHARE = 0.25
_MEDIUM = 3
_LEVELS = (
    "emergency immediate critical urgent veryhigh highest emergencia urgente critica a",
    "high important alta b",
    "medium normal moderate routine media c",
    "low baixa d",
    "none verylow lowest nenhuma e",
)
_LEVEL_OF = {word: level for level, words in enumerate(_LEVELS, 1) for word in words.split()}


def _own_rates(book: Book) -> dict[str, float]:
    """The setting `rates`, such as '1=400; 2=100; High=100'."""
    pairs = [part.rpartition("=") for part in book.settings.get("rates", "").split(";") if part.strip()]
    try:
        rates = {plain_word(name): as_number(rate.strip(), ".") for name, equals, rate in pairs if equals}
    except ValueError:
        rates = {}
    if len(rates) < len(pairs) or min(rates.values(), default=0) < 0:
        raise InputError(f"{book.reading.site or book.source}: settings, rates: should be such as 1=400; 2=120; Low=10")
    return rates


def _rates(book: Book, priorities: Counter[str]) -> dict[str, float]:
    """1 is the highest. Numbers that go beyond 5 are spread evenly over the same range of rates."""
    numbers = {
        name: int(found[1])
        for name in priorities
        if (found := re.match(r"\W*(?:p|prio\w*)?\W*(\d{1,9})", name.lower()))
    }
    scale, own = sorted(set(numbers.values())), _own_rates(book)
    rates, unknown = {}, []
    for name in priorities:
        if plain_word(name) in own or str(numbers.get(name)) in own:
            rates[name] = own.get(plain_word(name), own.get(str(numbers.get(name)), 0))
        elif name in numbers and scale[-1] > len(RATES):
            place = scale.index(numbers[name]) / max(len(scale) - 1, 1)
            rates[name] = round(RATES[0] * (RATES[-1] / RATES[0]) ** place)
        elif name in numbers:
            rates[name] = RATES[numbers[name] - 1] if numbers[name] else 3 * RATES[0]
        else:
            rates[name] = RATES[_LEVEL_OF.get(plain_word(name), _MEDIUM) - 1]
            unknown += [name] * (bool(name) and plain_word(name) not in _LEVEL_OF)
    if unknown:
        book.notes.warn(
            f"these priorities are not known, and count as medium: {few(unknown)}; the setting rates changes that"
        )
    return rates


def fill_jobs(book: Book, jobs: list[Record]) -> None:
    priorities = Counter(job.get("priority", "") for job in jobs)
    rates, share = _rates(book, priorities), book.settings.get("late_share", LATE_SHARE)
    skill = book.settings.get("default_skill", SKILL)
    if unskilled := [job for job in jobs if "skill" not in job]:
        book.notes.warn(f"with no skill, and given the skill {skill}: {counted(unskilled, 'job')}")
    for job in jobs:
        job.setdefault("skill", skill)
        job["penalty"] = round(job["duration"] * (job.get("crew") or 1) * rates[job.get("priority", "")], 4)
        if "due" in job:
            job.setdefault("late_penalty", round(share * job["penalty"], 6))
    listed = [f"{name or 'no priority'} = {rates[name]:g}" for name in sorted(rates, key=lambda name: -rates[name])]
    book.notes.say(f"a job not planned counts hours × crew × points ({few(listed, 12)}); a late one {share:g} of that")


def fill_settings(book: Book) -> None:
    settings = book.settings
    if "shifts" not in settings and not (book["teams"] and all("shifts" in team for team in book["teams"])):
        book.notes.warn(f"no shifts are given, so {SHIFTS} is taken; --site sets them")
        settings["shifts"] = SHIFTS
    if "pausable" not in settings:
        book.notes.say("jobs pause over breaks, nights and weekends")
    settings.setdefault("pausable", True)
    settings.setdefault("points", True)
    for team in book["teams"]:
        team.setdefault("cost", settings.get("team_cost", 0))


def guessed_teams(book: Book, jobs: list[Record]) -> list[dict[str, Any]]:
    sizes: dict[str, int] = {}
    for job in jobs:
        sizes[job["skill"]] = min(max(sizes.get(job["skill"], 1), int(job.get("crew") or 1)), 100)
    listed = [f"{size} for {skill}" for skill, size in sizes.items()]
    book.notes.warn(f"no teams are given, so this is a guess: {few(listed, 20)}; give yours with --site")
    cost = book.settings.get("team_cost", 0)
    return [
        {"id": f"{skill} {n + 1}", "skills": [skill], "cost": cost}
        for skill, size in sizes.items()
        for n in range(size)
    ]

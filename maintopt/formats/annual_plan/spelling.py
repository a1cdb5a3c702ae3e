"""Takes names that differ only in letter case, spaces or a full stop at the end, such as MECH and Mech., as one."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from maintopt.formats.annual_plan.job_rows import JobRow
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.wording import listed
from maintopt.instances.notes import Notes


def folded(name: str) -> str:
    """The form that all spellings of a name have in common."""
    words = unicodedata.normalize("NFKC", name).casefold().split()
    return " ".join(words).removesuffix(".")


def unify_skills(book: Book, jobs: list[JobRow]) -> None:
    """Each skill gets its commonest spelling, in the jobs and the teams."""
    skills = [job.skill for job in jobs]
    for team in book["teams"]:
        skills += team["skills"]
    spelling = _commonest_spellings(skills, "skills", book.notes)
    for job in jobs:
        job.skill = spelling[job.skill]
    for team in book["teams"]:
        team["skills"] = [spelling[skill] for skill in team["skills"]]


def unify_machines(book: Book, jobs: list[JobRow]) -> None:
    """Each machine gets its commonest spelling, in the jobs, the downtimes and the table of machines."""
    downtimes = [record for record in book["unavailable"] if "machine" in record]
    machines = [job.machine for job in jobs if job.machine is not None]
    machines += [downtime["machine"] for downtime in downtimes]
    machines += [machine["id"] for machine in book["machines"]]
    spelling = _commonest_spellings(machines, "machines", book.notes)
    for job in jobs:
        if job.machine is not None:
            job.machine = spelling[job.machine]
    for downtime in downtimes:
        downtime["machine"] = spelling[downtime["machine"]]
    for machine in book["machines"]:
        machine["id"] = spelling[machine["id"]]


def respell_absent_teams(book: Book, team_names: Iterable[str]) -> None:
    """An absence names its team as the table of teams spells it."""
    exact = list(team_names)
    spelling = {folded(name): name for name in exact}
    known = set(exact)
    for absence in book["unavailable"]:
        if "team" in absence and absence["team"] not in known:
            absence["team"] = spelling.get(folded(absence["team"]), absence["team"])


def _commonest_spellings(names: Iterable[str], what: str, notes: Notes) -> dict[str, str]:
    """For each of the names, the spelling of it that occurs most often."""
    groups: dict[str, list[str]] = {}
    for name, _ in Counter(names).most_common():
        groups.setdefault(folded(name), []).append(name)
    merged = [" = ".join(group) for group in groups.values() if len(group) > 1]
    if merged:
        notes.say(f"{what} that are taken as one: {listed(merged)}")
    return {name: group[0] for group in groups.values() for name in group}

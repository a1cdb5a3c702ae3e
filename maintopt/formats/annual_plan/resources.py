"""Teams and machines, with the periods in which they are not available."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

from maintopt import limits
from maintopt.formats.tables.account import few
from maintopt.formats.tables.book import Book, Record
from maintopt.formats.tables.cells import as_names

Spelling = Callable[[str], str]


def one_spelling(book: Book, kind: str, names: Iterable[str]) -> Spelling:
    """Names that differ only in letter case, spaces or a full stop at the end become the commonest of them."""
    if book.is_first_version or book.settings.get("exact_names"):
        return str
    groups: dict[str, list[str]] = {}
    for name, _ in Counter(names).most_common():
        groups.setdefault(folded(name), []).append(name)
    if merged := [" = ".join(group) for group in groups.values() if group[1:]]:
        book.notes.say(f"{kind} that are taken as one: {few(merged)}")
    return lambda name: groups.get(folded(name), [name])[0]


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removesuffix(".")


def split_skills(book: Book, skills: set[str]) -> None:
    for team in book["teams"]:
        try:  # a skill's own name may hold a comma
            is_one = team["skills"] in skills and "; " not in team["skills"] and team["skills"][0] != "["
            team["skills"] = [team["skills"]] if is_one else as_names(team["skills"])
        except ValueError:
            book.fault(team, "skills", "should be names with ; between them")
    book.stop_at_faults()


def count_out(book: Book) -> dict[str, list[int]]:
    """A row with a `count` becomes so many numbered teams. Returns the teams that each name stands for."""
    teams: list[Record] = []
    groups = {}
    for row in book["teams"]:
        count = row.pop("count", None)
        if count is not None and (count % 1 or not 0 <= count <= limits.RESOURCES - len(teams)):
            book.fault(row, "count", f"should be a whole number, for at most {limits.RESOURCES:,} teams in all")
            continue
        own = [row] if count in (None, 1) else [row.but(id=f"{row['id']} {n + 1}") for n in range(count)]
        if count is not None:
            groups[f"{row['id']} 1" if count == 1 else row["id"]] = list(range(len(teams), len(teams) + count))
        teams += own
    book.keep("teams", teams)
    return groups | {name: [index] for name, index in book.index("teams").items()}


def add_absences(book: Book, teams: list[Any], named: dict[str, list[int]], in_use: set[str]) -> list[Any]:
    """Returns the machines. A site may list one that has no job this week."""
    machines: list[Any] = book.items("machines")
    known = {"team": named, "machine": {name: [index] for name, index in book.index("machines").items()}}
    idle = []
    for record in book["unavailable"]:
        if ("team" in record) == ("machine" in record):
            book.fault(record, None, "should name either a team or a machine")
            continue
        kind, owners = ("team", teams) if "team" in record else ("machine", machines)
        if kind == "machine" and record[kind] not in known[kind] and (record[kind] in in_use or book.reading.site):
            known[kind][record[kind]] = [len(machines)]
            machines.append({"id": record[kind]})
            idle += [record[kind]] * (record[kind] not in in_use)
        if record[kind] not in known[kind]:
            book.fault(record, kind, f"there is no {kind} {record[kind]!r:.60}")
        for at in known[kind].get(record[kind], ()):
            periods = owners[at].setdefault("unavailable", [])
            book.locate((f"{kind}s", at, "unavailable", len(periods)), record, {0: "from", 1: "to"})
            periods.append([record["from"], record["to"]])
    if idle:
        book.notes.warn(f"these machines have downtime, but no job names them: {few(idle)}")
    return machines

"""Teams and machines, with the periods in which they are not available."""

from collections.abc import Set
from dataclasses import dataclass

from maintopt import limits
from maintopt.formats.tables.book import Book
from maintopt.formats.tables.cells import as_names
from maintopt.formats.tables.records import Record
from maintopt.formats.tables.wording import listed

_PERIOD_COLUMNS = {0: "from", 1: "to"}


@dataclass
class Resources:
    """The teams, or the machines, of a document.

    Attributes:
        field: The instance's field that holds them.
        items: The document of each.
        indices: For each name that an absence may use, the items that it stands for.
    """

    field: str
    items: list[dict[str, object]]
    indices: dict[str, list[int]]

    @classmethod
    def of(cls, field: str, items: list[dict[str, object]]) -> "Resources":
        """Each is known by its id alone."""
        return cls(field, items, indices={str(item["id"]): [index] for index, item in enumerate(items)})

    def add(self, name: str) -> None:
        self.indices[name] = [len(self.items)]
        self.items.append({"id": name})


def split_skills(book: Book, job_skills: Set[str]) -> None:
    """Turns each team's text of skills into a list. A text that is a job's skill is not split at its commas."""
    for team in book["teams"]:
        text = team["skills"]
        is_written_as_a_list = "; " in text or text.startswith("[")
        if text in job_skills and not is_written_as_a_list:
            team["skills"] = [text]
            continue
        try:
            team["skills"] = as_names(text)
        except ValueError:
            book.fault(team, "skills", "should be names with ; between them")
    book.stop_at_faults()


def read_teams(book: Book) -> Resources:
    """A row with a `count` becomes so many numbered teams, and its own id stands for them all."""
    teams: list[Record] = []
    groups = {}
    for row in book["teams"]:
        count = row.pop("count", None)
        if count is None:
            teams.append(row)
        elif count % 1 != 0 or not 0 <= count <= limits.RESOURCES - len(teams):
            book.fault(row, "count", f"should be a whole number, for at most {limits.RESOURCES:,} teams in all")
        elif count == 1:  # it keeps its id, but an absence from a week with more such teams may say 'Mechanic 1'
            groups[f"{row['id']} 1"] = [len(teams)]
            teams.append(row)
        else:
            groups[row["id"]] = list(range(len(teams), len(teams) + count))
            teams += [row.with_changes(id=f"{row['id']} {number}") for number in range(1, count + 1)]
    book["teams"] = teams
    resources = _resources_in(book, "teams")
    resources.indices = groups | resources.indices
    return resources


def read_machines(book: Book) -> Resources:
    return _resources_in(book, "machines")


def _resources_in(book: Book, table: str) -> Resources:
    indices = {name: [index] for name, index in book.index(table).items()}
    return Resources(table, items=list(book.items(table)), indices=indices)


def add_absences(book: Book, teams: Resources, machines: Resources, machines_in_use: Set[str]) -> None:
    """Gives each row of `unavailable` to its teams or its machine.

    A machine need not be in the table of machines if a job names it. A site may also name one that has no job this week.
    """
    idle_machines = []
    for absence in book["unavailable"]:
        if ("team" in absence) == ("machine" in absence):
            book.fault(absence, None, "should name either a team or a machine")
            continue
        if "team" in absence:
            _add_absence(book, absence, "team", teams)
            continue
        machine = absence["machine"]
        if machine not in machines.indices and (machine in machines_in_use or book.reading.site):
            machines.add(machine)
            if machine not in machines_in_use:
                idle_machines.append(machine)
        _add_absence(book, absence, "machine", machines)
    if idle_machines:
        book.notes.warn(f"these machines have downtime, but no job names them: {listed(idle_machines)}")


def _add_absence(book: Book, absence: Record, column: str, resources: Resources) -> None:
    name = absence[column]
    if name not in resources.indices:
        book.fault(absence, column, f"there is no {column} {name!r:.60}")
        return
    for index in resources.indices[name]:
        periods = resources.items[index].setdefault("unavailable", [])
        assert isinstance(periods, list)
        book.locate((resources.field, index, "unavailable", len(periods)), absence, _PERIOD_COLUMNS)
        periods.append([absence["from"], absence["to"]])

"""Makes a schedule's document of its table, which a planner may have edited."""

from collections.abc import Set

from maintopt.formats.annual_plan.lost_dates import refuse_column_of_serials
from maintopt.formats.tables.book import Book, full_ids
from maintopt.formats.tables.cells import as_names, is_serial
from maintopt.formats.tables.layout import Document
from maintopt.formats.tables.records import Record
from maintopt.instances.annual_plan.data import AnnualPlan


def read_schedule(book: Book, plan: AnnualPlan) -> Document:
    """A row with no team is a job that is left out."""
    book.require_columns("schedule", "team", "start")
    team_ids = {team.id for team in plan.teams}
    full_team_id = full_ids(team_ids)
    full_job_id = full_ids(job.id for job in plan.jobs)
    has_crews = plan.version > 1  # before that, a column called partners is the user's own

    assignments = [record for record in book["schedule"] if "team" in record]
    for index, record in enumerate(assignments):
        book.locate(("jobs", index), record)
        record["job"] = full_job_id.get(record["job"], record["job"])
        record["team"] = full_team_id.get(record["team"], record["team"])
        partners = record.pop("partners", None)
        if partners and has_crews:
            names = _partner_names(book, record, partners, team_ids)
            record["partners"] = [full_team_id.get(name, name) for name in names]

    could_be_hours = is_serial(plan.end())  # in a plan of some five years
    if plan.origin is not None and not could_be_hours:
        refuse_column_of_serials(book, assignments, "start")
    return {"jobs": assignments}


def _partner_names(book: Book, record: Record, text: str, team_ids: Set[str]) -> list[str]:
    """A text that is a team's id is not split, even if it holds a comma."""
    if text in team_ids:
        return [text]
    try:
        return as_names(text)
    except ValueError:
        book.fault(record, "partners", "should be names with ; between them")
        return []

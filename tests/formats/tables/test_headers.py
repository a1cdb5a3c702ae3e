from dataclasses import replace

from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.headers import find_header, find_tables
from maintopt.formats.tables.sheet import Sheet, filled_rows
from maintopt.formats.tables.table import Table

JOBS = Table(
    "jobs",
    needed={"id": "name", "duration": "length"},
    optional={"machine": "name", "available_until": "time"},
    item="job",
    titles={"machine": ["equipment, asset", "location"]},
)
DOWNTIMES = Table("unavailable", needed={"machine": "name", "duration": "length"}, required=False)


def sheet(name, *rows):
    return Sheet(name, name, filled_rows(rows, name))


def header_of(*titles, table=JOBS, **named):
    return find_header(sheet("jobs", titles), table, ReadOptions(columns=named))


def test_a_title_of_a_better_rank_wins_wherever_it_stands():
    assert header_of("Location", "Equipment").found == {"machine": [1]}


def test_the_title_that_the_user_names_wins_over_the_fields_own_name():
    assert header_of("machine", "Anlage", machine="anlage").found == {"machine": [1]}


def test_two_titles_of_one_rank_are_left_for_the_user_to_choose_from():
    assert header_of("Equipment", "Asset").found == {"machine": [0, 1]}


def test_a_field_with_fallbacks_takes_its_columns_best_first():
    header = header_of("Location", "Equipment", "Asset", table=replace(JOBS, with_fallbacks=("machine",)))
    assert header.found == {"machine": [1]}
    assert header.fallbacks == {"machine": [2, 0]}


def test_a_title_may_have_a_unit_but_may_not_be_a_rate():
    assert header_of("Duration in minutes", "Available (h/week)").found == {"duration": [0]}


def test_the_header_is_the_row_with_the_most_known_titles():
    report = sheet("jobs", ["Work order", "list"], [], ["Work order", "Hours"], ["A", 2])
    header = find_header(report, JOBS, ReadOptions())
    assert header.row_number == 3
    assert header.cells(header.column("duration")) == [2]


def test_a_sheet_is_known_by_its_name_or_else_by_its_columns():
    sheets = [sheet("Sheet1", ["Asset", "Hours"]), sheet("Work orders", ["ID"]), sheet("Notes", ["Remark"])]
    found = find_tables(sheets, [JOBS, DOWNTIMES], ReadOptions())
    assert {table: headers[0].sheet.name for table, headers in found.items()} == {
        "jobs": "Work orders",
        "unavailable": "Sheet1",
    }


def test_a_second_sheet_of_jobs_is_not_taken_for_a_table_with_fewer_columns():
    sheets = [sheet("jobs", ["ID", "Hours"]), sheet("Line 2", ["ID", "Asset", "Hours"])]
    assert list(find_tables(sheets, [JOBS, DOWNTIMES], ReadOptions())) == ["jobs"]

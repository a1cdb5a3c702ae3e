from datetime import date, datetime

import pytest
from pydantic import BaseModel, PositiveFloat

from maintopt import InputError
from maintopt.formats.reading import ReadOptions
from maintopt.formats.tables.book import Book, full_ids
from maintopt.formats.tables.grid import grid
from maintopt.formats.tables.sheet import Address, MergedCells, Sheet, filled_rows
from maintopt.formats.tables.table import Table

JOBS = Table(
    "jobs",
    needed={"id": "name"},
    optional={"machine": "name", "duration": "number", "earliest": "time", "due": "time"},
    item="job",
    closing_times=("due",),
)


def book_of(*rows, is_first_version=False, **sheet_fields):
    sheet = Sheet("jobs", "plant", filled_rows(rows, "plant"), **sheet_fields)
    return Book("plant", [sheet], [JOBS], ReadOptions(), is_first_version=is_first_version)


def column(book, name):
    return [record.get(name) for record in book["jobs"]]


def test_a_record_has_the_filled_cells_and_keeps_other_columns_as_text():
    book = book_of(["ID", "Hours", "Area", "Area"], ["a", " 2,5 ", 7.0, True], ["b", "", None])
    assert book["jobs"] == [{"id": "a", "duration": 2.5, "extra": {"Area": "7", "Area (4)": "True"}}, {"id": "b"}]


def test_the_order_of_day_and_month_is_learnt_from_another_column():
    book = book_of(["id", "earliest", "due"], ["a", "03/04/2027", "04/13/2027"])
    assert column(book, "earliest") == [date(2027, 3, 4)]


def test_a_column_of_midnights_that_closes_a_period_is_read_as_days():
    book = book_of(["id", "earliest", "due"], ["a", "2027-03-01 00:00", "2027-03-04 00:00"])
    assert book["jobs"] == [{"id": "a", "earliest": datetime(2027, 3, 1), "due": date(2027, 3, 4)}]


def test_one_midnight_beside_other_times_of_day_is_meant_as_it_stands():
    book = book_of(["id", "earliest", "due"], ["a", "2027-03-01 08:00", "2027-03-04 00:00"])
    assert column(book, "due") == [datetime(2027, 3, 4)]


def test_a_merged_cell_holds_for_all_its_rows_except_in_version_1():
    rows = [["id", "machine"], ["a", "P1"], ["b"], ["c"]]
    merged = [MergedCells(column=1, first_row=2, last_row=3)]
    assert column(book_of(*rows, merged=merged), "machine") == ["P1", "P1", None]
    assert column(book_of(*rows, merged=merged, is_first_version=True), "machine") == ["P1", None, None]


def test_a_formula_with_no_saved_value_is_not_taken_for_an_empty_cell():
    with pytest.raises(InputError, match="row 2, column Hours: has a formula with no saved value"):
        book_of(["ID", "Hours"], ["a", None], unsaved_formulas=[Address(row=2, column=1)])


def test_a_csv_row_with_more_cells_than_titles_is_a_fault():
    with pytest.raises(InputError, match="row 2: has more cells than the header"):
        book_of(["id", "duration"], ["a", "2", "5"], delimiter=",")


def test_validation_names_the_cell_that_a_value_came_from():
    class Shop(BaseModel):
        durations: list[PositiveFloat]

    book = book_of(["ID", "Hours"], ["a", 2], [], ["b", -1])
    for index, record in enumerate(book["jobs"]):
        book.locate(("durations", index), record, "duration")
    with pytest.raises(InputError, match="^plant, row 4, column Hours: should be greater than 0"):
        book.build(Shop, {"durations": column(book, "duration")})


def test_a_matrix_needs_one_row_for_each_entry_unless_a_default_stands_in():
    book = book_of(["id", "machine"], ["a", "P1"])
    (record,) = book["jobs"]
    axes = {"id": {"a": 0}, "machine": {"P1": 0, "P2": 1}}
    assert grid(book, "times", [record], axes, lambda job, machine: record).keys() == {(0, 0), (0, 1)}
    with pytest.raises(InputError, match="the table times has no row for id a, machine P2"):
        grid(book, "times", [record], axes)


def test_a_second_row_for_an_entry_of_a_matrix_is_a_fault():
    book = book_of(["id", "machine"], ["a", "P1"], ["a", "P1"])
    with pytest.raises(InputError, match="row 3: repeats row 2"):
        grid(book, "times", book["jobs"], {"id": {"a": 0}, "machine": {"P1": 0}})


def test_an_id_gets_its_zeros_back_only_where_that_leaves_no_doubt():
    # 8 could be 08 or 008, and 9 is an id itself.
    assert full_ids(["007", "08", "008", "09", "9", "x"]) == {"7": "007"}

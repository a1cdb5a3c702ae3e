from datetime import date, datetime, time, timedelta

import pytest

from maintopt.formats.tables import cells


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("1234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\N{NO-BREAK SPACE}234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("R$ 40", 40),
        ("\N{MINUS SIGN}3", -3),
        ("2:30", 2.5),
        (time(2, 30), 2.5),
        (timedelta(days=1, hours=6), 30),
    ],
)
def test_a_number_that_can_be_read_in_only_one_way_needs_no_decimal_mark(cell, number):
    assert cells.as_number(cell, mark=None) == number


def test_three_digits_after_a_mark_need_the_decimal_mark():
    assert cells.as_number("1,234", mark=",") == 1.234
    assert cells.as_number("1,234", mark=".") == 1234
    with pytest.raises(ValueError, match="--decimal"):
        cells.as_number("1,234", mark=None)


@pytest.mark.parametrize("cell", [True, "nan", "1,2,3", date(2027, 3, 1)])
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(ValueError, match="should be a number"):
        cells.as_number(cell, mark=".")


def test_only_unambiguous_cells_show_a_columns_decimal_mark():
    assert cells.decimal_marks(["1,234", "7", 2.5]) == set()
    assert cells.decimal_marks(["1,234", "2,5"]) == {","}
    assert cells.decimal_marks(["1,234,567"]) == {"."}  # two commas can only part thousands


def test_only_unambiguous_cells_show_a_columns_order_of_day_and_month():
    assert cells.date_orders(["03/04/2027", "2027-03-13", "13/13/2027"]) == set()
    assert cells.date_orders(["03/04/2027", "13/04/2027"]) == {"dmy"}
    assert cells.date_orders(["04/13/2027"]) == {"mdy"}
    assert cells.date_orders(["03.04.2027"]) == {"dmy"}


@pytest.mark.parametrize(
    "text", ["2027-03-04", "2027/3/4", "4 Mar 2027", "04-mar-27", "March 4, 2027", "4 de março de 2027", "04.03.2027"]
)
def test_dates_are_read_as_people_type_them(text):
    order = min(cells.date_orders([text]), default=None)
    assert cells.as_date(text, order) == date(2027, 3, 4)


@pytest.mark.parametrize(
    ("clock", "moment"),
    [
        ("12:15 AM", datetime(2027, 3, 4, 0, 15)),
        ("12:15 PM", datetime(2027, 3, 4, 12, 15)),
        ("8h30", datetime(2027, 3, 4, 8, 30)),
        ("24:00", datetime(2027, 3, 5)),
    ],
)
def test_a_date_may_have_a_time_of_day(clock, moment):
    assert cells.as_date(f"2027-03-04 {clock}", order=None) == moment


@pytest.mark.parametrize("text", ["2027-02-30", "2027-03-04 24:01", "2027-03-04 08:60"])
def test_a_date_that_no_calendar_has_is_refused(text):
    with pytest.raises(ValueError, match="not a valid date"):
        cells.as_date(text, order=None)


def test_a_number_with_thousands_marks_is_no_date():
    assert cells.as_date("1.234.567", order="dmy") is None


def test_a_utc_offset_is_split_off_only_from_a_date():
    assert cells.split_utc_offset("2027-03-04T08:00+01:00") == ("2027-03-04T08:00", "+0100")
    assert cells.split_utc_offset("2027-03-04 08:00 UTC") == ("2027-03-04 08:00", "+0000")
    assert cells.split_utc_offset("8:00-16:00") == ("8:00-16:00", None)


def test_compact_dates_and_excels_count_of_days_are_dates():
    assert cells.from_compact(20270304) == date(2027, 3, 4)
    assert cells.from_compact("202703040830") == datetime(2027, 3, 4, 8, 30)
    assert cells.from_compact(20271304) is None
    # Day 36,526 is 1 January 2000, and January has 31 days.
    assert cells.from_serial(36_526 + 31.25) == datetime(2000, 2, 1, 6)


@pytest.mark.parametrize("text", ["plain", " padded ", "", "#N/A", '"quoted"', '" padded "', "_x000D_", "two\nlines"])
def test_any_text_comes_back_from_its_cell(text):
    cell = cells.from_text(text)
    assert cell == cell.strip() != ""
    assert cells.as_name(cell) == text


def test_a_list_is_written_as_json_only_where_a_name_holds_a_separator():
    assert cells.from_names(["a", "b"]) == "a; b"
    assert cells.from_names(["a, b"]) == '["a, b"]'
    assert cells.as_names("a, b | c;") == ["a", "b", "c"]


def test_yes_and_no_are_read_in_english_and_portuguese():
    assert [cells.as_truth(cell) for cell in ("Yes", "x", 1, "Não", False)] == [True, True, True, False, False]
    with pytest.raises(ValueError, match="yes or no"):
        cells.as_truth("perhaps")

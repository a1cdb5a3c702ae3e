import pytest

from maintopt.formats.tables import units
from maintopt.formats.tables.units import Interval


@pytest.mark.parametrize(
    ("title", "unit"),
    [("Duration (min)", "minutes"), ("duration_days", "days"), ("estHours", "hours"), ("Length", None)],
)
def test_a_title_may_name_its_unit(title, unit):
    assert units.unit_of_title(title) == unit


def test_a_week_has_five_working_days_or_seven_whole_ones():
    assert units.as_hours(1, mark=None, unit="weeks", day_hours=8) == 40
    assert units.as_hours(1, mark=None, unit="weeks", day_hours=24) == 168


@pytest.mark.parametrize("cell", ["1h 30m", "1h30", "90 min", "5400 s", "1:30"])
def test_a_cells_own_unit_prevails_over_its_columns(cell):
    assert units.as_hours(cell, mark=None, unit="days", day_hours=8) == 1.5


@pytest.mark.parametrize(("cell", "cause"), [("2 months", "differ in length"), ("2 shifts", "should be a number")])
def test_a_length_in_a_unit_of_no_fixed_hours_is_refused(cell, cause):
    with pytest.raises(ValueError, match=cause):
        units.as_hours(cell, mark=None, unit=None, day_hours=8)


@pytest.mark.parametrize(
    ("cell", "interval"),
    [
        ("Weekly", Interval(7, "days")),
        ("every 2 weeks", Interval(14, "days")),
        ("3M", Interval(3, "months")),
        ("6-monthly", Interval(6, "months")),
        ("2 quarters", Interval(6, "months")),
        ("once", None),
    ],
)
def test_an_interval_is_read_as_people_write_it(cell, interval):
    assert units.as_interval(cell, mark=None, unit=None) == interval


@pytest.mark.parametrize("cell", ["30", "1.5 months", "twice a year"])
def test_an_interval_needs_a_unit_and_a_whole_number(cell):
    with pytest.raises(ValueError, match="should be an interval"):
        units.as_interval(cell, mark=None, unit=None)

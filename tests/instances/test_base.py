"""How faults are worded, and how an instance is named."""

import pytest

from maintopt.errors import InputError
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.faults import build
from maintopt.instances.identity import identity, other_instance
from tests.validation.annual_plans import job, plan


def message_for(*jobs, places=None):
    with pytest.raises(InputError) as raised:
        build(AnnualPlan, {"jobs": jobs, "teams": []}, "plan.json", places)
    return str(raised.value)


def test_a_fault_names_its_field_and_the_value():
    # The only job is refused, but the list of jobs is not also called empty.
    assert message_for(job("a", "long")) == "plan.json: jobs[0].duration: should be a number, not 'long'"


def test_a_fault_is_placed_at_its_cell_or_else_at_its_row():
    places = {("jobs", 0): "row 2", ("jobs", 0, "duration"): "cell D2"}
    assert message_for(job("a", "long", colour="red"), places=places).splitlines() == [
        "plan.json has several faults:",
        "  cell D2: should be a number, not 'long'",
        "  row 2, colour: is not a known field",
    ]


def test_a_fault_between_jobs_is_placed_at_one_of_them():
    assert message_for(job("a", 1), job("a", 2)) == "plan.json: jobs[1].id: duplicate id 'a'"


def test_the_fingerprint_depends_on_the_data_alone():
    first = plan(job("a", 1), name="first")
    renamed = plan(job("a", 1), name="second")
    renamed._notes.say("read from a workbook")
    assert other_instance(identity(first), renamed) is None
    assert other_instance(identity(first), plan(job("a", 2))) == f"first, fingerprint {first.fingerprint()[:12]}"

import numpy as np
import pytest

from maintopt.kernels.flow_shop import run_job
from tests.flow_shops import A, B, tiny_data
from tests.plain import as_python


def run_from(data, hours_used, job, stop):
    """The wear record after the job, and the activities that it overruns."""
    wear = np.zeros(2 * data.record_size)
    wear[: len(hours_used)] = hours_used
    overrun = as_python(run_job)(data, 0, job, stop, wear, 0, data.record_size)
    return wear[data.record_size :].tolist(), overrun


@pytest.mark.parametrize(
    ("job", "stop", "record", "overrun"),
    [
        (0, 0, [10, 20, 4], 0),  # 0.6 + 0.8 is used, so the job takes 2 × 2 hours, and just fits both intervals
        (0, A, [3, 19, 3], 0),  # 0.8 is used: 2 × 1.5 hours
        (0, A | B, [2, 2, 2], 0),  # a new machine
        (1, 0, [12, 22, 6], A | B),  # 3 × 2 hours
        (1, A, [4.5, 20.5, 4.5], B),  # 3 × 1.5 hours
    ],
)
def test_a_job_is_slowed_by_the_wear_that_the_stop_leaves(job, stop, record, overrun):
    # With two activities and three states, the worse states begin where the used shares sum to 2/3 and to 4/3.
    data = tiny_data([[2, 3]], intervals=(10, 20), health_factors=(1, 1.5, 2))
    assert run_from(data, [6, 16], job, stop) == (record, overrun)


@pytest.mark.parametrize(("hours_used", "duration"), [(24, 1), (25, 2), (60, 3), (75, 4)])
def test_each_of_four_states_begins_at_a_quarter_of_the_interval(hours_used, duration):
    data = tiny_data([[1]], intervals=(100,), health_factors=(1, 2, 3, 4))
    assert run_from(data, [hours_used], job=0, stop=0) == ([hours_used + duration, duration], 0)


def test_an_overrun_in_one_scenario_is_an_overrun():
    data = tiny_data([[2]], other_processing=[[5]])
    # From 6 hours in both scenarios, the job leads to 8 and to 11 hours, and the interval is 10.
    assert run_from(data, [6, 6], job=0, stop=0) == ([8, 11, 2, 5], A)

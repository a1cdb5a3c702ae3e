"""The checkers and the simulation of both parallel-machine problems, on schedules worked out by hand."""

import math

import pytest

import maintopt
from maintopt.instances.blocks import to_schedule
from maintopt.validation.weibull import simulation
from tests.parallel_machines import A, B, C, failing, wearing


def test_the_breakdown_is_that_of_the_machine_that_ends_last():
    # M has a, a maintenance of 3, b, and c, which b slows from 2 to 3.
    verdict = maintopt.check(wearing(), to_schedule(wearing(), [[[A], [B, C]], []]))
    assert verdict.objective == 20
    assert verdict.breakdown == {"work": 16, "wear": 1, "maintenance": 3}


def test_a_maintenance_waits_for_the_release_of_its_job():
    # a ends at 20. The maintenance begins at 30, when b is released, and then bc takes 9.6.
    instance = failing(releases=(0, 30, 0))
    verdict = maintopt.check(instance, to_schedule(instance, [[[A], [B, C]]]))
    assert verdict.objective == pytest.approx(42.6)
    assert verdict.breakdown == pytest.approx({"work": 16, "expected_repairs": 13.6, "maintenance": 3, "idle": 10})


@pytest.mark.parametrize("most_drawn", [simulation.MOST_REPAIRS_DRAWN, 0])
def test_repair_times_have_the_same_mean_and_spread_whether_drawn_singly_or_as_sums(most_drawn, monkeypatch):
    # One failure is expected, and a repair is exponential with mean 10. So repairs have mean 10 and variance 2 × 10².
    monkeypatch.setattr(simulation, "MOST_REPAIRS_DRAWN", most_drawn)
    instance = failing(durations=(10,), repair_time={"shape": 1, "scale": 10})
    outcome = maintopt.simulate(instance, to_schedule(instance, [[[A]]]), samples=20_000)
    assert outcome.mean == pytest.approx(20, abs=0.5)
    assert outcome.standard_deviation == pytest.approx(math.sqrt(200), abs=0.5)

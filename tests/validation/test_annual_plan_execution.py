"""The policy `execute`, on samples whose factors the test chooses."""

import numpy as np
import pytest

from maintopt.instances.annual_plan.uncertainty import FRESH
from maintopt.validation.annual_plan import execution
from tests.validation.annual_plans import SHIFTS, job, pin, plan, schedule


@pytest.fixture
def execute(monkeypatch):
    """Each sample is a list with a factor for each job. It returns the costs added, and the chances of loss."""

    def execute(instance, planned, *samples):
        def factors(jobs, deviation, seed, stream, sample):
            return np.array(samples[sample], float)

        monkeypatch.setattr(execution, "duration_factors", factors)
        added, chance = execution.execute(instance, planned, 0.2, len(samples), seed=0, stream=FRESH)
        return added.tolist(), chance.tolist()

    return execute


def test_a_delay_passes_to_the_teams_next_job(execute):
    # `b` must end by 7. It ends at 6 as planned, at 7 if `a` takes 5 hours, and would end at 8 if `a` took 6.
    instance = plan(job("a", 4), job("b", 2, latest=7, penalty=30))
    planned = schedule(a=("A", 0), b=("A", 4))
    assert execute(instance, planned, [1, 1], [1.25, 1], [1.5, 1]) == ([0, 0, 30], [0, 1 / 3])


def test_a_job_never_starts_before_its_planned_time(execute):
    # `a` is done at 2, but `b` waits until 4, and its 4 hours no longer fit.
    instance = plan(job("a", 4), job("b", 2, latest=7, penalty=30))
    assert execute(instance, schedule(a=("A", 0), b=("A", 4)), [0.5, 2]) == ([30], [0, 1])


def test_a_lost_job_takes_its_successors_with_it_and_frees_its_team(execute):
    instance = plan(job("a", 4, latest=4, penalty=1), job("b", 1, after=["a"], penalty=10), job("c", 1, latest=5))
    planned = schedule(a=("A", 0), b=("B", 50), c=("A", 4))
    assert execute(instance, planned, [2, 1, 1]) == ([11], [1, 1, 0])


def test_a_job_goes_round_a_pinned_one(execute):
    # With 3 hours, `a` does not fit before the pin at 2, and runs from 4 to 7. With 4, it would end after its window.
    instance = plan(job("a", 2, latest=7), job("pinned", 2, pinned=pin("A", 2)))
    planned = schedule(a=("A", 0), pinned=("A", 2))
    assert execute(instance, planned, [1.5, 1], [2, 1]) == ([0, 100], [0.5, 0])


def test_a_job_waits_for_its_machine_but_one_that_takes_no_time_does_not(execute):
    # With 3 hours, `a` does not fit before the downtime from 2 to 6, and would end at 9.
    jobs = [job("a", 2, latest=8, machine="M"), job("look", 0, latest=4, machine="M")]
    instance = plan(*jobs, machines=[{"id": "M", "unavailable": [(2, 6)]}])
    assert execute(instance, schedule(a=("A", 0), look=("A", 3)), [1, 1], [1.5, 1]) == ([0, 100], [0.5, 0])


def test_a_job_must_end_before_its_pinned_successor_starts(execute):
    instance = plan(job("a", 2), job("pinned", 2, after=["a"], pinned=pin("B", 3)))
    planned = schedule(a=("A", 0), pinned=("B", 3))
    assert execute(instance, planned, [1.5, 1], [2, 1]) == ([0, 100], [0.5, 0])


def test_a_pausable_job_runs_on_after_lunch_and_becomes_late(execute):
    # From 7, 4.5 hours end at 12:30, and 5 hours at 13:00.
    instance = plan(job("a", 4, due=12.5, late_penalty=7), shifts=SHIFTS, pausable=True)
    assert execute(instance, schedule(a=("A", 7)), [1.125], [1.25]) == ([0, 7], [0])


def test_a_late_job_that_ends_in_time_after_all_saves_its_late_penalty(execute):
    instance = plan(job("a", 4, due=3, late_penalty=7))
    assert execute(instance, schedule(a=("A", 0)), [1], [0.5]) == ([0, -7], [0])


def test_batches_do_not_change_the_result(monkeypatch):
    instance = plan(job("a", 4, latest=4), job("b", 2, latest=6))
    planned = schedule(a=("A", 0), b=("A", 4))
    at_once = execution.execute(instance, planned, 0.3, samples=10, seed=0, stream=FRESH)
    monkeypatch.setattr(execution, "MOST_FACTORS_PER_BATCH", 6)
    in_threes = execution.execute(instance, planned, 0.3, samples=10, seed=0, stream=FRESH)
    assert at_once[0].any()
    assert [array.tolist() for array in in_threes] == [array.tolist() for array in at_once]

"""The first time at which a job fits: for a given crew, in an empty plant, and in the order of a rough plan."""

import numpy as np
import pytest

from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import placement_of
from maintopt.kernels.annual_plan import first_fit
from maintopt.kernels.annual_plan.earliest_times import earliest_times
from maintopt.kernels.annual_plan.retiming import retimed
from maintopt.kernels.annual_plan.timelines import blocked_periods, make_timelines
from tests.plain import as_python
from tests.tiny_annual_plans import hours, job, pin, places, plan, schedule, team

plain = as_python(first_fit)
NEVER = [None, None]
# Both work from 0 to 1, from 3 to 4, and from 5 on.
A_AND_B = [team("A", unavailable=[(1, 2)]), team("B", unavailable=[(2, 3), (4, 5)])]


def first_span_of(instance, crew=(0,)):
    """The start and the end of the first job."""
    data = problem_data(instance)
    tasks = first_fit.make_tasks(data)
    timelines = make_timelines(blocked_periods(data), 0)
    calendars = first_fit.make_calendars(data)
    return hours(
        data, plain.first_fit(calendars, timelines, tasks, 0, np.array(crew), tasks.earliest[0], tasks.latest[0])
    )


@pytest.mark.parametrize(
    ("duration", "pausable", "span"),
    [(1, False, [0, 1]), (2, False, [5, 7]), (4, False, NEVER), (2, True, [0, 4]), (4, True, [0, 7]), (6, True, NEVER)],
)
def test_a_crew_works_only_while_all_its_teams_do(duration, pausable, span):
    assert first_span_of(plan(job("a", duration, crew=2, pausable=pausable), teams=A_AND_B), crew=(0, 1)) == span


def test_a_job_waits_until_its_team_and_its_machine_are_free_together():
    # The team is free from 0 to 1 and from 2 on, and the machine is down from 3 to 5.
    machines = [{"id": "M", "unavailable": [(3, 5)]}]
    instance = plan(job("a", 2, machine="M"), job("pinned", 1, pinned=pin("A", 1)), machines=machines)
    assert first_span_of(instance) == [5, 7]


def test_a_job_cannot_pause_while_its_machine_is_down():
    # From 0 it would hold the machine through the pause from 1 to 2.
    machines = [{"id": "M", "unavailable": [(1, 2)]}]
    assert first_span_of(plan(job("a", 2, machine="M", pausable=True), teams=A_AND_B, machines=machines)) == [2, 4]


@pytest.mark.parametrize(("horizon", "span"), [(3, [0, 3]), (2, NEVER)])
def test_a_job_must_end_within_the_horizon(horizon, span):
    assert first_span_of(plan(job("a", 3), teams=[team("A", available_until=horizon)])) == span


def test_a_job_that_takes_no_time_needs_nobody_at_work():
    assert first_span_of(plan(job("a", 0, earliest=1), teams=A_AND_B)) == [1, 1]


def test_a_job_lies_between_its_predecessor_and_its_successor_and_frees_what_it_took():
    data = problem_data(plan(job("a", 2, machine="M"), job("b", 1, after=["a"]), job("c", 1, after=["b"])))
    tasks = first_fit.make_tasks(data)
    times = first_fit.Times(start=data.axis.ticks([1, 4, 6]), end=data.axis.ticks([3, 5, 7]), crew=np.zeros(3, int))
    assert hours(data, plain.window_of(tasks, times, 1)) == [3, 6]

    timelines = make_timelines(blocked_periods(data), 1)
    plain.insert(timelines, tasks, times, 0)
    assert (timelines.stop - timelines.first[:-1]).tolist() == [1, 1, 0]  # the team, the machine and no machine
    plain.remove(timelines, tasks, times, 0)
    assert (timelines.stop - timelines.first[:-1]).tolist() == [0, 0, 0]


def test_in_an_empty_plant_a_job_waits_only_for_its_predecessors():
    # b ends at 5, which is late, and c would be so late that leaving it out costs less.
    jobs = [
        job("a", 3),
        job("b", 2, after=["a"], due=4, late_penalty=7),
        job("c", 3, due=2, late_penalty=500),
    ]
    data = problem_data(plan(*jobs))
    earliest = earliest_times(data)
    assert hours(data, earliest.start) == [0, 3, 0]
    assert hours(data, earliest.end) == [3, 5, 3]
    assert earliest.cost_lower_bound.tolist() == [0, 7, 100]


def test_what_never_fits_takes_its_successors_with_it():
    earliest = earliest_times(problem_data(plan(job("long", 9), job("b", 1, after=["long"]), job("two", 1, crew=2))))
    assert earliest.is_placeable.tolist() == [False, False, False]
    assert earliest.cost_lower_bound.tolist() == [100, 100, 100]
    assert earliest.able_pools == [(), (), ()]


def test_a_crew_is_no_quicker_than_its_slowest_team_alone():
    # The pool of A and B ends at 2, and C at 5. D leaves too soon for two hours.
    teams = [team("A"), team("B"), team("C", unavailable=[(0, 3)]), team("D", available_until=1)]
    data = problem_data(plan(job("pair", 2, crew=2), job("trio", 2, crew=3), teams=teams))
    earliest = earliest_times(data)
    assert hours(data, earliest.end) == [2, 5]
    assert earliest.able_pools == [(0, 1), (0, 1)]


def test_retiming_keeps_the_order_and_the_crews_and_closes_gaps_and_overlaps():
    # b goes first on A. The crew then waits for it, and c for the crew.
    data = problem_data(plan(job("a", 2, crew=2), job("b", 3), job("c", 1, after=["a"]), teams=[team("A"), team("B")]))
    rough = placement_of(data, schedule(a=("AB", 2), b=("A", 1), c=("B", 7)))
    assert places(retimed(data, rough)) == {"b": ("A", 0), "a": ("AB", 3), "c": ("B", 5)}


def test_retiming_leaves_out_what_no_longer_fits_with_its_successors():
    data = problem_data(plan(job("a", 5), job("b", 3), job("c", 0, after=["b"])))
    rough = placement_of(data, schedule(a=("A", 0), b=("A", 5), c=("A", 8)))
    assert places(retimed(data, rough, not_before=data.axis.ticks(1))) == {"a": ("A", 1)}

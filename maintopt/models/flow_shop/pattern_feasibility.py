"""Decides whether any jobs can run through a pattern of stops on one machine, by depth-first search over the jobs.

A pattern of k stops lies between k + 1 jobs, which must be different and overrun no interval in any scenario. The machine starts
new. One that is not new can only do worse, so a pattern that is impossible here is impossible anywhere in a plan.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.flow_shop.arrays import NO_STOP, ProblemData
from maintopt.kernels.flow_shop import run_job
from maintopt.models.flow_shop.automaton import Pattern
from maintopt.runtime.jit import inner, kernel, whole
from maintopt.runtime.pointers import pointers

LONGEST_PATTERN = 10  # stops
ROUNDING_MARGIN = 1 + 1e-9  # keeps rounding from ruling out a job that `run_job` would pass
NO_JOB = -1


class Feasibility(IntEnum):
    IMPOSSIBLE = 0
    POSSIBLE = 1
    UNKNOWN = 2


class _Search(NamedTuple):
    """The state of the search. A job's depth is its place in the pattern, from 0."""

    num_jobs: int  # the real ones
    # Three made-up jobs follow the real ones in the machine's data.
    unit_job: int  # takes one hour, so its duration shows the health factor
    shortest_job: int  # takes the least time of any job, in each scenario
    longest_job: int  # takes the most
    first_jobs_commute: (
        bool  # no one job changes a new machine's health, so the first two can be tried in one order only
    )
    time_by_scenario: FloatArray  # [scenario, job], flat: the real jobs' processing times
    most_hours: FloatArray  # [activity]: the interval, with all that it may be overrun by
    stop: IntArray  # [depth]: the stop before the job
    job: IntArray  # [depth]: the job that is being tried, or NO_JOB before the first
    wear: FloatArray  # [depth]: the wear record before the stop
    hours_left: FloatArray  # [activity, scenario], flat: how long the next job may last
    time_limit: FloatArray  # [scenario]: the longest processing time that the next job may have
    excess: FloatArray  # [depth, job], flat: above 0 where the job cannot stand at that depth


class PatternChecker:
    """Tries patterns on one machine. It gives up when `halt[0]` is set."""

    def __init__(self, data: ProblemData, machine: int, halt: IntArray) -> None:
        times = data.processing_time_table()[machine]  # [job, scenario]
        times = times[
            np.argsort(times.max(axis=1) + times.mean(axis=1), kind="stable")
        ]  # short jobs are likelier to fit
        made_up_times = [np.ones(data.num_scenarios), times.min(axis=0), times.max(axis=0)]
        interval = data.interval_table()[machine]
        self._halt = halt
        # All that `run_job` reads is cut down to this machine.
        self._machine_data = data._replace(
            num_machines=1,
            num_jobs=data.num_jobs + len(made_up_times),
            processing_time=np.concatenate([times.ravel(), *made_up_times]),
            interval=interval.copy(),
        )

        # Any k jobs take at least the k shortest times, in each scenario and in the mean.
        in_worst_scenario = np.sort(times, axis=0).cumsum(axis=0).max(axis=1)
        in_the_mean = np.sort(data.mean_over_scenarios(times)).cumsum()
        self._least_hours = data.health_factor[0] * np.maximum(in_worst_scenario, in_the_mean)  # [k - 1]

        most_used_by_one_job = data.health_factor[0] * times.max() * (1 / interval).sum() * ROUNDING_MARGIN
        num_depths = LONGEST_PATTERN + 1
        self._search = _Search(
            num_jobs=data.num_jobs,
            unit_job=data.num_jobs,
            shortest_job=data.num_jobs + 1,
            longest_job=data.num_jobs + 2,
            first_jobs_commute=bool(data.num_states == 1 or most_used_by_one_job < data.state_threshold[1]),
            time_by_scenario=times.T.flatten(),
            most_hours=(interval + data.allowed_overrun) * ROUNDING_MARGIN,
            stop=np.zeros(num_depths, np.int64),
            job=np.zeros(num_depths, np.int64),
            wear=np.zeros((num_depths + 1) * data.record_size),
            hours_left=np.zeros(data.num_activities * data.num_scenarios),
            time_limit=np.zeros(data.num_scenarios),
            excess=np.zeros(num_depths * data.num_jobs),
        )

    def most_jobs_per_interval(self, activity: int) -> int:
        """Going by their hours in the best health alone."""
        return int((self._least_hours <= self._search.most_hours[activity]).sum())

    def check(self, pattern: Pattern, most_nodes: int) -> Feasibility:
        """UNKNOWN if the search tree has more than `most_nodes` inner nodes."""
        self._search.stop[1 : len(pattern) + 1] = pattern
        return Feasibility(_search_jobs(self._machine_data, self._search, len(pattern), most_nodes, self._halt))


@kernel
def _search_jobs(
    data_arrays: ProblemData, search_arrays: _Search, last_depth: int, most_nodes: int, halt: IntArray
) -> int:
    data = pointers(data_arrays)
    search = pointers(search_arrays)
    depth = whole(0)
    num_nodes = 0
    search.job[depth] = NO_JOB
    if not _mark_candidates(data, search, depth, last_depth):
        return Feasibility.IMPOSSIBLE.value
    while depth >= 0:
        job = search.job[depth] + 1
        while job < search.num_jobs and search.excess[depth * search.num_jobs + job] > 0:
            job += 1
        search.job[depth] = job
        if job == search.num_jobs:
            depth -= 1
        elif _fits(data, search, job, depth):
            if depth == last_depth:
                return Feasibility.POSSIBLE.value
            if num_nodes > most_nodes or halt[0]:
                return Feasibility.UNKNOWN.value
            num_nodes += 1
            if _mark_candidates(data, search, depth + 1, last_depth):
                depth += 1
                skips_earlier_jobs = depth == 1 and search.first_jobs_commute and search.stop[1] == NO_STOP
                search.job[depth] = job if skips_earlier_jobs else NO_JOB
    return Feasibility.IMPOSSIBLE.value


@inner
def _fits(data: ProblemData, search: _Search, job: int, depth: int) -> bool:
    """Run a job at a depth of the pattern, which writes the next depth's wear. False if it overruns an interval."""
    only_machine = whole(0)
    source = depth * data.record_size
    return not run_job(data, only_machine, job, search.stop[depth], search.wear, source, source + data.record_size)


@inner
def _mark_candidates(data: ProblemData, search: _Search, depth: int, last_depth: int) -> bool:
    """Fill one depth's row of `excess`. False if it is plain that no job can stand there."""
    if not _find_hours_left(data, search, depth, last_depth):
        return False
    num_scenarios = data.num_scenarios
    _fits(data, search, search.unit_job, depth)  # only for the durations that it writes
    health_factors = (depth + 1) * data.record_size + data.duration_offset
    for scenario in range(num_scenarios):
        search.time_limit[scenario] = np.inf
    for activity in range(data.num_activities):
        for scenario in range(num_scenarios):
            hours = search.hours_left[activity * num_scenarios + scenario]
            search.time_limit[scenario] = min(search.time_limit[scenario], hours)
    is_hopeless = False
    for scenario in range(num_scenarios):
        search.time_limit[scenario] /= search.wear[health_factors + scenario]
        shortest_time = data.processing_time[search.shortest_job * num_scenarios + scenario]
        is_hopeless |= search.time_limit[scenario] < shortest_time
    if is_hopeless:
        return False

    row = depth * search.num_jobs
    for job in range(search.num_jobs):
        search.excess[row + job] = -1.0
    for scenario in range(num_scenarios):
        time_limit = search.time_limit[scenario]
        if time_limit < data.processing_time[search.longest_job * num_scenarios + scenario]:
            for job in range(search.num_jobs):
                excess = search.time_by_scenario[scenario * search.num_jobs + job] - time_limit
                search.excess[row + job] = max(search.excess[row + job], excess)
    for earlier_depth in range(depth):  # no job comes twice
        search.excess[row + search.job[earlier_depth]] = 1.0
    return True


@inner
def _find_hours_left(data: ProblemData, search: _Search, depth: int, last_depth: int) -> bool:
    """Fill `hours_left` for the job at `depth`, with room for the shortest job at each later depth. False if there is none."""
    num_scenarios = data.num_scenarios
    for activity in range(data.num_activities):
        row = activity * num_scenarios
        most_hours = search.most_hours[activity]
        carried_over = 0.0 if search.stop[depth] >> activity & 1 else 1.0
        hours_used = depth * data.record_size + row
        for scenario in range(num_scenarios):
            search.hours_left[row + scenario] = most_hours - carried_over * search.wear[hours_used + scenario]
    if depth == last_depth:
        return True

    if not _fits(data, search, search.shortest_job, depth):
        return False
    done_since = NO_STOP  # a later job shares no interval of these activities with the job at `depth`
    for later_depth in range(depth + 1, last_depth + 1):
        if not _fits(data, search, search.shortest_job, later_depth):
            return False
        done_since |= search.stop[later_depth]
        durations = (later_depth + 1) * data.record_size + data.duration_offset
        for activity in range(data.num_activities):
            if not done_since >> activity & 1:
                for scenario in range(num_scenarios):
                    search.hours_left[activity * num_scenarios + scenario] -= search.wear[durations + scenario]
    return True

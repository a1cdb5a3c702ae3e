"""How soon each job can start and end in an empty plant, after the jobs that it waits for, and which pools could do it.

This is the forward pass of the critical path method, with calendars. A crew is no quicker than its slowest team would be
alone, so no plan has a job sooner.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import ragged
from maintopt.instances.annual_plan.arrays import ProblemData, pools_by_skill
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.kernels.annual_plan.first_fit import Calendars, Tasks, first_fit, make_calendars, make_tasks
from maintopt.kernels.annual_plan.timelines import Timelines, blocked_periods, make_timelines
from maintopt.runtime.jit import inner, kernel


class _Candidates(NamedTuple):
    """A candidate is a pool with a skill. Skill s has those from first[s] up to first[s + 1]."""

    first: IntArray
    team: IntArray  # one of the pool's
    size: IntArray  # of the pool
    start: IntArray  # scratch: when it could start the job in hand
    end: IntArray  # scratch


class _Pass(NamedTuple):
    order: IntArray  # the jobs, each after its predecessors
    skill: IntArray  # by job
    is_timed: BoolArray  # by arc, in the order of `Tasks.successors`
    start: IntArray  # by job
    end: IntArray  # by job
    first_flag: IntArray  # by job: where its flags in `can_serve` begin
    can_serve: BoolArray  # for each job, by candidate of its skill


@dataclass(frozen=True)
class EarliestTimes:
    """By job. `start` and `end` are FOREVER for a job that no plan has, and for a pinned one."""

    data: ProblemData
    start: IntArray
    end: IntArray
    _first_flag: IntArray
    _can_serve: BoolArray

    @cached_property
    def is_placeable(self) -> BoolArray:
        return self.end < FOREVER

    @cached_property
    def cost_lower_bound(self) -> FloatArray:
        """The least that each job can cost."""
        penalty = self.data.jobs.penalty
        return np.where(self.is_placeable, np.minimum(self.data.end_costs.at(self.end), penalty), penalty)

    @cached_property
    def able_pools(self) -> list[tuple[int, ...]]:
        """For each job, the pools that could work on it. None can if it is not placeable."""
        candidates = pools_by_skill(self.data.pools, self.data.num_skills)
        flags = self._can_serve.tobytes()
        first = self._first_flag.tolist()
        skills = self.data.jobs.skill.tolist()
        known: dict[tuple[int, bytes], tuple[int, ...]] = {}
        result: list[tuple[int, ...]] = [()] * len(skills)
        for job in np.flatnonzero(self.is_placeable).tolist():
            own_flags = flags[first[job] : first[job + 1]]
            key = skills[job], own_flags
            if key not in known:
                known[key] = tuple(pool for pool, can in zip(candidates[skills[job]], own_flags, strict=True) if can)
            result[job] = known[key]
        return result


def earliest_times(data: ProblemData) -> EarliestTimes:
    pools = ragged.from_lists(pools_by_skill(data.pools, data.num_skills))
    candidates = _Candidates(
        first=pools.first,
        team=np.array([data.pools[pool].teams[0] for pool in pools.items], np.int64),
        size=np.array([data.pools[pool].size for pool in pools.items], np.int64),
        start=np.zeros_like(pools.items),
        end=np.zeros_like(pools.items),
    )
    arcs = data.precedences
    first_flag = ragged.offsets(np.diff(pools.first)[data.jobs.skill])
    found = _Pass(
        order=arcs.order,
        skill=data.jobs.skill,
        is_timed=arcs.is_timed[np.argsort(arcs.predecessor, kind="stable")],
        start=np.where(data.is_pinned, FOREVER, data.jobs.earliest),
        end=np.full(data.num_jobs, FOREVER),
        first_flag=first_flag,
        can_serve=np.zeros(first_flag[-1], bool),
    )
    _pass_forward(make_calendars(data), make_timelines(blocked_periods(data), 0), make_tasks(data), candidates, found)
    return EarliestTimes(data, found.start, found.end, found.first_flag, found.can_serve)


@inner
def _when_enough_are_ready(times: IntArray, sizes: IntArray, crew_size: int) -> int:
    """The first of the pools' times by which they have so many teams together."""
    time = -FOREVER
    num_ready = 0
    while num_ready < crew_size and time < FOREVER:
        next_time = FOREVER
        for pool in range(len(times)):
            if time < times[pool] < next_time:
                next_time = times[pool]
        time = next_time
        for pool in range(len(times)):
            if times[pool] == time:
                num_ready += sizes[pool]
    return time


@kernel
def _pass_forward(calendars: Calendars, timelines: Timelines, tasks: Tasks, pools: _Candidates, found: _Pass) -> None:
    for job in found.order:
        first = pools.first[found.skill[job]]
        stop = pools.first[found.skill[job] + 1]
        for pool in range(first, stop):
            alone = pools.team[pool : pool + 1]
            start, end = first_fit(calendars, timelines, tasks, job, alone, found.start[job], tasks.latest[job])
            pools.start[pool] = start
            pools.end[pool] = end
            found.can_serve[found.first_flag[job] + pool - first] = end < FOREVER
        crew_size = tasks.first_seat[job + 1] - tasks.first_seat[job]
        found.start[job] = _when_enough_are_ready(pools.start[first:stop], pools.size[first:stop], crew_size)
        found.end[job] = _when_enough_are_ready(pools.end[first:stop], pools.size[first:stop], crew_size)
        for arc in range(tasks.successors.first[job], tasks.successors.first[job + 1]):
            successor = tasks.successors.items[arc]
            if found.is_timed[arc] or found.end[job] == FOREVER:
                found.start[successor] = max(found.start[successor], found.end[job])

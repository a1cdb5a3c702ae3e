"""Kernels that take up one job after another, in exact ticks, and put each where a planner likes it best."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import ragged
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.placement import Placement
from maintopt.instances.annual_plan.ragged import Ragged
from maintopt.instances.array_types import BoolArray, FloatArray, IntArray
from maintopt.kernels.annual_plan.first_fit import (
    Calendars,
    Tasks,
    Times,
    first_fit,
    first_span,
    insert,
    remove,
    seats_of,
    window_of,
)
from maintopt.kernels.annual_plan.timelines import Timelines, is_full
from maintopt.runtime.jit import inner, kernel, whole

TEAMS_COMPARED = 8  # the least loaded ones, besides as many as the crew has
UNEVEN = 0.88  # a team with less than this share of the load of another should get more
MOST_TRIES_FOR_A_CREW = 30
NO_TARGET = FOREVER


class Draft(NamedTuple):
    """A plan that is being polished, with all that limits it."""

    times: Times
    load: FloatArray  # by team: the ticks that it works
    timelines: Timelines
    calendars: Calendars
    tasks: Tasks


class Preferences(NamedTuple):
    skill: IntArray  # by job
    due: IntArray  # by job
    target: IntArray  # by job: its best start, or NO_TARGET
    previous: Placement  # an earlier plan
    teams_of_skill: Ragged  # those that may be used
    # Scratch, each as long as all teams and a crew together.
    candidates: IntArray
    crew: IntArray
    ends: IntArray


def make_preferences(data: ProblemData, may_use: BoolArray, target: IntArray, previous: Placement) -> Preferences:
    """`may_use` is by skill and team."""
    candidates, crew, ends = np.zeros((3, data.num_teams + data.crew_size.max() + 1), np.int64)
    return Preferences(
        skill=data.jobs.skill,
        due=data.end_costs.due(),
        target=target,
        previous=previous,
        teams_of_skill=ragged.from_lists(map(np.flatnonzero, may_use)),
        candidates=candidates,
        crew=crew,
        ends=ends,
    )


@inner
def _first_fit(draft: Draft, job: int, crew: IntArray, earliest: int, latest: int) -> tuple[int, int]:
    for team in crew:
        if is_full(draft.timelines, team):
            return FOREVER, FOREVER
    return first_fit(draft.calendars, draft.timelines, draft.tasks, job, crew, earliest, latest)


@inner
def _book(draft: Draft, job: int) -> None:
    if draft.times.start[job] < FOREVER:
        insert(draft.timelines, draft.tasks, draft.times, job)
        for team in draft.times.crew[seats_of(draft.tasks, job)]:
            draft.load[team] += draft.tasks.duration[job]


@inner
def _unbook(draft: Draft, job: int) -> None:
    """The job keeps its times and its crew, but takes no room."""
    if draft.times.start[job] < FOREVER:
        remove(draft.timelines, draft.tasks, draft.times, job)
        for team in draft.times.crew[seats_of(draft.tasks, job)]:
            draft.load[team] -= draft.tasks.duration[job]


@inner
def _assign(times: Times, job: int, own: IntArray, crew: IntArray, start: int, end: int) -> None:
    """`own` is the job's part of `times.crew`."""
    times.start[job] = start
    times.end[job] = end
    for seat in range(len(own)):
        own[seat] = crew[seat]


@kernel
def book_all(draft: Draft, in_order: IntArray) -> None:
    """Enter the jobs where they start, and fill in their ends."""
    tasks = draft.tasks
    times = draft.times
    for job in in_order:
        times.end[job] = times.start[job] + tasks.duration[job]
        if tasks.is_pausable[job]:
            crew = times.crew[seats_of(tasks, job)]
            _, times.end[job] = first_span(
                draft.calendars, crew, tasks.duration[job], tasks.is_pausable[job], times.start[job], whole(FOREVER - 1)
            )
        _book(draft, job)


@kernel
def advance(draft: Draft, jobs: IntArray) -> None:
    """Start each job as soon as it can on its own teams."""
    times = draft.times
    for job in jobs:
        _unbook(draft, job)
        earliest, latest = window_of(draft.tasks, times, job)
        start, end = _first_fit(draft, job, times.crew[seats_of(draft.tasks, job)], earliest, latest)
        if start < times.start[job]:
            times.start[job] = start
            times.end[job] = end
        _book(draft, job)


@inner
def _least_loaded(load: FloatArray, preferences: Preferences, job: int, most: int) -> int:
    """List at most so many teams that may do the job in `preferences.candidates`, by load. Returns how many."""
    teams = preferences.teams_of_skill
    chosen = preferences.candidates
    count = 0
    for team in teams.items[teams.first[preferences.skill[job]] : teams.first[preferences.skill[job] + 1]]:
        place = count
        while place > 0 and load[chosen[place - 1]] > load[team]:
            chosen[place] = chosen[place - 1]
            place -= 1
        chosen[place] = team
        count = min(count + 1, most)
    return count


@inner
def _soonest_crew(
    draft: Draft, preferences: Preferences, job: int, teams: IntArray, earliest: int, latest: int
) -> tuple[int, int]:
    """Leaves a crew in `preferences.crew`, and returns its start and end. Of teams that are equally quick, the first go."""
    size = draft.tasks.first_seat[job + 1] - draft.tasks.first_seat[job]
    crew = preferences.crew
    ends = preferences.ends
    for _ in range(MOST_TRIES_FOR_A_CREW):
        count = 0
        for index in range(len(teams)):  # keep those that would end soonest alone
            to_beat = latest if count < size else ends[size - 1] - 1
            _, end = _first_fit(draft, job, teams[index : index + 1], earliest, to_beat)
            if end == FOREVER:
                continue
            place = count
            while place > 0 and ends[place - 1] > end:
                crew[place] = crew[place - 1]
                ends[place] = ends[place - 1]
                place -= 1
            crew[place] = teams[index]
            ends[place] = end
            count = min(count + 1, size)
        if count < size:
            break
        last_start = earliest
        for seat in range(size if size > 1 else 0):
            start, _ = _first_fit(draft, job, crew[seat : seat + 1], earliest, latest)
            last_start = max(last_start, start)
        if last_start == earliest:
            return _first_fit(draft, job, crew[:size], earliest, latest)
        earliest = last_start  # others may be quicker from there
    return FOREVER, FOREVER


@inner
def _distance(preferences: Preferences, job: int, start: int, end: int) -> int:
    """From where the job would best be. Without a target, or when it is late, sooner is better."""
    if start == FOREVER or preferences.target[job] == NO_TARGET or end > preferences.due[job]:
        return FOREVER // 2 + end
    return int(abs(start - preferences.target[job]))


@inner
def _consider(draft: Draft, preferences: Preferences, job: int, crew: IntArray, start: int, end: int) -> None:
    """Take a place that is nearer to where the job would best be, or as near and with teams that have less to do."""
    times = draft.times
    gain = _distance(preferences, job, times.start[job], times.end[job]) - _distance(preferences, job, start, end)
    if start == FOREVER or gain < 0:
        return
    own = times.crew[seats_of(draft.tasks, job)]
    relief = 0.0
    for seat in range(len(own)):
        relief += draft.load[own[seat]] - draft.load[crew[seat]]
    if gain > 0 or relief > 0:
        _assign(times, job, own, crew, start, end)


@inner
def _look_for_better(draft: Draft, preferences: Preferences, job: int, earliest: int, latest: int) -> None:
    """Look from the job's target, and then from further and further before it."""
    times = draft.times
    own = times.crew[seats_of(draft.tasks, job)]
    teams = preferences.candidates[: _least_loaded(draft.load, preferences, job, TEAMS_COMPARED + len(own))]
    target = preferences.target[job]
    time = earliest
    if target == NO_TARGET:
        latest = min(latest, times.end[job])
    else:
        time = max(earliest, min(target, latest - draft.tasks.duration[job]))
    step = 1 + draft.tasks.duration[job]
    while True:
        if times.start[job] < FOREVER:
            start, end = _first_fit(draft, job, own, time, latest)
            _consider(draft, preferences, job, own, start, end)
        start, end = _soonest_crew(draft, preferences, job, teams, time, latest)
        _consider(draft, preferences, job, preferences.crew, start, end)
        if time == earliest or target - time >= _distance(preferences, job, times.start[job], times.end[job]):
            return
        time = max(earliest, time - step)
        step *= 2


@kernel
def prefer(draft: Draft, preferences: Preferences, jobs: IntArray) -> None:
    """Move each job to its previous place, or else to a better time or crew. One that is out is added if it fits."""
    times = draft.times
    for job in jobs:
        _unbook(draft, job)
        earliest, latest = window_of(draft.tasks, times, job)
        if times.start[job] < FOREVER and times.end[job] <= preferences.due[job]:
            latest = min(latest, preferences.due[job])
        previous_start = preferences.previous.start[job]
        previous_crew = preferences.previous.crew[seats_of(draft.tasks, job)]
        start = FOREVER
        end = FOREVER
        if previous_start >= earliest:
            start, end = _first_fit(draft, job, previous_crew, previous_start, latest)
        if start == previous_start:
            _assign(times, job, times.crew[seats_of(draft.tasks, job)], previous_crew, start, end)
        elif earliest <= latest:
            _look_for_better(draft, preferences, job, earliest, latest)
        _book(draft, job)


@kernel
def level(draft: Draft, preferences: Preferences, jobs: IntArray, patience: int) -> None:
    """Hand each job to the teams with least to do, if they have far less, and it ends at most `patience` later."""
    times = draft.times
    for job in jobs:
        _unbook(draft, job)
        own = times.crew[seats_of(draft.tasks, job)]
        idlest = preferences.candidates[: _least_loaded(draft.load, preferences, job, len(own))]
        own_load = 0.0
        their_load = 0.0
        for seat in range(len(own)):
            own_load += draft.load[own[seat]]
            their_load += draft.load[idlest[seat]]
        if their_load < UNEVEN * own_load:
            earliest, latest = window_of(draft.tasks, times, job)
            latest = min(latest, preferences.due[job], times.end[job] + patience)
            start, end = _first_fit(draft, job, idlest, earliest, latest)
            if start < FOREVER:
                _assign(times, job, own, idlest, start, end)
        _book(draft, job)

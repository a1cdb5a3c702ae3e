"""Kernels that take up one job after another, in exact ticks, and put each where a planner likes it best."""

from typing import NamedTuple

from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.kernels.diaries import Diary, Timing, enter, first_fit, limits, span, strike
from maintopt.runtime.jit import Array, inner, kernel, whole

TEAMS_COMPARED = 8
UNEVEN = 0.88  # a team with less than this share of the load of another should get more
MOST_TRIES_FOR_A_CREW = 30


class Draft(NamedTuple):
    start: Array
    end: Array
    crew: Array
    load: Array  # of each team


class Wishes(NamedTuple):
    skill: Array
    teams_first: Array  # for each skill, the teams that may be used
    teams: Array
    due: Array
    target: Array  # FOREVER for none
    home_start: Array  # -1 for none
    home_crew: Array
    room: Array  # three rows as long as all teams and a crew together


@inner
def _fit(diary: Diary, timing: Timing, job: int, crew: Array, low: int, high: int) -> tuple[int, int]:
    for team in crew:
        high = min(high, timing.horizon[team])
        if diary.first[team] + diary.filled[team] == diary.first[team + 1]:  # its line is full
            return FOREVER, FOREVER
    return first_fit(diary, crew, len(crew), timing.machine[job], timing.duration[job], timing.pausable[job], low, high)


@inner
def _book(diary: Diary, timing: Timing, draft: Draft, job: int, sign: int) -> None:
    """Enter a job, or with a `sign` of -1 strike it."""
    if draft.start[job] < FOREVER:
        crew = draft.crew[timing.crew_first[job] : timing.crew_first[job + 1]]
        if sign > 0:
            enter(diary, crew, timing.machine[job], draft.start[job], draft.end[job])
        else:
            strike(diary, crew, timing.machine[job], draft.start[job], draft.end[job])
        for team in crew:
            draft.load[team] += sign * float(timing.duration[job])


@kernel
def book_all(diary: Diary, timing: Timing, draft: Draft, in_order: Array) -> None:
    """Enter the jobs where they start, and fill in their ends."""
    for job in in_order:
        crew, start = draft.crew[timing.crew_first[job] : timing.crew_first[job + 1]], draft.start[job]
        draft.end[job] = start + timing.duration[job]
        if timing.pausable[job] and timing.duration[job]:
            draft.end[job] = span(
                diary, crew, len(crew), timing.duration[job], timing.pausable[job], start, whole(FOREVER - 1)
            )[1]
        _book(diary, timing, draft, job, whole(1))


@kernel
def advance(diary: Diary, timing: Timing, draft: Draft, jobs: Array) -> None:
    """Start each job as soon as it can on its own teams."""
    for job in jobs:
        _book(diary, timing, draft, job, whole(-1))
        low, high = limits(timing, draft.start, draft.end, job)
        start, end = _fit(
            diary, timing, job, draft.crew[timing.crew_first[job] : timing.crew_first[job + 1]], low, high
        )
        if start < draft.start[job]:
            draft.start[job], draft.end[job] = start, end
        _book(diary, timing, draft, job, whole(1))


@inner
def _least_loaded(draft: Draft, wishes: Wishes, job: int, most: int) -> int:
    """Leaves them in `room[0]`, and returns how many there are."""
    teams, count = wishes.room[0], 0
    for team in wishes.teams[wishes.teams_first[wishes.skill[job]] : wishes.teams_first[wishes.skill[job] + 1]]:
        at = count
        while at and draft.load[teams[at - 1]] > draft.load[team]:
            teams[at], at = teams[at - 1], at - 1
        teams[at], count = team, min(count + 1, most)
    return count


@inner
def _soonest_crew(
    diary: Diary, timing: Timing, wishes: Wishes, job: int, teams: Array, low: int, high: int
) -> tuple[int, int]:
    """Leaves a crew in `room[1]`, and returns its start and end. Of teams that are equally quick the first are taken."""
    size, crew, ends = timing.crew_first[job + 1] - timing.crew_first[job], wishes.room[1], wishes.room[2]
    for _ in range(MOST_TRIES_FOR_A_CREW):
        count, last_start = 0, low
        for place in range(len(teams)):
            end = _fit(diary, timing, job, teams[place : place + 1], low, high if count < size else ends[size - 1] - 1)[
                1
            ]
            if end < FOREVER:
                at = count
                while at and ends[at - 1] > end:
                    crew[at], ends[at], at = crew[at - 1], ends[at - 1], at - 1
                crew[at], ends[at], count = teams[place], end, min(count + 1, size)
        if count < size:
            break
        for seat in range(size * (size > 1)):
            last_start = max(last_start, _fit(diary, timing, job, crew[seat : seat + 1], low, high)[0])
        if last_start == low:
            return _fit(diary, timing, job, crew[:size], low, high)
        low = last_start
    return FOREVER, FOREVER


@inner
def _distance(wishes: Wishes, job: int, start: int, end: int) -> int:
    """From where the job would best be."""
    if start == FOREVER or wishes.target[job] == FOREVER or end > wishes.due[job]:
        return FOREVER // 2 + end
    return int(abs(start - wishes.target[job]))


@inner
def _consider(draft: Draft, wishes: Wishes, job: int, own: Array, crew: Array, start: int, end: int) -> None:
    gain, relief = _distance(wishes, job, draft.start[job], draft.end[job]) - _distance(wishes, job, start, end), 0.0
    if start < FOREVER and gain >= 0:
        for seat in range(len(own)):
            relief += draft.load[own[seat]] - draft.load[crew[seat]]
        if gain > 0 or relief > 0:
            _assign(draft, job, own, crew, start, end)


@inner
def _assign(draft: Draft, job: int, own: Array, crew: Array, start: int, end: int) -> None:
    draft.start[job], draft.end[job] = start, end
    for seat in range(len(own)):
        own[seat] = crew[seat]


@kernel
def prefer(diary: Diary, timing: Timing, draft: Draft, wishes: Wishes, jobs: Array) -> None:
    """Move each job home, or else nearer its target or earlier, or else to teams with less to do. Add one that is out."""
    for job in jobs:
        first, last = timing.crew_first[job], timing.crew_first[job + 1]
        own, home_crew, home = draft.crew[first:last], wishes.home_crew[first:last], wishes.home_start[job]
        _book(diary, timing, draft, job, whole(-1))
        low, high = limits(timing, draft.start, draft.end, job)
        if draft.end[job] <= wishes.due[job] and draft.start[job] < FOREVER:
            high = min(high, wishes.due[job])
        start, end = _fit(diary, timing, job, home_crew, home, high) if home >= low else (FOREVER, FOREVER)
        if start == home:
            _assign(draft, job, own, home_crew, start, end)
        elif low <= high:
            teams = wishes.room[0, : _least_loaded(draft, wishes, job, TEAMS_COMPARED + len(own))]
            at = (
                low if wishes.target[job] == FOREVER else max(low, min(wishes.target[job], high - timing.duration[job]))
            )
            step = 1 + timing.duration[job]
            while True:  # look from the target, and then from further and further before it
                limit = min(high, draft.end[job]) if wishes.target[job] == FOREVER else high
                if draft.start[job] < FOREVER:
                    start, end = _fit(diary, timing, job, own, at, limit)
                    _consider(draft, wishes, job, own, own, start, end)
                start, end = _soonest_crew(diary, timing, wishes, job, teams, at, limit)
                _consider(draft, wishes, job, own, wishes.room[1], start, end)
                if at == low or wishes.target[job] - at >= _distance(wishes, job, draft.start[job], draft.end[job]):
                    break
                at, step = max(low, at - step), 2 * step
        _book(diary, timing, draft, job, whole(1))


@kernel
def level(diary: Diary, timing: Timing, draft: Draft, wishes: Wishes, jobs: Array, patience: int) -> None:
    """Hand each job to the teams with least to do, if they have far less, and it ends at most `patience` later."""
    for job in jobs:
        own = draft.crew[timing.crew_first[job] : timing.crew_first[job + 1]]
        _book(diary, timing, draft, job, whole(-1))
        idlest, busy, idle = wishes.room[0, : _least_loaded(draft, wishes, job, len(own))], 0.0, 0.0
        for seat in range(len(own)):
            busy, idle = busy + draft.load[own[seat]], idle + draft.load[idlest[seat]]
        if idle < UNEVEN * busy:
            low, high = limits(timing, draft.start, draft.end, job)
            start, end = _fit(diary, timing, job, idlest, low, min(high, wishes.due[job], draft.end[job] + patience))
            if start < FOREVER:
                _assign(draft, job, own, idlest, start, end)
        _book(diary, timing, draft, job, whole(1))

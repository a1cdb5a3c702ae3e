"""When teams work and when teams and machines are taken, in exact ticks, and the first time at which a job fits."""

from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.periods import FOREVER
from maintopt.instances.annual_plan.rule_ticks import RuleTicks
from maintopt.runtime.jit import Array, inner


class Diary(NamedTuple):
    """Line k is team k's, and machines' lines follow. Each is `filled` with sorted periods from its `first` on."""

    calendar: Array
    work_first: Array
    work_start: Array
    work_end: Array
    first: Array
    filled: Array
    start: Array
    end: Array


class Timing(NamedTuple):
    """What limits the jobs. A job that is left out starts and ends at FOREVER."""

    earliest: Array
    latest: Array
    duration: Array
    pausable: Array
    machine: Array  # its line
    crew_first: Array
    before_first: Array
    before: Array
    after_first: Array
    after: Array
    horizon: Array


def make_timing(ticks: RuleTicks) -> Timing:
    jobs, (first, second) = len(ticks.crew), ticks.arcs.T
    return Timing(
        *(ticks.earliest, ticks.latest, ticks.duration, ticks.may_pause, machine_lines(ticks), ticks.crew_first),
        *periods.grouped(second, first, jobs),
        *periods.grouped(first, second, jobs),
        ticks.horizon,
    )


def make_diary(ticks: RuleTicks, room: Array | int = 0, *, mirrored: bool = False) -> Diary:
    """With the blocked periods, and `room` for so many more in each line. The last line is for jobs with no machine.

    In a `mirrored` diary time runs backwards, so that the first fit is the last one.
    """
    work, blocked = ticks.work, [*ticks.team_blocked, *ticks.machine_blocked, periods.NO_PERIODS]
    if mirrored:
        work, blocked = ([-spans[::-1, ::-1] for spans in lines] for lines in (work, blocked))
    work_first, worked = periods.ragged(work)
    given_first, given = periods.ragged(blocked)
    count = np.diff(given_first)
    first = np.append(0, np.cumsum(count + room))
    taken = np.zeros((2, first[-1]), np.int64)
    taken[:, np.arange(len(given)) + np.repeat(first[:-1] - given_first[:-1], count)] = given.reshape(-1, 2).T
    work_start, work_end = worked.reshape(-1, 2).T.copy()
    return Diary(ticks.calendar, work_first, work_start, work_end, first, count, taken[0], taken[1])


def machine_lines(ticks: RuleTicks) -> Array:
    """The line of each job's machine."""
    return len(ticks.cost) + np.where(ticks.machine < 0, len(ticks.machines), ticks.machine)


@inner
def first_above(values: Array, low: int, high: int, value: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if values[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@inner
def joint_work(diary: Diary, teams: Array, size: int, at: int, limit: int) -> tuple[int, int]:
    """The first period from `at` on in which the first `size` of `teams` all work. It may begin after `limit`."""
    agreed, seat, until = 0, 0, FOREVER
    while agreed < size and at <= limit:
        calendar = diary.calendar[teams[seat]]
        period = first_above(diary.work_end, diary.work_first[calendar], diary.work_first[calendar + 1], at)
        if period == diary.work_first[calendar + 1]:
            return FOREVER, FOREVER
        if diary.work_start[period] > at:
            at, agreed, until = diary.work_start[period], 0, FOREVER
        agreed, seat, until = agreed + 1, (seat + 1) % size, min(until, diary.work_end[period])
    return at, until


@inner
def span(diary: Diary, teams: Array, size: int, duration: int, pausable: bool, at: int, limit: int) -> tuple[int, int]:
    """The first start from `at` on that the calendars allow, and its end. That is FOREVER if it is after `limit`."""
    start, left = FOREVER, duration
    while True:
        at, until = joint_work(diary, teams, size, at, limit)
        if at + left > limit:
            return FOREVER, FOREVER
        start = min(start, at) if pausable else at
        if until - at >= left:
            return start, at + left
        at, left = until, left - (until - at) * pausable


@inner
def _clear_from(diary: Diary, line: int, start: int, end: int, duration: int) -> int:
    """`start` if the line is free until `end`. Otherwise where its next gap of at least `duration` begins."""
    last = diary.first[line] + diary.filled[line]
    entry = first_above(diary.end, diary.first[line], last, start)
    while entry < last and diary.start[entry] < end:
        start = max(start, diary.end[entry])
        end = max(end, start + duration)
        entry += 1
    return start


@inner
def first_fit(
    diary: Diary, teams: Array, size: int, machine: int, duration: int, pausable: bool, at: int, limit: int
) -> tuple[int, int]:
    """The same where the teams and the machine's line are free as well."""
    if duration == 0 and not pausable:
        return (at, at) if at <= limit else (FOREVER, FOREVER)
    while True:
        start, end = span(diary, teams, size, duration, pausable, at, limit)
        if duration == 0 or end == FOREVER:
            return start, end
        at = _clear_from(diary, machine, start, end, duration)
        for seat in range(size):
            at = max(at, _clear_from(diary, teams[seat], start, end, duration))
        if at == start:
            return start, end


@inner
def _book(diary: Diary, line: int, start: int, end: int) -> None:
    """The line must have room."""
    last = diary.first[line] + diary.filled[line]
    place = first_above(diary.start, diary.first[line], last, start)
    for entry in range(last, place, -1):
        diary.start[entry], diary.end[entry] = diary.start[entry - 1], diary.end[entry - 1]
    diary.start[place], diary.end[place] = start, end
    diary.filled[line] += 1


@inner
def _cancel(diary: Diary, line: int, start: int, end: int) -> None:
    """The period must have been booked."""
    last = diary.first[line] + diary.filled[line] - 1
    place = first_above(diary.start, diary.first[line], last + 1, start) - 1
    while diary.end[place] != end:
        place -= 1
    for entry in range(place, last):
        diary.start[entry], diary.end[entry] = diary.start[entry + 1], diary.end[entry + 1]
    diary.filled[line] -= 1


@inner
def enter(diary: Diary, crew: Array, machine: int, start: int, end: int) -> None:
    """Book a job. The last line, that of no machine, stays empty."""
    if start < end:
        for team in crew:
            _book(diary, team, start, end)
        if machine < len(diary.filled) - 1:
            _book(diary, machine, start, end)


@inner
def strike(diary: Diary, crew: Array, machine: int, start: int, end: int) -> None:
    if start < end:
        for team in crew:
            _cancel(diary, team, start, end)
        if machine < len(diary.filled) - 1:
            _cancel(diary, machine, start, end)


@inner
def limits(timing: Timing, start: Array, end: Array, job: int) -> tuple[int, int]:
    """The job's window, as the jobs before and after it leave it."""
    low, high = timing.earliest[job], timing.latest[job]
    for arc in range(timing.before_first[job], timing.before_first[job + 1]):
        low = max(low, end[timing.before[arc]])
    for arc in range(timing.after_first[job], timing.after_first[job + 1]):
        high = min(high, start[timing.after[arc]])
    return low, high

"""Whether any jobs can run through a pattern, which is the stops between a few successive jobs on one machine."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from maintopt.instances.flow_shop.arrays import Line
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import Array, inner, kernel, whole
from maintopt.runtime.pointers import pointers

Pattern = tuple[int, ...]
LONGEST = 10  # stops in a pattern
ONE_HOUR, SHORTEST, LONGEST_JOB = range(3)  # made-up jobs that probe a machine; the first shows its health factors
SAFETY = 1 + 1e-9  # keeps rounding from ruling out a job that `run_job` would pass


class Answer(IntEnum):
    IMPOSSIBLE = 0
    POSSIBLE = 1
    UNKNOWN = 2


class _Scratch(NamedTuple):
    first_two_commute: bool  # no job alone changes the health of a new machine
    by_scenario: Array  # [scenario, job]: processing times
    interval: Array  # with all that may be overrun
    mask: Array  # by depth
    used: Array
    room: Array  # [activity, scenario]: the hours that are left for the next job
    longest: Array  # by scenario
    excess: Array  # [depth, job]: above 0 where the job cannot stand there
    job: Array


@inner
def _find_room(line: Line, probes: Line, s: _Scratch, depth: int, stops: int) -> bool:
    """Run the shortest job through the rest of the pattern, and fill `room`. False if even that overruns."""
    width, size = line.width, (line.activities + 1) * line.width
    for k in range(line.activities):
        kept, interval, used = 1.0 - (s.mask[depth] >> k & 1), s.interval[k], depth * size + k * width
        for w in range(width):
            s.room[k * width + w] = interval - kept * s.used[used + w]
    renewed = 0
    for later in range(depth, stops + 1 if depth < stops else depth):
        if run_job(probes, whole(0), whole(SHORTEST), s.mask[later], s.used, later * size, (later + 1) * size):
            return False
        renewed |= s.mask[later] if later > depth else 0
        for k in range(line.activities if later > depth else 0):
            counts, time = 1.0 - (renewed >> k & 1), (later + 2) * size - width
            for w in range(width):
                s.room[k * width + w] -= counts * s.used[time + w]
    return True


@inner
def _sift_jobs(line: Line, probes: Line, s: _Scratch, depth: int, stops: int) -> bool:
    """Fill `excess` for one depth. False where it is plain that no job can stand there."""
    if not _find_room(line, probes, s, depth, stops):
        return False
    width, size, row = line.width, (line.activities + 1) * line.width, depth * line.jobs
    run_job(probes, whole(0), whole(ONE_HOUR), s.mask[depth], s.used, depth * size, (depth + 1) * size)
    factor, hopeless = (depth + 2) * size - width, 0
    for w in range(width):
        s.longest[w] = np.inf
    for k in range(line.activities):
        for w in range(width):
            s.longest[w] = min(s.longest[w], s.room[k * width + w])
    for w in range(width):
        s.longest[w] /= s.used[factor + w]
        hopeless += s.longest[w] < probes.processing[SHORTEST * width + w]
    if hopeless:
        return False
    for job in range(line.jobs):
        s.excess[row + job] = -1.0
    for w in range(width):
        longest, times = s.longest[w], w * line.jobs
        for job in range(line.jobs if longest < probes.processing[LONGEST_JOB * width + w] else 0):
            s.excess[row + job] = max(s.excess[row + job], s.by_scenario[times + job] - longest)
    for earlier in range(depth):
        s.excess[row + s.job[earlier]] = 1.0
    return True


@kernel
def _try_jobs(whole_line: Line, probe_line: Line, scratch: _Scratch, stops: int, effort: int, halt: Array) -> int:
    """Both lines have just the one machine."""
    line, probes, s = pointers(whole_line), pointers(probe_line), pointers(scratch)
    size, depth, s.job[0] = (line.activities + 1) * line.width, whole(0), -1
    if not _sift_jobs(line, probes, s, depth, stops):
        return Answer.IMPOSSIBLE.value
    while depth >= 0:
        job = s.job[depth] + 1
        while job < line.jobs and s.excess[depth * line.jobs + job] > 0:
            job += 1
        s.job[depth] = job
        if job == line.jobs:
            depth -= 1
        elif not run_job(line, whole(0), job, s.mask[depth], s.used, depth * size, (depth + 1) * size):
            if depth == stops:
                return Answer.POSSIBLE.value
            if effort < 0 or halt[0]:
                return Answer.UNKNOWN.value
            effort -= 1
            if _sift_jobs(line, probes, s, depth + 1, stops):
                depth += 1
                s.job[depth] = job if depth == 1 and s.first_two_commute and s.mask[1] == 0 else -1
    return Answer.IMPOSSIBLE.value


class Windows:
    """Tries patterns on a new machine, with every choice of jobs. A machine that is not new can only do worse."""

    def __init__(self, line: Line, i: int, halt: Array) -> None:
        times = line.processing.reshape(line.machines, line.jobs, line.width)[i]
        times = times[np.argsort(times.max(axis=1) + times.mean(axis=1), kind="stable")]  # likely jobs come first
        self.interval = line.interval.reshape(line.machines, line.activities)[i]
        self.line = line._replace(machines=1, processing=times.flatten(), interval=self.interval.copy())
        probes = np.concatenate([np.ones(line.width), times.min(axis=0), times.max(axis=0)])
        self.probes = self.line._replace(jobs=3, processing=probes)
        in_the_worst_scenario = np.sort(times, axis=0).cumsum(axis=0).max(axis=1)
        in_the_mean = np.sort(times @ line.probability / line.probability.sum()).cumsum()
        self.least_hours = line.factor[0] * np.maximum(in_the_worst_scenario, in_the_mean)  # of 1, 2, … jobs
        most_wear = line.factor[0] * times.max() * (1 / self.interval).sum()
        self.halt, depths = halt, LONGEST + 1
        self.scratch = _Scratch(
            first_two_commute=bool(line.states == 1 or most_wear * SAFETY < line.threshold[1]),
            by_scenario=times.T.flatten(),
            interval=(self.interval + line.overrun) * SAFETY,
            mask=np.zeros(depths, np.int64),
            used=np.zeros((depths + 1) * (line.activities + 1) * line.width),
            room=np.zeros(line.activities * line.width),
            longest=np.zeros(line.width),
            excess=np.zeros(depths * line.jobs),
            job=np.zeros(depths, np.int64),
        )

    def most_jobs(self, activity: int) -> int:
        """Within one interval, by their hours alone."""
        return int((self.least_hours <= self.scratch.interval[activity]).sum())

    def answer(self, pattern: Pattern, effort: int) -> Answer:
        """`effort` is the most partial sequences to try."""
        self.scratch.mask[1 : len(pattern) + 1] = pattern
        return Answer(_try_jobs(self.line, self.probes, self.scratch, len(pattern), effort, self.halt))

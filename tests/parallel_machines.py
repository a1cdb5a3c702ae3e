"""Tiny instances of the two parallel-machine problems, small enough to work out by hand."""

from maintopt.instances.deterioration import Deterioration
from maintopt.instances.weibull import Weibull

A, B, C = range(3)  # the jobs
M, N = range(2)  # the machines


def wearing(maintenance_times=(3, 1)):
    """Jobs a, b and c take 10, 4 and 2. Give one maintenance time for machine M alone.

    on M  the factors are 1.5, 1.5 and 2; blocks take  ab = 16,    ac = 13,  bc = 7,    abc = 20.5
    on N  the factors are 2, 1.25 and 2;  blocks take  ba = 16.5,  ac = 14,  bc = 6.5,  bac = 21.5
    """
    count = len(maintenance_times)
    machines = [{"id": "MN"[k], "maintenance_time": time} for k, time in enumerate(maintenance_times)]
    jobs = [
        {"id": "a", "durations": [10, 10][:count], "factors": [1.5, 2][:count]},
        {"id": "b", "durations": [4, 4][:count], "factors": [1.5, 1.25][:count]},
        {"id": "c", "durations": [2, 2][:count], "factors": [2, 2][:count]},
    ]
    return Deterioration(machines=machines, jobs=jobs)


def failing(num_machines=1, durations=(10, 4, 2), releases=(0, 0, 0), **changes):
    """Like machines on which repairs take t²/10 from new to age t, and a maintenance takes 3.

    On a new machine, a block of work w takes w + w²/10:  a = 20,  b = 5.6,  c = 2.4,  bc = 9.6,  ac = 26.4,  abc = 41.6.
    """
    machine = {"shape": 2, "scale": 10, "repair_time": 10, "maintenance_time": 3} | changes
    machines = [machine | {"id": name} for name in "MN"[:num_machines]]
    jobs = [{"id": "abc"[j], "duration": duration, "release": releases[j]} for j, duration in enumerate(durations)]
    return Weibull(machines=machines, jobs=jobs)

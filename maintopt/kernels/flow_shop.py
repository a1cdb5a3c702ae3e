"""One job on one machine, in all scenarios at once."""

from maintopt.instances.flow_shop.arrays import Line
from maintopt.runtime.jit import Array, inlined


@inlined
def run_job(line: Line, i: int, job: int, mask: int, used: Array, source: int, target: int) -> int:
    """Maintain machine i and run a job. Returns the activities whose intervals it would overrun.

    A record in `used` is the hours since each activity, then the job's time, each a row of scenarios. `source` and
    `target` are where two different records begin.
    """
    width, overrun = line.width, 0
    time, planned = target + line.activities * width, (i * line.jobs + job) * width
    for s in range(width):
        used[time + s] = 0.0
    for k in range(line.activities):
        if not mask >> k & 1:
            share, row = 1 / line.interval[i * line.activities + k], source + k * width
            for s in range(width):
                used[time + s] += share * used[row + s]
    if line.states <= 3:  # the usual case, with no loop inside the loop
        fair, poor = min(1, line.states - 1), line.states - 1
        good_factor, fair_factor, poor_factor = line.factor[0], line.factor[fair], line.factor[poor]
        fair_from, poor_from = line.threshold[fair], line.threshold[poor]
        for s in range(width):
            worn = used[time + s]
            unless_poor = fair_factor if worn >= fair_from else good_factor
            factor = poor_factor if worn >= poor_from else unless_poor
            used[time + s] = factor * line.processing[planned + s]
    else:
        for s in range(width):
            state = 0
            for h in range(1, line.states):
                state += used[time + s] >= line.threshold[h]
            used[time + s] = line.factor[state] * line.processing[planned + s]
    for k in range(line.activities):
        kept, most, over = 1.0 - (mask >> k & 1), line.interval[i * line.activities + k] + line.overrun, 0
        before, after = source + k * width, target + k * width
        for s in range(width):
            hours = kept * used[before + s] + used[time + s]
            used[after + s] = hours
            over += hours > most
        overrun |= min(over, 1) << k
    return overrun

"""A lower bound for instances of any size, from the relaxation in which work may be split freely.

Work may be shared among the machines, and interrupted for maintenance, at any point. Each machine then has a capacity: the
most work that it can do in a given time. A time in which the capacities do not add up to all the work is a lower bound.
"""

from collections.abc import Iterator

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.weibull.arrays import ProblemData
from maintopt.kernels.repairs import repair_time
from maintopt.runtime.jit import inner, kernel

METHOD = "work split freely among machines and blocks"
MOST_RELEASES = 30  # about so many release times are tried, spread evenly over all
CAPACITY_BISECTIONS = 42  # they find a capacity to 2e-13 of the time
# Relative margins, each on the side on which rounding cannot make the bound false.
CAPACITY_MARGIN = 1e-11
REPAIR_MARGIN = 1e-9
BOUND_PRECISION = 1e-9  # relative


@inner
def lost_time(data: ProblemData, machine: int, age: float, work: float, num_maintenances: int) -> float:
    """The least time for repairs and so many maintenances during `work`, on a machine with a shape above 1.

    Repairs are convex in the age, so all blocks should end at the same age, as far as the first one can.
    """
    first_block = max(0.0, (work - num_maintenances * age) / (num_maintenances + 1))
    time = repair_time(data, machine, age, first_block)
    if num_maintenances > 0:
        later_block = (work - first_block) / num_maintenances
        time += num_maintenances * (data.maintenance_time[machine] + repair_time(data, machine, 0.0, later_block))
    return time


@inner
def least_time(data: ProblemData, machine: int, work: float, earlier_work: float) -> float:
    """The least time for `work` on a machine that may have done up to `earlier_work` before."""
    if data.shape[machine] <= 1:  # age only helps, so maintenance never does
        return work + repair_time(data, machine, data.initial_age[machine] + earlier_work, work)

    age = 0.0 if earlier_work > 0 else data.initial_age[machine]  # earlier work may have come with a maintenance
    fewest = 0
    most = data.num_jobs
    while fewest < most:  # bisection, since the lost time is convex in the number of maintenances
        middle = (fewest + most) // 2
        if lost_time(data, machine, age, work, middle) <= lost_time(data, machine, age, work, middle + 1) < np.inf:
            most = middle
        else:
            fewest = middle + 1
    return work + lost_time(data, machine, age, work, fewest)


@kernel
def _fill_capacities(data: ProblemData, time: float, earlier_work: float, capacity: FloatArray) -> None:
    for machine in range(data.num_machines):
        fitting = 0.0
        too_much = time
        for _ in range(CAPACITY_BISECTIONS):
            middle = (fitting + too_much) / 2
            if least_time(data, machine, middle, earlier_work) > time:
                too_much = middle
            else:
                fitting = middle
        capacity[machine] = too_much * (1 + CAPACITY_MARGIN)


def capacities(data: ProblemData, time: float, earlier_work: float = 0.0) -> FloatArray:
    """For each machine, an upper limit on the work that it can do in `time`."""
    capacity = np.zeros(data.num_machines)
    _fill_capacities(data, time, earlier_work, capacity)
    return capacity


@kernel
def latest_job_alone(data: ProblemData, total_work: float) -> float:
    """The latest end of a job that has its best machine to itself, at the best age that it could meet."""
    latest_end = 0.0
    for job in range(data.num_jobs):
        least_repairs = np.inf
        for machine in range(data.num_machines):
            best_age = data.initial_age[machine] + total_work if data.shape[machine] <= 1 else 0.0
            least_repairs = min(least_repairs, repair_time(data, machine, best_age, data.duration[job]))
        end = data.release[job] + data.duration[job] + least_repairs * (1 - REPAIR_MARGIN)
        latest_end = max(latest_end, end)
    return latest_end


def _time_needed(data: ProblemData, work: float, earlier_work: float, known_bound: float) -> float:
    """The longest time that is too short for the machines to do `work`, or `known_bound` if that is longer."""

    def is_too_short(time: float) -> bool:
        return bool(capacities(data, time, earlier_work).sum() < work)

    if work == 0 or not is_too_short(known_bound):
        return known_bound

    too_short = known_bound
    enough = max(2 * known_bound, work / data.num_machines)
    while is_too_short(enough):
        too_short = enough
        enough *= 2
    while enough - too_short > BOUND_PRECISION * enough:
        middle = (too_short + enough) / 2
        if is_too_short(middle):
            too_short = middle
        else:
            enough = middle
    return too_short


def rising_bounds(data: ProblemData) -> Iterator[float]:
    """First the bound of each job on its own. Then, for several release times, that of all jobs released from then on."""
    lower_bound = latest_job_alone(data, float(data.duration.sum()))
    yield lower_bound

    releases = np.unique(data.release)
    stride = 1 + len(releases) // MOST_RELEASES
    for release in releases[::stride].tolist():
        is_late = data.release >= release
        late_work = float(data.duration[is_late].sum())
        earlier_work = float(data.duration[~is_late].sum())
        if not is_late.all():  # even an earlier job of no duration may have come with a maintenance
            earlier_work = max(earlier_work, 1e-300)
        lower_bound = release + _time_needed(data, late_work, earlier_work, lower_bound - release)
        yield lower_bound

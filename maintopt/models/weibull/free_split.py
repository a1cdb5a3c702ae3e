"""A bound at every size: let work be split freely, among machines and between maintenances."""

from collections.abc import Iterator

import numpy as np

from maintopt.instances.weibull.arrays import Park
from maintopt.models.weibull.repairs import repair_time
from maintopt.runtime.jit import Array, inner, kernel

MOST_RELEASES = 30


@inner
def _waste(park: Park, k: int, age: float, work: float, maintenances: int) -> float:
    """With a shape above 1, blocks waste least when they all end at one age, as far as the first one can."""
    first = max(0.0, (work - maintenances * age) / (maintenances + 1))
    waste = repair_time(park, k, age, first)
    if maintenances:
        waste += maintenances * (park.maintenance[k] + repair_time(park, k, 0.0, (work - first) / maintenances))
    return waste


@inner
def _least_time(park: Park, k: int, work: float, earlier_work: float) -> float:
    """The least time for `work` on machine k, which may have done up to `earlier_work` before."""
    if park.shape[k] <= 1:  # age only helps, so maintenance never does
        return work + repair_time(park, k, park.age[k] + earlier_work, work)
    age, low, high = 0.0 if earlier_work > 0 else park.age[k], 0, len(park.duration)
    while low < high:  # the waste is convex in the number of maintenances
        middle = (low + high) // 2
        if _waste(park, k, age, work, middle) <= _waste(park, k, age, work, middle + 1) < np.inf:
            high = middle
        else:
            low = middle + 1
    return work + _waste(park, k, age, work, low)


@kernel
def capacities(park: Park, time: float, earlier_work: float, result: Array) -> float:
    """An upper limit on the work that each machine can do in `time`, and their sum."""
    total = 0.0
    for k in range(len(result)):
        low, high = 0.0, time
        for _ in range(42):
            middle = (low + high) / 2
            if _least_time(park, k, middle, earlier_work) > time:
                high = middle
            else:
                low = middle
        result[k] = high * (1 + 1e-11)
        total += result[k]
    return total


@kernel
def _latest_job_alone(park: Park, all_work: float) -> float:
    """Each job has its best machine, at the kindest age that it could meet."""
    latest = 0.0
    for job in range(len(park.duration)):
        least = np.inf
        for k in range(len(park.age)):
            age = park.age[k] + all_work if park.shape[k] <= 1 else 0.0
            least = min(least, repair_time(park, k, age, park.duration[job]))
        latest = max(latest, park.release[job] + park.duration[job] + least * (1 - 1e-9))
    return latest


def _time_needed(park: Park, work: float, earlier_work: float, low: float) -> float:
    """A time too short for the machines to do `work`, as long as can be found, and no shorter than `low`."""
    scratch, high = np.zeros(len(park.age)), max(2 * low, work / len(park.age))
    if work == 0 or capacities(park, low, earlier_work, scratch) >= work:
        return low
    while capacities(park, high, earlier_work, scratch) < work:
        low, high = high, 2 * high
    while high - low > 1e-9 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if capacities(park, middle, earlier_work, scratch) < work else (low, middle)
    return low


def free_split_bounds(park: Park) -> Iterator[float]:
    """Rising bounds: each job on its own; then, for several times, the jobs released from then on."""
    yield (bound := _latest_job_alone(park, float(park.duration.sum())))
    releases = np.unique(park.release)
    for release in releases[:: 1 + len(releases) // MOST_RELEASES].tolist():
        late = park.release >= release
        # Any earlier job, however short, may have come with a maintenance.
        earlier_work = 0.0 if late.all() else max(float(park.duration[~late].sum()), 1e-300)
        yield (bound := release + _time_needed(park, float(park.duration[late].sum()), earlier_work, bound - release))

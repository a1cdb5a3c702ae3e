"""Technicians instances to hunt in, and their best schedules by brute force.

`give` is by how much each rule may be broken, as the checker's tolerance allows.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.technicians import Job, Technicians


class Slot(NamedTuple):
    """An available interval, and the time that its technician takes for the maintenance."""

    technician: str
    length: float
    opens: float
    closes: float


# The jobs before the first occurrence, between the two, and after the last, each in their order.
Blocks = Sequence[Sequence[Job]]


def _draw_maintenance(draws: Draws, numbers: Numbers) -> dict[str, object]:
    duration = max(numbers.length(draws.one_of(2, 3)), 1e-9)
    period = numbers.length(draws.one_of(4, 7, 2, 0))
    occurrences = draws.one_of(1, 2, 2, 0) * max(1, draws.growth // 2)
    opens = draws.one_of(3, 0, 8)
    first_window = sorted([numbers.moment(opens), numbers.moment(opens + draws.below(5))])
    return {
        "duration": duration,
        "period": period,
        "occurrences": occurrences,
        "first_window": first_window,
        "max_lateness": None if draws.below(2) == 0 else numbers.length(draws.one_of(9, 4, 0)),
    }


def draw(draws: Draws) -> Technicians:
    numbers = Numbers(draws)
    days = 14 * draws.growth
    maintenance = _draw_maintenance(draws, numbers)
    jobs = [
        {"id": j, "duration": numbers.length(draws.one_of(2, 3, 5, 1, 0)), "due": numbers.moment(draws.below(days))}
        for j in range(draws.one_of(1, 2, 3, 3) * draws.growth)
    ]
    technicians = [
        {
            "id": number,
            "competence": draws.one_of(1, 1, 3, 0.75),
            "available": [
                numbers.period(draws.below(days), draws.one_of(9, 2, 3, 4)) for _ in range(num_intervals * draws.growth)
            ],
        }
        for number, num_intervals in enumerate(draws.one_of([1], [2], [1, 1], [1, 2]))
    ]
    alpha = draws.one_of(0.5, 0.5, 0.3, 1, 0)
    fields = {"alpha": alpha, "jobs": jobs, "maintenance": maintenance, "technicians": technicians}
    return Technicians.model_validate(fields)


def _breakpoint_starts(
    instance: Technicians, blocks: Blocks, slots: Sequence[Slot], give: float
) -> set[tuple[float, ...]]:
    """Starts for up to two occurrences. In a best timing, each is at a breakpoint of its own, or tied to the other's."""
    maintenance = instance.maintenance
    window_opens, window_closes = maintenance.first_window
    deadlines = [window_closes - window_opens]  # from a window's opening
    if maintenance.max_lateness is not None:
        deadlines.append(window_closes - window_opens + maintenance.max_lateness + give)
    work = [sum(job.duration - give for job in block) - give for block in blocks]

    breakpoints = []  # by occurrence
    for k, slot in enumerate(slots):
        following = blocks[k + 1]
        job_ends = itertools.accumulate(job.duration - give for job in following)
        just_in_time = [job.due - end - slot.length for job, end in zip(following, job_ends, strict=True)]
        own = {slot.opens - give, slot.closes + give - slot.length, *just_in_time}
        if k == 0:
            own.update([work[0], window_opens, *(window_opens + deadline - slot.length for deadline in deadlines)])
        breakpoints.append(own)

    starts = set(itertools.product(*breakpoints))
    if len(slots) == 2:
        first, second = slots
        at_deadlines = [maintenance.period + deadline - second.length for deadline in deadlines]
        for gap in (work[1], maintenance.period, *at_deadlines):
            apart = first.length + gap
            starts |= {(start, start + apart) for start in breakpoints[0]}
            starts |= {(start - apart, start) for start in breakpoints[1]}
    return starts


def _timed(
    instance: Technicians, blocks: Blocks, slots: Sequence[Slot], starts: Sequence[float], give: float
) -> tuple[float, dict[str, object]]:
    """The cost and the schedule. The cost is infinite if a rule is broken by more than `give`."""
    maintenance = instance.maintenance
    window_opens = maintenance.first_window[0]
    window_width = maintenance.first_window[1] - window_opens
    max_lateness = math.inf if maintenance.max_lateness is None else maintenance.max_lateness
    time = -give
    cost = 0.0
    jobs = []
    visits = []
    for k, block in enumerate(blocks):
        for job in block:
            jobs.append({"job": job.id, "start": time})
            cost += instance.alpha * max(0.0, time + job.duration - job.due)
            time += max(job.duration - give, 0.0)
        if k == len(slots):
            break
        slot = slots[k]
        start = starts[k]
        end = start + slot.length
        lateness = end - window_opens - window_width
        rounding = 1e-9 + math.ulp(start)
        excess = max(time - start, slot.opens - give - start, end - slot.closes - give)
        if excess > rounding or lateness > max_lateness + give + rounding:
            return math.inf, {}
        visits.append({"technician": slot.technician, "start": start})
        cost += (1 - instance.alpha) * (max(0.0, window_opens - start) + max(0.0, lateness))
        time = start + max(slot.length - give, 0.0)
        window_opens = end + maintenance.period
    return cost, {"jobs": jobs, "maintenance": visits}


def _staffings(instance: Technicians, give: float) -> Iterator[tuple[Slot, ...]]:
    """Every choice of a slot for each occurrence that could be timed if there were no jobs."""
    maintenance = instance.maintenance
    slots = [
        Slot(technician.id, length=maintenance.duration / technician.competence, opens=opens, closes=closes)
        for technician in instance.technicians
        for opens, closes in technician.available
    ]
    long_enough = [slot for slot in slots if slot.closes - slot.opens >= slot.length - 3 * give - 1e-9]
    no_jobs = [()] * (maintenance.occurrences + 1)
    for chosen in itertools.product(long_enough, repeat=maintenance.occurrences):
        for starts in _breakpoint_starts(instance, no_jobs, chosen, give):
            cost, _ = _timed(instance, no_jobs, chosen, starts, give)
            if cost < math.inf:
                yield chosen
                break


def _all_blocks(instance: Technicians) -> Iterator[Blocks]:
    """Every order of the jobs, cut in every way by the occurrences."""
    num_jobs = len(instance.jobs)
    for order in itertools.permutations(instance.jobs):
        for cuts in itertools.combinations_with_replacement(range(num_jobs + 1), instance.maintenance.occurrences):
            yield [order[first:stop] for first, stop in itertools.pairwise([0, *cuts, num_jobs])]


def candidates(instance: Technicians, give: float) -> Iterator[dict[str, object]]:
    """Tries every staffing, order and timing, and yields each schedule that is cheaper than all before it."""
    best_cost = math.inf
    for slots in _staffings(instance, give):
        for blocks in _all_blocks(instance):
            for starts in _breakpoint_starts(instance, blocks, slots, give):
                cost, schedule = _timed(instance, blocks, slots, starts, give)
                if cost < best_cost:
                    best_cost = cost
                    yield schedule

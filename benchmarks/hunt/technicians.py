"""Technicians instances to hunt in, and their best schedules."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.technicians import Technicians


def draw(draws: Draws) -> Technicians:
    numbers, days = Numbers(draws), 14 * draws.growth
    rule = {
        "duration": max(numbers.length(draws.one_of(2, 3)), 1e-9),
        "period": numbers.length(draws.one_of(4, 7, 2, 0)),
        "occurrences": draws.one_of(1, 2, 2, 0) * max(1, draws.growth // 2),
        "first_window": sorted(
            [numbers.moment(opens := draws.one_of(3, 0, 8)), numbers.moment(opens + draws.below(5))]
        ),
        "max_lateness": None if draws.below(2) == 0 else numbers.length(draws.one_of(9, 4, 0)),
    }
    jobs = [
        {"id": j, "duration": numbers.length(draws.one_of(2, 3, 5, 1, 0)), "due": numbers.moment(draws.below(days))}
        for j in range(draws.one_of(1, 2, 3, 3) * draws.growth)
    ]
    staff = [
        {
            "id": number,
            "competence": draws.one_of(1, 1, 3, 0.75),
            "available": [
                numbers.period(draws.below(days), draws.one_of(9, 2, 3, 4)) for _ in range(intervals * draws.growth)
            ],
        }
        for number, intervals in enumerate(draws.one_of([1], [2], [1, 1], [1, 2]))
    ]
    alpha = draws.one_of(0.5, 0.5, 0.3, 1, 0)
    return Technicians.model_validate({"alpha": alpha, "jobs": jobs, "maintenance": rule, "technicians": staff})


def _corner_starts(shop: Technicians, runs: Sequence[Sequence[Any]], staff: Sequence[Any], give: float) -> set[Any]:
    """Starts for up to two occurrences. In a best timing, each is at a corner of its own or tied to the other's."""
    rule, width = shop.maintenance, shop.maintenance.first_window[1] - shop.maintenance.first_window[0]
    lateness = [width] if rule.max_lateness is None else [width, width + rule.max_lateness + give]
    work = [sum(job.duration - give for job in run) - give for run in runs]
    own = []
    for k, (_, length, (opens, closes)) in enumerate(staff):
        ends = itertools.accumulate(job.duration - give for job in runs[k + 1])
        dues = [job.due - end - length for job, end in zip(runs[k + 1], ends, strict=True)]
        first = [work[0], rule.first_window[0], *(rule.first_window[0] + late - length for late in lateness)]
        own.append({opens - give, closes + give - length, *dues, *(first if k == 0 else ())})
    starts = set(itertools.product(*own))
    if len(staff) == 2:
        waits = [work[1], rule.period, *(rule.period + late - staff[1][1] for late in lateness)]
        for apart in (staff[0][1] + wait for wait in waits):
            starts |= {(at, at + apart) for at in own[0]} | {(at - apart, at) for at in own[1]}
    return starts


def _cost(
    shop: Technicians, runs: Sequence[Sequence[Any]], staff: Sequence[Any], starts: Sequence[float], give: float
) -> tuple[float, list[dict[str, Any]]]:
    rule, time, cost, entries = shop.maintenance, -give, 0.0, []
    opens, width = rule.first_window[0], rule.first_window[1] - rule.first_window[0]
    for k, run in enumerate(runs):
        for job in run:
            entries.append({"job": job.id, "start": time})
            cost += shop.alpha * max(0.0, time + job.duration - job.due)
            time += max(job.duration - give, 0.0)
        if k < len(staff):
            (_, length, (low, high)), start = staff[k], starts[k]
            late, noise = start + length - opens - width, 1e-9 + math.ulp(start)
            excess = max(time - start, low - give - start, start + length - high - give)
            if excess > noise or (rule.max_lateness is not None and late > rule.max_lateness + give + noise):
                return math.inf, []
            cost += (1 - shop.alpha) * (max(0.0, opens - start) + max(0.0, late))
            time, opens = start + max(length - give, 0.0), start + length + rule.period
    return cost, entries


def candidates(shop: Technicians, give: float) -> Iterator[dict[str, Any]]:
    """Every order, every way to staff it and every corner, each rule bent by `give`. Only ever cheaper ones."""
    rule, best = shop.maintenance, math.inf
    slots = [(own.id, rule.duration / own.competence, span) for own in shop.technicians for span in own.available]
    slots = [slot for slot in slots if slot[2][1] - slot[2][0] >= slot[1] - 3 * give - 1e-9]
    idle = [()] * (rule.occurrences + 1)
    for staff in itertools.product(slots, repeat=rule.occurrences):
        if all(_cost(shop, idle, staff, at, give)[0] == math.inf for at in _corner_starts(shop, idle, staff, give)):
            continue
        cuts = itertools.combinations_with_replacement(range(len(shop.jobs) + 1), rule.occurrences)
        for order, cut in itertools.product(itertools.permutations(shop.jobs), cuts):
            runs = [order[a:b] for a, b in itertools.pairwise([0, *cut, len(order)])]
            for starts in _corner_starts(shop, runs, staff, give):
                cost, entries = _cost(shop, runs, staff, starts, give)
                if cost < best:
                    best = cost
                    visits = [{"technician": slot[0], "start": at} for slot, at in zip(staff, starts, strict=True)]
                    yield {"jobs": entries, "maintenance": visits}

"""The ways to do a job in continuous time: a crew of pools, and a range of starts that all give the same span."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan import periods
from maintopt.instances.annual_plan.periods import Array
from maintopt.instances.annual_plan.rule_ticks import RuleTicks


class Way(NamedTuple):
    crew: tuple[int, ...]
    first: float
    last: float
    length: int
    is_late: bool


def crews(pools: Sequence[int], sizes: Array, size: int) -> Iterator[tuple[int, ...]]:
    """All crews of so many teams from these pools."""
    if size == 0:
        yield ()
        return
    for position, pool in enumerate(pools):
        if size <= sizes[list(pools[position:])].sum():
            for teams in range(1, min(size, sizes[pool]) + 1):
                for others in crews(pools[position + 1 :], sizes, size - teams):
                    yield (pool,) * teams + others


def _ranges(
    work: list[list[int]], duration: int, pausable: bool, least_step: float
) -> Iterator[tuple[float, float, int]]:
    """The first start, the last and the length, for each pair of periods in which a job can start and end."""
    for place, (opens, closes) in enumerate(work):
        if closes - opens >= duration:
            yield opens, closes - duration, duration
        between = 0
        for resumes, stops in work[place + 1 :] if pausable else ():
            left = duration - between  # for the first period and this one together
            if left < 2 * least_step:
                break
            first = max(opens, closes - left + least_step)
            last = min(closes - least_step, closes - left + stops - resumes)
            if first <= last:
                yield first, last, resumes - closes + left
            between += stops - resumes


def ways_of(ticks: RuleTicks, j: int, pools: list[list[int]], least_step: float) -> Iterator[Way]:
    """`least_step` is the least work on either side of a pause, and the least lateness, in ticks."""
    able = [q for q, teams in enumerate(pools) if ticks.skill[j] in ticks.team_skills[teams[0]]]
    duration, opens, due = int(ticks.duration[j]), int(ticks.earliest[j]), int(ticks.due[j])
    down = [ticks.machine_blocked[ticks.machine[j]]] if ticks.machine[j] >= 0 else []
    for crew in crews(able, np.array(list(map(len, pools))), ticks.crew[j]):
        leaders = [pools[q][0] for q in set(crew)]
        closes = int(min(ticks.latest[j], *ticks.horizon[leaders]))
        off = [periods.complement(ticks.work[calendar]) for calendar in set(ticks.calendar[leaders])]
        if duration:
            free = periods.complement(
                periods.union([*down, *(ticks.team_blocked[k] for k in leaders)]), opens, max(opens, closes)
            )
            stretches = [periods.complement(periods.union(off), *stretch).tolist() for stretch in free.tolist()]
            ranges = [found for work in stretches for found in _ranges(work, duration, ticks.pausable[j], least_step)]
        else:
            ranges = [(opens, closes, 0)]
        for first, last, length in ranges:
            on_time = Way(crew, first, min(last, due - length), length, False)
            late = Way(crew, max(first, due - length + least_step), last, length, True)
            yield from (way for way in (on_time, late) if way.first <= way.last)

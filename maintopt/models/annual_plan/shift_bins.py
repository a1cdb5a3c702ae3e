"""Where jobs cannot pause, each shift is a bin: a relaxation that puts whole jobs into the shifts of pools and machines."""

import itertools
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.instances.annual_plan.calendar import gaps, merged
from maintopt.models.program import Array, Builder

FOREVER = 2**62
MOST_JOBS_A_SHIFT = 12  # with more, whole jobs fill it almost as well as hours do
MOST_THRESHOLDS = 12
MOST_WAYS = 250_000


class Bin(NamedTuple):
    """A stretch in which a pool, or some team of a machine's jobs, is at work."""

    owner: int
    start: int
    end: int


class Way(NamedTuple):
    pool_bin: Bin
    machine_bin: Bin


def _shares(durations: set[int], length: int) -> Iterator[dict[int, float]]:
    """Sizes that add up to at most 1 whenever the jobs fit one bin: dual feasible functions (Fekete and Schepers, 2001)."""
    yield {p: p / length for p in durations}
    for k in (1, 2, 3):
        yield {p: (k + 1) * p // length / k if (k + 1) * p % length else p / length for p in durations}
    # For each long job, the shortest job that finds no room beside it. The long one then counts as a whole bin.
    short = [p for p in durations if 2 * p <= length]
    misfits = {min((p for p in short if p + long > length), default=0) for long in durations.difference(short)}
    for least in sorted(misfits - {0})[:: 1 + len(misfits) // MOST_THRESHOLDS]:
        yield {p: 1.0 if p > length - least else p / length * (p >= least) for p in durations}


class ShiftBins:
    def __init__(self, ticks: Ticks) -> None:
        self.ticks = ticks
        self.jobs: list[int] = np.flatnonzero(ticks.placeable & (ticks.duration > 0)).tolist()
        self._free = [gaps(pool.blocked, -FOREVER, FOREVER) for pool in ticks.pools]

    def are_tight(self) -> bool:
        """Whether shifts are short enough, beside the jobs, to matter as bins."""
        lengths = [end - start for free in self._free for start, end in free]
        return bool(self.jobs) and np.median(lengths) <= MOST_JOBS_A_SHIFT * self.ticks.duration[self.jobs].mean()

    def ways(self) -> dict[int, list[Way]]:
        """Each job's choice of shifts. Where there are too many in all, the jobs with the widest choice are left out."""
        ways = sorted(self._all_ways().items(), key=lambda item: len(item[1]))
        kept = np.cumsum([len(own) for _, own in ways]) <= MOST_WAYS
        return dict(sorted(itertools.compress(ways, kept)))

    def _all_ways(self) -> dict[int, list[Way]]:
        ticks, pools_of = self.ticks, defaultdict[int, set[int]](set)
        for j in self.jobs:
            pools_of[ticks.machine[j]].update(ticks.options[j])
        calendars: dict[tuple[tuple[int, int], ...], int] = {}
        calendar = [calendars.setdefault(tuple(free), len(calendars)) for free in self._free]
        keys = {machine: frozenset(calendar[q] for q in pools) for machine, pools in pools_of.items()}
        distinct = list(calendars)
        joint = {key: merged(span for c in key for span in distinct[c]) for key in set(keys.values())}

        def bin_at(owner: int, free: list[tuple[int, int]], start: int) -> Bin:
            return Bin(owner, *free[bisect_right(free, (start, FOREVER)) - 1])

        return {
            j: list(
                dict.fromkeys(
                    Way(bin_at(q, self._free[q], start), bin_at(machine, joint[keys[machine]], start))
                    for q in ticks.options[j]
                    for start, _ in ticks.stretches(j, q)
                )
            )
            for j, machine in zip(self.jobs, ticks.machine[self.jobs].tolist(), strict=True)
        }

    def _add_bin(self, builder: Builder, room: Bin, contents: list[tuple[int, int]], teams: int | None = None) -> None:
        """`contents` are jobs with their variables, and `teams` is the variable that counts the bins."""
        duration = {j: int(self.ticks.duration[j]) for j, _ in contents}
        length, seen = min(room.end - room.start, sum(duration.values())), list[dict[int, float]]()
        for share in _shares(set(duration.values()), length):
            if share not in seen and (not seen or any(share[p] > seen[0][p] for p in share)):
                seen.append(share)
                terms = [(variable, share[duration[j]]) for j, variable in contents if share[duration[j]]]
                if teams is not None:
                    builder.row([*terms, (teams, -1 - 1e-12)], upper=0)
                elif sum(value for _, value in terms) > 1 + 1e-9:
                    builder.row(terms, upper=1 + 1e-12)

    def add_to(self, builder: Builder, ways: dict[int, list[Way]], dropped: Array, opened: list[int]) -> None:
        """Both kinds of bin, in a model that has a variable for each job left out and for each pool's teams."""
        in_pool, on_machine = defaultdict(list), defaultdict(list)
        for j, own in ways.items():
            chosen = [builder.variable(integer=True) for _ in own]
            builder.row([(variable, 1) for variable in (dropped[j], *chosen)], 1, 1)
            for way, variable in zip(own, chosen, strict=True):
                in_pool[way.pool_bin].append((j, variable))
                on_machine[way.machine_bin].append((j, variable))
        for room, held in in_pool.items():
            self._add_bin(builder, room, held, opened[room.owner])
        for room, held in on_machine.items():
            self._add_bin(builder, room, held)

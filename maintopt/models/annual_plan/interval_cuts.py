"""Cuts on one period [a, b] of one machine, or of the teams that some jobs must share.

Each accepted job spends at least a known time inside the period, on one team and within one free gap. So for any
superadditive f, the sum of f(that time) is at most the sum of f(gap) over the gaps of all open teams. With f the
identity this is the preemptive bound on that period. The rounding functions below add that jobs come whole: a team's
48 hours hold six jobs of 7.2, not 6.67.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from maintopt.instances.annual_plan.arrays import Spans, Ticks, free_time
from maintopt.runtime.jit import Array, allocating_kernel, inner, whole

WORK_PER_JOB = 1500
MOST_UNITS = 24
LONG_PERIODS = 6


class Cut(NamedTuple):
    """Σ weights × accepted[jobs] ≤ room + Σ pool_room[q] × opened[q] + Σ team_room[q, n] × (opened[q] > n)."""

    jobs: Array
    weights: Array
    room: float
    pool_room: dict[int, float]
    team_room: dict[tuple[int, int], float]

    def key(self) -> Hashable:
        """Equal for equal cuts."""
        rooms = self.room, tuple(self.pool_room.items()), tuple(self.team_room.items())
        return self.jobs.tobytes(), self.weights.tobytes(), rooms


class Resource(NamedTuple):
    """Jobs, by latest start, that all need one machine (`pools` is empty) or a team of some pools."""

    jobs: Array
    pools: tuple[int, ...]
    blocked: Spans


@inner
def _rounded(length: int, unit: int, spare: int) -> float:
    """The mixed-integer rounding function: whole units, and the part of the rest that exceeds `spare`."""
    return length // unit + max(0, length % unit - spare) / (unit - spare)


@inner
def _inside(earliest: int, latest: int, duration: int, a: int, b: int) -> int:
    return max(0, min(duration, b - a, earliest + duration - a, b - latest + duration))


@inner
def _open_time(gaps: Array, copies: Array, a: int, b: int, unit: int, spare: int) -> float:
    """Σ f(gap) over the period. `gaps` has rows of (start, end, pool)."""
    total = 0.0
    for g in range(len(gaps)):
        if gaps[g, 0] >= b:
            break
        if gaps[g, 1] > a:
            total += copies[gaps[g, 2]] * _rounded(min(b, gaps[g, 1]) - max(a, gaps[g, 0]), unit, spare)
    return total


@allocating_kernel
def _scan(
    times: Array, accepted: Array, gaps: Array, copies: Array, opens: Array, closes: Array, reach: int
) -> tuple[Array, Array]:
    """For each a, the period and function that are loaded most: rows of (a, b, unit, spare), and their load / room.

    Ticks can have more digits than a float holds, so the two are kept apart.
    """
    found, ratios = np.zeros((len(opens), 4), np.int64), np.zeros(len(opens))
    near, lengths = np.empty(len(times), np.int64), np.empty(len(times), np.int64)
    sizes, amounts = np.empty(len(times), np.int64), np.empty(len(times))
    first_gap = first_job = 0
    for row in range(len(opens)):
        a, count = opens[row], 0
        while first_job < len(times) and times[first_job, 0] + times[first_job, 2] <= a:
            first_job += 1
        for j in range(first_job, len(times)):
            if times[j, 0] + times[j, 2] > a and accepted[j] > 1e-9:
                near[count] = j
                count += 1
                if count == reach:
                    break
        while first_gap < len(gaps) and gaps[first_gap, 1] <= a:
            first_gap += 1
        tried, skip, top = 0, 0, 0.0
        for b in closes:
            skip -= 1
            if b <= a or skip > 0:
                continue
            tried += 1
            skip = 1 + tried // 40
            load, inside = 0.0, 0
            while inside < count and times[near[inside], 1] - times[near[inside], 2] < b:
                j = near[inside]
                lengths[inside] = _inside(times[j, 0], times[j, 1], times[j, 2], a, b)
                load += accepted[j] * lengths[inside]
                inside += 1
            room = _open_time(gaps[first_gap:], copies, a, b, whole(1), whole(0))
            if load > 0.45 * room:  # rounding can at most double a load
                kinds = 0
                for i in range(inside):
                    k = 0
                    while k < min(kinds, 4 * MOST_UNITS) and sizes[k] != lengths[i]:
                        k += 1
                    if k == min(kinds, 4 * MOST_UNITS):
                        k, sizes[kinds], amounts[kinds] = kinds, lengths[i], 0.0
                        kinds += 1
                    amounts[k] += accepted[near[i]]
                for choice in range(-1, 3 * min(kinds, MOST_UNITS)):
                    unit = 1 if choice < 0 else sizes[choice // 3] // (1 + choice % 3)
                    if choice >= 0 and (unit < 2 or (b - a) // unit > 200):
                        continue
                    spare, rounded_load = (b - a) % unit, 0.0
                    for k in range(kinds):
                        rounded_load += amounts[k] * _rounded(sizes[k], unit, spare)
                    rounded_room = _open_time(gaps[first_gap:], copies, a, b, unit, spare)
                    ratio = rounded_load / max(rounded_room, 1e-9)
                    # A violated cut is ranked by the time that must go; others by how near they come.
                    score = ratio if ratio <= 1 + 1e-7 else 1 + (rounded_load - rounded_room) * unit / (b - a) ** 0.25
                    if score > top:
                        top, ratios[row] = score, ratio
                        found[row, 0], found[row, 1], found[row, 2], found[row, 3] = a, b, unit, spare
            if inside == count and (count == 0 or b >= times[near[count - 1], 1]) and load <= 0.45 * room:
                break
    return found, ratios


class Separator:
    def __init__(self, ticks: Ticks) -> None:
        self.ticks = ticks
        self._times = np.column_stack([ticks.earliest, ticks.latest, ticks.duration])
        self._end = int(ticks.latest.max())
        jobs = np.flatnonzero(ticks.placeable & (ticks.duration > 0))
        by_machine, by_options = defaultdict(list), defaultdict(list)
        for j in jobs.tolist():
            by_machine[ticks.machine[j]].append(j)
            by_options[ticks.options[j]].append(j)
        self.resources = [self._resource(on, (), ticks.machine_blocked[m]) for m, on in by_machine.items() if on[1:]]
        sharing = defaultdict(list)
        for options in by_options:
            for q in options:
                sharing[q].append(options)
        # The pools of each kind of job, alone and together with those of the kinds that it competes with.
        unions = [{q for p in options for other in sharing[p] for q in other} for options in by_options]
        for pools in sorted({*by_options, *(tuple(sorted(union)) for union in unions)}):
            kinds = {other for q in pools for other in sharing[q] if set(other) <= set(pools)}
            self.resources.append(self._resource([j for kind in sorted(kinds) for j in by_options[kind]], pools, []))
        self._seen: dict[int, bytes] = {}
        self._periods: dict[int, tuple[Array, Array]] = {}

    def _resource(self, jobs: list[int], pools: tuple[int, ...], blocked: Spans) -> Resource:
        times = self._times[jobs]
        return Resource(np.array(jobs)[np.argsort(times[:, 1] - times[:, 2], kind="stable")], pools, blocked)

    def _calendars(self, resource: Resource) -> list[tuple[Spans, int]]:
        pools = [self.ticks.pools[q] for q in resource.pools]
        return [(pool.blocked, pool.horizon) for pool in pools] or [(resource.blocked, self._end)]

    def loaded_periods(self, number: int, accepted: Array, opened: Array) -> tuple[Array, Array]:
        resource = self.resources[number]
        shares = accepted[resource.jobs]
        copies = opened[list(resource.pools)] if resource.pools else np.ones(1)
        if self._seen.get(number) != (state := shares.tobytes() + copies.tobytes()):
            times = self._times[resource.jobs]
            free = sorted(
                (opens, min(closes, horizon), index)
                for index, (blocked, horizon) in enumerate(self._calendars(resource))
                for opens, closes in zip(
                    [0, *(s[1] for s in blocked)], [*(s[0] for s in blocked), horizon], strict=True
                )
                if opens < min(closes, horizon)
            )
            tight = times[times[:, 1] - times[:, 0] < 2 * times[:, 2]]  # these have a part that cannot move
            opens = np.unique(np.concatenate([times[:, 0], tight[:, 1] - tight[:, 2]]))
            closes = np.unique(np.concatenate([times[:, 1], tight[:, 0] + tight[:, 2]]))
            reach = max(50, WORK_PER_JOB * len(times) // (len(opens) * min(len(closes), 40)))
            gaps = np.array(free, np.int64).reshape(-1, 3)
            periods, ratios = _scan(times, shares, gaps, copies, opens, closes, reach)
            if reach < len(times):  # periods with more jobs than that, up to the whole plan, begin at a few times only
                few = opens[:: 1 + len(opens) // LONG_PERIODS].copy()
                long_periods, long_ratios = _scan(times, shares, gaps, copies, few, closes, len(times))
                periods, ratios = np.vstack([periods, long_periods]), np.append(ratios, long_ratios)
            self._seen[number], self._periods[number] = state, (periods, ratios)
        return self._periods[number]

    def violated(self, accepted: Array, opened: Array) -> Iterator[Cut]:
        for number, resource in enumerate(self.resources):
            periods, ratios = self.loaded_periods(number, accepted, opened)
            is_overloaded, entries = ratios > 1 + 1e-6, 0
            for a, b, unit, spare in periods[is_overloaded][np.argsort(-ratios[is_overloaded])].tolist():
                yield (cut := self._cut(resource, a, b, unit, spare))
                entries += len(cut.jobs)
                if entries > 300 + len(resource.jobs):  # the worst first; they often settle the others
                    break

    def crowded(self, accepted: Array, opened: Array, level: float) -> Array:
        """Whether each job must spend time in a period that is loaded to at least `level`."""
        result = np.zeros(len(accepted), bool)
        for number, resource in enumerate(self.resources):
            periods, ratios = self.loaded_periods(number, accepted, opened)
            for a, b in periods[ratios >= level, :2].tolist():
                result[resource.jobs[self._lengths(resource, a, b) > 0]] = True
        return result

    def _lengths(self, resource: Resource, a: int, b: int) -> Array:
        earliest, latest, duration = self._times[resource.jobs].T
        return np.clip(np.minimum(earliest + duration - a, b - latest + duration), 0, np.minimum(duration, b - a))

    def _cut(self, resource: Resource, a: int, b: int, unit: int, spare: int) -> Cut:
        def rounded(lengths: Array) -> Array:
            scale = 1.0 if unit > 1 else 10 / (b - a)  # keeps the row's numbers moderate
            return scale * (lengths // unit + np.maximum(0, lengths % unit - spare) / (unit - spare))

        weights = rounded(self._lengths(resource, a, b))
        rooms = [
            float(rounded(np.array(free_time(blocked, a, min(b, horizon)), np.int64)).sum())
            for blocked, horizon in self._calendars(resource)
        ]
        jobs = weights > 1e-7
        pool_room = dict(zip(resource.pools, rooms, strict=False))
        return Cut(resource.jobs[jobs], weights[jobs], 0.0 if resource.pools else rooms[0], pool_room, {})

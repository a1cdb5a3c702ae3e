"""Annealing over which block holds each job. A move re-evaluates only the two blocks that it touches."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.annealing import anneal, cooled, highest, strain
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.arrays import Shop, from_assignment, make_shop, to_blocks
from maintopt.runtime.jit import Array, allowance, below, inner, kernel, random_state, uniform, whole
from maintopt.runtime.pointers import pointers
from maintopt.runtime.run import Run


class State(NamedTuple):
    """Blocks are linked lists in their best order. Tables of [machine, job] are flat."""

    jobs: int
    machines: int
    duration: Array
    factor: Array
    rank: Array
    maintenance: Array
    by_length: Array  # the jobs from short to long, and each job's place there
    length_rank: Array
    rng: Array
    block: Array
    next: Array
    head: Array
    machine: Array
    cost: Array  # of a block with its maintenance; 0 while it is empty
    spare: Array  # a stack of empty blocks; its height is in the last cell
    load: Array
    scratch: Array
    best: Array
    best_block: Array
    best_machine: Array


@inner
def _cost_with(s: State, block: int, leaving: int, joining: int) -> float:
    """The block's cost if one job left and another joined; -1 stands for no job."""
    row, job = s.machine[block] * s.jobs, s.head[block]
    cost, wear, empty = s.maintenance[s.machine[block]], 1.0, True
    while job >= 0 or joining >= 0:
        if joining >= 0 and (job < 0 or s.rank[row + joining] < s.rank[row + job]):
            current, joining = joining, -1
        else:
            current, job = job, s.next[job]
        if current != leaving:
            cost, wear, empty = cost + s.duration[row + current] * wear, wear * s.factor[row + current], False
    return 0.0 if empty else cost


@inner
def _link(s: State, block: int, job: int) -> None:
    row, before, after = s.machine[block] * s.jobs, -1, s.head[block]
    while after >= 0 and s.rank[row + after] < s.rank[row + job]:
        before, after = after, s.next[after]
    s.next[job], s.block[job] = after, block
    if before < 0:
        s.head[block] = job
    else:
        s.next[before] = job


@inner
def _unlink(s: State, job: int) -> None:
    before = s.head[s.block[job]]
    if before == job:
        s.head[s.block[job]] = s.next[job]
        return
    while s.next[before] != job:
        before = s.next[before]
    s.next[before] = s.next[job]


@inner
def _cost_on(s: State, block: int, machine: int) -> float:
    """The block's cost on another machine, where its jobs sort differently."""
    row, job, size = machine * s.jobs, s.head[block], 0
    while job >= 0:
        at = size
        while at > 0 and s.rank[row + s.scratch[at - 1]] > s.rank[row + job]:
            s.scratch[at] = s.scratch[at - 1]
            at -= 1
        s.scratch[at], size, job = job, size + 1, s.next[job]
    cost = 0.0
    for i in range(size - 1, -1, -1):
        cost = s.duration[row + s.scratch[i]] + s.factor[row + s.scratch[i]] * cost
    return cost + s.maintenance[machine] if size else 0.0


@inner
def _rehome(s: State, block: int, machine: int) -> None:
    job = s.head[block]
    s.head[block], s.machine[block] = -1, machine
    while job >= 0:
        following = s.next[job]
        _link(s, block, job)
        job = following


@inner
def _passes(s: State, one: int, rise: float, other: int, other_rise: float, softness: float, allowed: float) -> bool:
    """Whether these changes to two machines' loads are accepted. If so, they are made."""
    if one == other:
        rise, other_rise = rise + other_rise, 0.0
    change = 0.01 * (rise + other_rise)  # machines far below the makespan stay tidy too
    for k, step in ((one, rise), (other, other_rise)):
        change += strain(s.load[k] + step, s.best[0], softness) - strain(s.load[k], s.best[0], softness)
    if not change <= allowed:
        return False
    s.load[one] += rise
    s.load[other] += other_rise
    return True


@inner
def _similar(s: State, job: int) -> int:
    """Another job of about the same length: only such a swap keeps two loads in balance."""
    reach = 2 + int(s.jobs * uniform(s.rng) ** 4)
    return s.by_length[min(s.jobs - 1, abs(s.length_rank[job] + below(s.rng, 2 * reach + 1) - reach))]


@inner
def _move(s: State, softness: float, allowed: float) -> bool:
    rng, nobody = s.rng, whole(-1)
    job, kind = below(rng, s.jobs), uniform(rng)
    source, fresh = s.block[job], s.spare[s.spare[s.jobs + 1] - 1]
    here, other = s.machine[source], _similar(s, job) if kind < 0.55 else below(rng, s.jobs)
    if 0.55 <= kind < 0.7:  # within the machine
        for _ in range(2 * s.machines):
            if s.machine[s.block[other]] == here:
                break
            other = below(rng, s.jobs)
    target = s.block[other]
    if 0.85 <= kind < 0.92:
        target = fresh
        s.machine[fresh] = here if uniform(rng) < 0.6 else below(rng, s.machines)
    there = s.machine[target]
    if target == source:
        return False
    if kind >= 0.92:  # two blocks change machines
        cost, other_cost = _cost_on(s, source, there), _cost_on(s, target, here)
        if not _passes(s, here, other_cost - s.cost[source], there, cost - s.cost[target], softness, allowed):
            return False
        _rehome(s, source, there)
        _rehome(s, target, here)
    else:
        other = other if kind < 0.62 else nobody
        cost, other_cost = _cost_with(s, source, job, other), _cost_with(s, target, other, job)
        if not _passes(s, here, cost - s.cost[source], there, other_cost - s.cost[target], softness, allowed):
            return False
        _unlink(s, job)
        if other >= 0:
            _unlink(s, other)
            _link(s, source, other)
        _link(s, target, job)
        s.spare[s.jobs + 1] -= target == fresh
        if s.head[source] < 0:
            s.spare[s.spare[s.jobs + 1]] = source
            s.spare[s.jobs + 1] += 1
    s.cost[source], s.cost[target] = cost, other_cost
    return True


@kernel
def _walk(state: State, moves: int, temperature: float, softness: float) -> None:
    """Builds the lists from `block` and `machine`, which also clears rounding errors, and then moves."""
    s, nobody = pointers(state), whole(-1)
    for block in range(s.jobs + 1):
        s.head[block] = -1
    for job in range(s.jobs):
        _link(s, s.block[job], job)
    s.spare[s.jobs + 1] = 0
    for k in range(s.machines):
        s.load[k] = -s.maintenance[k]  # no maintenance follows the last block
    for block in range(s.jobs + 1):
        s.cost[block] = _cost_with(s, block, nobody, nobody)
        s.load[s.machine[block]] += s.cost[block]
        if s.head[block] < 0:
            s.spare[s.spare[s.jobs + 1]] = block
            s.spare[s.jobs + 1] += 1
    top = 0
    for move in range(moves + 1):
        if (move == 0 or _move(s, softness, allowance(s.rng, temperature))) and s.load[top] < s.best[0] - 1e-9:
            top = highest(s.load, s.machines)
            if s.load[top] < s.best[0] - 1e-9:
                s.best[0] = s.load[top]
                for job in range(s.jobs):
                    s.best_block[job], s.best_machine[job] = s.block[job], s.machine[s.block[job]]


class _Walker:
    def __init__(self, instance: Deterioration, shop: Shop, rng: Array) -> None:
        self.instance, self.shop = instance, shop
        m, n = shop.duration.shape
        shortest = shop.duration.min(axis=0)
        by_length = np.argsort(shortest, kind="stable")
        tables = shop.duration.ravel(), shop.factor.ravel(), shop.rank.ravel(), shop.maintenance
        block, following, head, machine, spare, scratch, best_block, best_machine = np.zeros((8, n + 2), np.int64)
        lists = block, following, head, machine, np.zeros(n + 1), spare, np.zeros(m), scratch
        self.state = State(
            n, m, *tables, by_length, np.argsort(by_length), rng, *lists, np.full(1, np.inf), best_block, best_machine
        )
        # What a better neighbour can save a job: the smaller of a maintenance and the wear that it would suffer.
        wear = float(np.median(shop.factor - 1) * shortest.mean())
        self.scale = max(min(float(np.median(shop.maintenance)), 2 * wear), 0.02 * shortest.mean(), 1e-9)
        self.length = max(float(shortest.mean()), 1e-9)
        load = np.zeros(m)
        for job in by_length[::-1]:  # longest first, each in a block of its own
            block[job], machine[job] = job, np.argmin(load + shop.duration[:, job])
            load[machine[job]] += shop.duration[machine[job], job] + shop.maintenance[machine[job]]
        self.walk(0, 1.0)

    def walk(self, moves: int, progress: float) -> None:
        softness = self.length * cooled(10, 0.03, progress)
        _walk(self.state, moves, self.scale * cooled(0.2, 0.005, progress), softness)

    def best(self) -> float:
        return float(self.state.best[0])

    def snapshot(self) -> Callable[[], Schedule]:
        block, machine = self.state.best_block[: self.state.jobs].copy(), self.state.best_machine.copy()

        def build() -> Schedule:
            jobs = np.arange(len(block))
            order = np.argsort(self.shop.rank[machine[jobs], jobs], kind="stable")
            return from_assignment(self.instance, order, machine, block)

        return build

    def load(self, schedule: Schedule) -> None:
        for k, blocks in enumerate(to_blocks(self.instance, schedule)):
            for jobs in blocks:
                self.state.block[jobs], self.state.machine[jobs[0]] = jobs[0], k
        self.walk(0, 1.0)


def search(instance: Deterioration, run: Run) -> None:
    shop = make_shop(instance)
    anneal(run, lambda number: _Walker(instance, shop, random_state(run.seed, number)), 5000 * len(instance.jobs))

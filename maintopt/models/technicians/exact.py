"""A depth-first search over sequences of jobs and staffed occurrences, which times each sequence exactly.

Jobs never wait but for a maintenance. So a node's cost is a convex function of one time: the end of its last
occurrence. A node is dropped if another with the same jobs and occurrences, and no more work since the last one, is
nowhere dearer.
"""

import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import EPSILON, USABLE_SLACK, Workshop, make_workshop, to_schedule
from maintopt.kernels.tardiness import least_tardiness
from maintopt.models.technicians import curves
from maintopt.models.technicians.curves import size, x_of, y_of
from maintopt.models.technicians.outlook import Outlook, make_outlook
from maintopt.models.technicians.tariff import NO_PRICES, Tariff
from maintopt.runtime.jit import Array, inlined, inner, kernel, whole
from maintopt.runtime.run import Run

METHOD = "search over all sequences, timed exactly"
MOST_JOBS, MOST_OCCURRENCES, MOST_TABLE_JOBS = 40, 30, 16
QUICK_JOBS = 15
MEMORY_ROW = 16  # a key, then a curve of up to six vertices
PROBES = 128
LIMIT, FRONTIER, FOUND = 0, 1, 2


class Stack(NamedTuple):
    """At each depth: the choice to try next (a job, or a slot after them), and the node that it is tried on."""

    by_due: Array
    by_length: Array
    table: Array  # [jobs to come, cell]: their least tardiness from the cell's time on, with no maintenance
    cell_time: float
    choice: Array
    rest: Array
    done: Array
    slot: Array  # of the last occurrence
    work: Array  # since the last occurrence; before the first, counted from the origin
    curve: Array
    scratch: Array
    memory: Array
    result: Array
    best_order: Array
    best_slot: Array
    best_start: Array
    best_choice: Array


@inlined
def _tardiness_to_come(shop: Workshop, s: Stack, rest: int, time: float) -> float:
    """From the table, or else with the kth end, shortest jobs first, set against the kth due date."""
    if len(s.table):
        cell = int(min(max(time, 0.0) / s.cell_time, s.table.shape[1] - 1))
        return s.table[rest, cell]
    total, i = 0.0, 0
    for job in s.by_length:
        if rest >> job & 1:
            while not rest >> s.by_due[i] & 1:
                i += 1
            time += shop.duration[job]
            total, i = total + max(0.0, time - shop.due[s.by_due[i]]), i + 1
    return shop.alpha * total


@inlined
def _bound(shop: Workshop, s: Stack, depth: int) -> float:
    """Tardiness only grows with time, so along a segment it is at least that at the segment's left end."""
    curve, least = s.curve[depth], np.inf
    for i in range(max(1, size(curve) - 1)):
        cost = min(y_of(curve, i), y_of(curve, min(i + 1, size(curve) - 1)))
        if cost < least:
            least = min(least, cost + _tardiness_to_come(shop, s, s.rest[depth], x_of(curve, i) + s.work[depth]))
    return least


@inlined
def _priced_bound(shop: Workshop, s: Stack, o: Outlook, depth: int) -> float:
    """The least, over the cells that the last occurrence can end in, of the cost so far and the outlook from there."""
    curve, work, done = s.curve[depth], s.work[depth], s.done[depth]
    low, high = x_of(curve, 0), x_of(curve, size(curve) - 1)
    now = int(min(max(low + work - EPSILON, 0.0) / o.time_step, len(o.worth) - 1))
    jobs, least, last_cell = 0.0, np.inf, o.upkeep.shape[1] - 1
    for job in range(shop.jobs):
        jobs += o.jobs[now, job] * (s.rest[depth] >> job & 1)
    worked = int(min(max(work if done else low + work, 0.0) / o.work_step, o.upkeep.shape[2] - 1))
    cheapest_at = curves.lowest(curve)[0]
    cell = int(min(max(low, 0.0) / o.time_step, last_cell)) if done else 0
    while True:
        is_last = cell == last_cell or not done or (cell + 1) * o.time_step > high
        begins, ends = max(low, cell * o.time_step) if done else low, high if is_last else (cell + 1) * o.time_step
        now = int(min(max(begins + work - EPSILON, 0.0) / o.time_step, len(o.worth) - 1))
        so_far = curves.value(curve, min(max(cheapest_at, begins), ends))  # it is convex
        least = min(least, so_far + o.upkeep[done, cell, worked] - o.worth[now])
        if is_last:
            return jobs + least
        cell += 1


@inlined
def _is_known(s: Stack, depth: int) -> bool:
    """Whether a node as good has been searched. If not, this one is remembered, at the cost of another if need be."""
    curve, work, key = s.curve[depth], s.work[depth], float(s.rest[depth] * 64 + s.done[depth])
    mixed = (np.uint64(key) + (np.uint64(s.slot[depth]) << np.uint64(48))) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)
    first = whole(mixed >> np.uint64(24)) % (len(s.memory) - PROBES)
    spare = first + whole(abs(work)) % PROBES
    for row in range(first, first + PROBES):
        known = s.memory[row, 2:]
        if known[0] == 0:
            spare = row
            break
        if s.memory[row, 0] == key:
            if s.memory[row, 1] < work + 1e-10 and curves.covers(known, curve):
                return True
            if work < s.memory[row, 1] + 1e-10 and curves.covers(curve, known):
                spare = row
                break
    if 2 * size(curve) + 4 <= MEMORY_ROW:
        s.memory[spare, 0], s.memory[spare, 1] = key, work
        for i in range(2 * size(curve) + 2):
            s.memory[spare, 2 + i] = curve[i]
    return False


@inlined
def _descend(shop: Workshop, s: Stack, depth: int) -> bool:
    """Make the node for choice[depth]. False if there is none."""
    choice, rest, done, work = s.choice[depth], s.rest[depth], s.done[depth], s.work[depth]
    curve, child = s.curve[depth], s.curve[depth + 1]
    s.slot[depth + 1] = s.slot[depth] if choice < shop.jobs else choice
    if choice < shop.jobs:
        job = s.by_due[choice]
        work += shop.duration[job]
        s.rest[depth + 1], s.done[depth + 1], s.work[depth + 1] = rest ^ 1 << job % 64, done, work
        if not rest >> job % 64 & 1 or (done < shop.occurrences and work > shop.reach + 2 * EPSILON):
            return False
        return curves.restrict(curve, -np.inf, np.inf, shop.due[job] - work, shop.alpha, child)
    slot = choice - shop.jobs
    length = shop.length[slot]
    s.rest[depth + 1], s.done[depth + 1], s.work[depth + 1] = rest, done + 1, 0.0
    if done == shop.occurrences or shop.latest[slot] + 1e-6 < x_of(curve, 0) + work:
        return False
    if not curves.gap_costs(shop, length, work + length, s.scratch[0]):
        return False
    curves.convolve(curve, s.scratch[0], s.scratch[1])
    return curves.restrict(s.scratch[1], shop.earliest[slot] + length, shop.latest[slot] + length, np.inf, 0.0, child)


@inlined
def _leaves_room_for_a_job(shop: Workshop, s: Stack, depth: int) -> bool:
    """Whether the choice is an occurrence that must wait so long that another job could go first, which never costs more."""
    if s.choice[depth] < shop.jobs:
        return False
    idle = shop.earliest[s.choice[depth] - shop.jobs] - x_of(s.curve[depth], size(s.curve[depth]) - 1) - s.work[depth]
    for job in s.by_length:
        if s.rest[depth] >> job & 1:
            return bool(shop.duration[job] + 1e-6 < idle)
    return False


@inner
def _record(shop: Workshop, s: Stack, leaf: int) -> None:
    """Walk back from the leaf's cheapest time, and find each earlier end that led to it."""
    q, k = shop.jobs, shop.occurrences
    end, cost = curves.lowest(s.curve[leaf])
    s.result[LIMIT] = s.result[FOUND] = cost
    for depth in range(leaf - 1, -1, -1):
        s.best_choice[depth] = s.choice[depth]
        if s.choice[depth] < shop.jobs:
            q -= 1
            s.best_order[q] = s.by_due[s.choice[depth]]
        else:
            k, slot = k - 1, s.choice[depth] - shop.jobs
            s.best_slot[k], s.best_start[k] = slot, end - shop.length[slot]
            curves.gap_costs(shop, shop.length[slot], s.work[depth] + shop.length[slot], s.scratch[0])
            end = curves.split(s.curve[depth], s.scratch[0], end)


@inner
def _plant_root(shop: Workshop, s: Stack) -> None:
    s.rest[0], s.work[0], s.curve[0, 0] = (1 << min(shop.jobs, 62)) - 1, -shop.origin, 0
    curves.push(s.curve[0], shop.origin, 0.0)


@kernel
def _follow(shop: Workshop, s: Stack, choices: Array) -> bool:
    """Time one sequence. False if it breaks a rule."""
    _plant_root(shop, s)
    for depth in range(len(choices)):
        s.choice[depth], s.rest[depth] = choices[depth], -1  # every job counts as still to come, however many there are
        if not _descend(shop, s, depth):
            return False
    _record(shop, s, len(choices))
    return True


@kernel
def _explore(shop: Workshop, s: Stack, outlook: Outlook, halt: Array) -> bool:
    """Visit all that may cost less than result[LIMIT]. If it ends, no schedule costs less than both FRONTIER and FOUND."""
    _plant_root(shop, s)
    depth, s.choice[0] = 0, -1
    while not halt[0]:
        s.choice[depth] += 1
        if s.choice[depth] == shop.jobs + shop.slots * (s.done[depth] < shop.occurrences):
            if depth == 0:
                return True
            depth -= 1
        elif not _leaves_room_for_a_job(shop, s, depth) and _descend(shop, s, depth):
            bound = _priced_bound(shop, s, outlook, depth + 1)
            if bound < s.result[LIMIT]:
                bound = max(bound, _bound(shop, s, depth + 1))
            if bound >= s.result[LIMIT]:
                s.result[FRONTIER] = min(s.result[FRONTIER], bound)
            elif depth + 1 == shop.jobs + shop.occurrences:
                _record(shop, s, depth + 1)
            elif not _is_known(s, depth + 1):
                depth += 1
                s.choice[depth] = -1
    return False


def in_reach(shop: Workshop) -> bool:
    return shop.jobs <= MOST_JOBS and shop.occurrences <= MOST_OCCURRENCES


def _make_stack(shop: Workshop, *, searching: bool = True) -> Stack:
    n, count, depth = shop.jobs, shop.occurrences, shop.jobs + shop.occurrences + 1
    cells = min(256, 2**22 >> n) if n <= MOST_TABLE_JOBS else 1
    cell_time = shop.horizon() / cells
    table = np.zeros((0, 1))
    if searching and n <= MOST_TABLE_JOBS:
        table = least_tardiness(shop.duration, shop.due, np.full(n, shop.alpha), cell_time * np.arange(cells))
    vertices = 2 * (n + 5 * count + 8)
    return Stack(
        np.argsort(shop.due, kind="stable"),
        np.argsort(shop.duration, kind="stable"),
        table,
        cell_time,
        choice=np.zeros(depth, np.int64),
        rest=np.zeros(depth, np.int64),
        done=np.zeros(depth, np.int64),
        slot=np.zeros(depth, np.int64),
        work=np.zeros(depth),
        curve=np.zeros((depth, vertices)),
        scratch=np.zeros((2, vertices)),
        memory=np.zeros((2 ** min(n + 8, 21) * searching, MEMORY_ROW)),
        result=np.zeros(3),
        best_order=np.zeros(n, np.int64),
        best_slot=np.zeros(count, np.int64),
        best_start=np.zeros(count),
        best_choice=np.zeros(depth - 1, np.int64),
    )


def best_timing(instance: Technicians, bent: Workshop, sequence: list[int]) -> Schedule | None:
    """A sequence of the jobs and, numbered after them, the slots of a workshop that bends the rules.

    It is timed within the rules if it can be, and otherwise within what the checker surely allows.
    """
    for slack in (0.0, USABLE_SLACK):
        shop = make_workshop(instance, slack)
        stack, slot = _make_stack(shop, searching=False), {source: k for k, source in enumerate(shop.interval.tolist())}
        choice = [*np.argsort(stack.by_due).tolist(), *(shop.jobs + slot.get(own, shop.slots) for own in bent.interval)]
        choices = np.array([choice[item] for item in sequence])
        if choices.max() < shop.jobs + shop.slots and _follow(shop, stack, choices):
            return to_schedule(instance, shop, stack.best_order.tolist(), stack.best_slot, stack.best_start)
    return None


def close_gap(instance: Technicians, shop: Workshop, run: Run) -> None:
    """Beyond the sizes that are quick, the limit rises in steps, so that each pass leaves a bound."""
    ledger, stack = run.ledger, _make_stack(shop)
    outlook = make_outlook(shop, NO_PRICES if ledger.hint is None else Tariff(*ledger.hint[:2]))
    with run.halt_flag() as halt:
        for share in (1.0,) if shop.jobs <= QUICK_JOBS else (0.15, 0.4, 1.0):
            limit = ledger.bound + share * (ledger.target() - ledger.bound) - 1e-7
            stack.result[[LIMIT, FRONTIER, FOUND]] = limit, math.inf, math.inf
            ended = _explore(shop, stack, outlook, halt)
            _, frontier, found = stack.result.tolist()
            if found < math.inf:
                items = np.concatenate([stack.by_due, shop.jobs + np.arange(shop.slots)])
                if (schedule := best_timing(instance, shop, items[stack.best_choice].tolist())) is not None:
                    run.submit(schedule)
            if ended:
                ledger.raise_bound(min(frontier, found), METHOD)
            if found < math.inf or run.over():
                return
            stack.memory[:, 2] = 0

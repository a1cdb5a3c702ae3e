"""Branch and bound over the job order.

For a given order, a machine's wear and maintenance cost do not depend on the other machines. So a node keeps, for each
machine apart, all plans that may still lead below the limit, and the machines' plans are combined only at a leaf.

There are two such trees. In the scout, a plan that is cheaper and less worn than another stands in for both, with the
earlier of their times. That keeps plans few and still bounds. The exact tree is grown for one order at a time,
where the scout reaches a leaf. Each of its plans has a twin in the scout, and only goes where that has reached the leaf.
"""

from typing import NamedTuple

import numpy as np

from maintopt.instances.flow_shop.arrays import Line
from maintopt.kernels.flow_shop import run_job
from maintopt.runtime.jit import Array, inlined, inlined_reduction, inner, kernel
from maintopt.runtime.pointers import pointers

LIMIT, FRONTIER, FOUND = 0, 1, 2
NONE = -1


class Guide(NamedTuple):
    """Bounds on what is still to come. All tables are flat."""

    histories: int
    useful: Array  # [machine, set]: no other set is as good in every way
    after: Array  # [machine, history, set]: the history after that stop; below 0 where it is ruled out
    to_go: Array  # [machine, stops to come, history]: maintenance cost
    tail: Array  # [machine, job, scenario]: the least time on the later machines
    cells: int
    cell_time: float
    queue: Array  # [machine, jobs to come as a mask, start cell]: their tardiness cost
    shift: Array  # [machine, history]: what to add to a start to find its cell
    by_due: Array


class Tree(NamedTuple):
    """Plans are a stack: those of machine i at depth d are first[d × machines + i] up to the next entry."""

    is_scout: bool
    room: int
    first: Array
    parent: Array
    mask: Array
    history: Array
    twin: Array  # in the exact tree, the scout's plan; in the scout, the plan that stands in for this one, or NONE
    child: Array  # the next three are the scout's, in both trees. [plan, set]: the plan after that stop, or NONE
    cost_ahead: Array  # the least maintenance on a way from the plan to the leaf
    all_ahead: Array  # the same, with all tardiness
    cost: Array
    promise: Array  # cost with what is to come; inf once the plan is dropped
    late_before: Array  # bounds on the tardiness cost of the jobs before this one, with it, and of all
    late: Array
    all_late: Array
    used: Array
    end: Array
    earliest: Array  # [machine + 1, scenario]: when the latest job can have left each machine
    least: Array
    order: Array
    pick: Array  # for a leaf: each machine's plan, its chain of ancestors, and [machine + 1, position, scenario] ends
    chain: Array
    exact_end: Array
    result: Array
    best_order: Array
    best_mask: Array


@inlined
def _beyond(t: Tree, bound: float) -> bool:
    if bound < t.result[LIMIT]:
        return False
    t.result[FRONTIER] = min(t.result[FRONTIER], bound)
    return True


@inlined
def _least_promise(line: Line, t: Tree, depth: int, i: int) -> float:
    least = np.inf
    for plan in range(t.first[depth * line.machines + i], t.first[depth * line.machines + i + 1]):
        least = min(least, t.promise[plan])
    return least


@inlined_reduction
def _lateness(line: Line, g: Guide, t: Tree, i: int, plan: int, job: int, rest: int, floor: int) -> None:
    """The job ends no earlier than through this plan, nor than row `floor` of `earliest` says."""
    late, mean, mass, tail = 0.0, 0.0, 0.0, (i * line.jobs + job) * line.width
    for s in range(line.width):
        end, chance = t.end[plan * line.width + s], line.probability[s]
        late += chance * max(0.0, max(end + g.tail[tail + s], t.earliest[floor * line.width + s]) - line.due[job])
        mean, mass = mean + chance * end, mass + chance
    cell = int(min(g.cells - 1, (mean / mass + g.shift[i * g.histories + t.history[plan]]) / g.cell_time))
    t.late[plan] = max(t.late[plan], t.late_before[plan] + line.penalty[job] * late)
    t.all_late[plan] = max(t.all_late[plan], t.late[plan] + g.queue[((i << line.jobs) + rest) * g.cells + cell])


@inlined
def _absorbs(line: Line, t: Tree, plan: int, other: int) -> bool:
    """Let a plan stand in for another too, if it costs no more and is no more worn in any scenario."""
    if t.cost[plan] > t.cost[other] or t.promise[plan] == np.inf or t.promise[other] == np.inf:
        return False
    width, size = line.width, (line.activities + 1) * line.width
    for k in range(line.activities):  # one scenario settles most pairs
        if t.used[plan * size + k * width] > t.used[other * size + k * width]:
            return False
    worse = 0
    for cell in range(size - width):
        worse += t.used[plan * size + cell] > t.used[other * size + cell]
    if worse:
        return False
    for s in range(width):
        t.end[plan * width + s] = min(t.end[plan * width + s], t.end[other * width + s])
    t.late_before[plan], t.late[plan] = min(t.late_before[plan], t.late_before[other]), min(t.late[plan], t.late[other])
    t.all_late[plan] = min(t.all_late[plan], t.all_late[other])
    t.promise[plan], t.promise[other] = min(t.promise[plan], t.promise[other]), np.inf
    t.twin[other] = plan
    return True


@inner
def _extend(line: Line, g: Guide, t: Tree, depth: int, i: int, rest: int, others: float) -> None:
    """Machine i's plans for one more job. `others` is the least that the other machines' maintenance costs."""
    m, width, job, size = line.machines, line.width, t.order[depth], (line.activities + 1) * line.width
    new, to_go = t.first[(depth + 1) * m + i], (i * line.jobs + line.jobs - 1 - depth) * g.histories
    for s in range(width):
        t.earliest[(i + 1) * width + s] = np.inf
    for plan in range(t.first[depth * m + i], t.first[depth * m + i + 1]):
        if t.promise[plan] == np.inf:
            continue
        for mask in range(line.sets if depth else 1):
            stop, twin = i * line.sets + mask, NONE
            if t.is_scout:
                t.child[plan * line.sets + mask] = NONE
            else:
                twin = t.child[t.twin[plan] * line.sets + mask]
                if twin == NONE or _beyond(t, t.cost[plan] + line.stop_cost[stop] + others + t.all_ahead[twin]):
                    continue
            history = g.after[(i * g.histories + t.history[plan]) * line.sets + mask] if depth else 0
            if history < 0 or (depth and not g.useful[stop]):
                continue
            cost = t.cost[plan] + line.stop_cost[stop]
            promise = max(
                t.promise[plan], cost + g.to_go[to_go + history], 0.0 if t.is_scout else cost + t.cost_ahead[twin]
            )
            if _beyond(t, promise + others + t.all_late[plan]):
                continue
            if new == t.room:  # what cannot be stored stays unexplored, and its bound stands
                t.result[FRONTIER] = min(t.result[FRONTIER], promise + others + t.all_late[plan])
                continue
            if run_job(line, i, job, mask, t.used, plan * size, new * size):
                continue
            for s in range(width):
                ready = t.end[plan * width + s] + line.stop_time[stop * width + s]
                t.end[new * width + s] = max(ready, t.earliest[i * width + s]) + t.used[(new + 1) * size - width + s]
            t.parent[new], t.mask[new], t.history[new], t.cost[new], t.promise[new] = plan, mask, history, cost, promise
            t.late_before[new], t.late[new], t.all_late[new] = t.late[plan], t.late[plan], t.all_late[plan]
            t.twin[new] = twin
            _lateness(line, g, t, i, new, job, rest, i)
            if not _beyond(t, promise + others + t.all_late[new]):
                for s in range(width):
                    t.earliest[(i + 1) * width + s] = min(t.earliest[(i + 1) * width + s], t.end[new * width + s])
                for rival in range(t.first[(depth + 1) * m + i] if t.is_scout else new, new):
                    if _absorbs(line, t, rival, new):
                        break
                    _absorbs(line, t, new, rival)
                if t.is_scout:
                    t.child[plan * line.sets + mask] = new if t.twin[new] == NONE else t.twin[new]
                new += t.promise[new] < np.inf
    t.first[(depth + 1) * m + i + 1] = new


@inner
def _branch(line: Line, g: Guide, t: Tree, depth: int, rest: int) -> bool:
    """Make the node for order[depth]. False if it cannot lead below the limit."""
    m, total = line.machines, 0.0
    for i in range(m):
        t.least[i] = _least_promise(line, t, depth, i)
        total += t.least[i]
    for i in range(m):
        others = total - t.least[i]
        _extend(line, g, t, depth, i, rest, others)
        t.least[i] = _least_promise(line, t, depth + 1, i)
        total = others + t.least[i]
        if total == np.inf:
            return False
    for i in range(m - 1, -1, -1):  # now that the last machine is known, look at each plan again
        others = total - t.least[i]
        for plan in range(t.first[(depth + 1) * m + i], t.first[(depth + 1) * m + i + 1]):
            if i < m - 1 and t.promise[plan] < np.inf:
                _lateness(line, g, t, i, plan, t.order[depth], rest, m)
            if _beyond(t, t.promise[plan] + others + t.all_late[plan]):
                t.promise[plan] = np.inf
        t.least[i] = _least_promise(line, t, depth + 1, i)
        total = others + t.least[i]
        if total == np.inf:
            return False
    return True


@inner
def _time_exactly(line: Line, g: Guide, t: Tree, i: int) -> float:
    """Time machine i's pick after those of the machines before it. On the last machine, the tardiness cost is exact."""
    n, width, size, plan, late = line.jobs, line.width, (line.activities + 1) * line.width, t.pick[i], 0.0
    for q in range(n - 1, -1, -1):
        t.chain[i * n + q], plan = plan, t.parent[plan]
    for q in range(n):
        plan, job, row = t.chain[i * n + q], t.order[q], ((i + 1) * n + q) * width
        pause, tail = (i * line.sets + t.mask[plan]) * width, (i * n + job) * width
        for s in range(width):
            ready = t.exact_end[row - width + s] + line.stop_time[pause + s] if q else 0.0
            end = max(ready, t.exact_end[row - n * width + s]) + t.used[(plan + 1) * size - width + s]
            t.exact_end[row + s] = end
            late += line.probability[s] * line.penalty[job] * max(0.0, end + g.tail[tail + s] - line.due[job])
    return late


@inner
def _combine(line: Line, g: Guide, t: Tree, halt: Array) -> None:
    m, n, i = line.machines, line.jobs, 0
    t.pick[0] = t.first[n * m] - 1
    while i >= 0 and not halt[0]:
        t.pick[i] += 1
        if t.pick[i] == t.first[n * m + i + 1]:
            i -= 1
            continue
        cost, late = 0.0, 0.0
        for k in range(m):
            cost += t.promise[t.pick[k]] if k <= i else t.least[k]
            late = max(late, t.all_late[t.pick[min(k, i)]])
        if _beyond(t, cost + late):
            continue
        cost += _time_exactly(line, g, t, i)
        if _beyond(t, cost):
            continue
        if i < m - 1:
            i += 1
            t.pick[i] = t.first[n * m + i] - 1
            continue
        t.result[LIMIT] = t.result[FOUND] = cost
        for cell in range(m * n):
            t.best_order[cell % n], t.best_mask[cell] = t.order[cell % n], t.mask[t.chain[cell]]


@inner
def _look_back(line: Line, scout: Tree, i: int) -> None:
    """From the leaf to the root, fill in what lies ahead of machine i's plans."""
    for depth in range(line.jobs, -1, -1):
        for plan in range(scout.first[depth * line.machines + i], scout.first[depth * line.machines + i + 1]):
            is_kept = scout.promise[plan] < np.inf
            is_leaf = is_kept and depth == line.jobs
            cost, total = (0.0, scout.all_late[plan]) if is_leaf else (np.inf, np.inf)
            for mask in range(0 if is_leaf or not is_kept else line.sets if depth else 1):
                child, price = scout.child[plan * line.sets + mask], line.stop_cost[i * line.sets + mask]
                while child != NONE and scout.twin[child] != NONE:
                    child = scout.twin[child]
                scout.child[plan * line.sets + mask] = child
                if child != NONE:
                    cost, total = min(cost, price + scout.cost_ahead[child]), min(total, price + scout.all_ahead[child])
            scout.cost_ahead[plan], scout.all_ahead[plan] = cost, total


@inner
def _settle_order(line: Line, g: Guide, scout: Tree, t: Tree, halt: Array) -> None:
    m, n, late, rest = line.machines, line.jobs, 0.0, (1 << line.jobs) - 1
    for i in range(m):
        _look_back(line, scout, i)
        least = np.inf
        for plan in range(scout.first[n * m + i], scout.first[n * m + i + 1]):
            least = min(least, scout.all_late[plan]) if scout.promise[plan] < np.inf else least
        late = max(late, least)
    for i in range(m):
        t.first[i + 1], t.history[i], t.promise[i], t.all_late[i] = i + 1, 0, scout.least[i], late
        t.twin[i] = i
    for depth in range(n):
        rest ^= 1 << t.order[depth]
        if not _branch(line, g, t, depth, rest):
            return
    _combine(line, g, t, halt)


@kernel
def explore(
    whole_line: Line, guide: Guide, whole_scout: Tree, tree: Tree, opening: Array, turn: Array, halt: Array
) -> bool:
    """Visit all that may cost less than result[LIMIT], of the orders that begin with the jobs in `opening`.

    If it ends, none of their plans costs less than both FRONTIER and FOUND. The trees share `order` and `result`.
    """
    line, g, scout, t = pointers(whole_line), pointers(guide), pointers(whole_scout), pointers(tree)
    for i in range(line.machines):
        scout.first[i + 1], scout.history[i] = i + 1, 0
        scout.promise[i] = g.to_go[((i + 1) * line.jobs - 1) * g.histories]
    depth, rest, turn[0] = 0, (1 << line.jobs) - 1, -1
    while not halt[0]:
        turn[depth] += 1
        if turn[depth] == line.jobs:
            if depth == 0:
                return True
            depth -= 1
            rest |= 1 << t.order[depth]
            continue
        job = g.by_due[turn[depth]]
        if not rest >> job & 1 or (depth < len(opening) and job != opening[depth]):
            continue
        t.order[depth] = job
        if not _branch(line, g, scout, depth, rest ^ 1 << job):
            continue
        if depth < line.jobs - 1:
            depth, rest = depth + 1, rest ^ 1 << job
            turn[depth] = -1
        else:
            _settle_order(line, g, scout, t, halt)
    return False


def make_trees(line: Line) -> tuple[Tree, Tree]:
    """The scout and the exact tree."""
    m, n, size = line.machines, line.jobs, (line.activities + 1) * line.width
    room = max(m * (n + 1), min(1_000_000, 60_000_000 // (size + line.width + line.sets)))

    def whole(*lengths: int) -> list[Array]:
        return [np.zeros(length, np.int64) for length in lengths]

    def real(*lengths: int) -> list[Array]:
        return [np.zeros(length) for length in lengths]

    shared = whole(room * line.sets) + real(room, room)

    def make(is_scout: bool) -> Tree:
        arrays = whole((n + 1) * m + 1, room, room, room, room) + shared
        arrays += real(room, room, room, room, room, room * size, room * line.width, (m + 1) * line.width, m)
        arrays += whole(n, m, m * n) + real((m + 1) * n * line.width, 3) + whole(n, m * n)
        return Tree(is_scout, room, *arrays)

    tree = make(False)
    return make(True)._replace(order=tree.order, result=tree.result), tree

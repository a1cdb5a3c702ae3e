"""Runs the branch and bound under a rising limit, so that each pass leaves a bound and the last one the optimum."""

import itertools
import math
import random
from collections.abc import Iterator

import numpy as np

from maintopt.instances.flow_shop import FlowShop
from maintopt.instances.flow_shop.arrays import Line, to_schedule
from maintopt.kernels.tardiness import least_tardiness
from maintopt.models.flow_shop.patterns import least_to_go
from maintopt.models.flow_shop.root_bound import shortest_times
from maintopt.models.flow_shop.tree import FOUND, FRONTIER, LIMIT, Guide, Tree, explore, make_trees
from maintopt.runtime.jit import Array
from maintopt.runtime.run import Run, in_parallel

METHOD = "branch and bound over job orders"
MOST_JOBS = 14
TABLE_CELLS = 8_000_000
SAMPLED = 0.04
SLOW_PASS_SECONDS = 0.3


def in_reach(line: Line) -> bool:
    return line.jobs <= MOST_JOBS and line.machines * max(2**line.jobs, 2048 * line.jobs) <= TABLE_CELLS


def _useful_sets(line: Line, i: int) -> Array:
    cost, time = line.stop_cost.reshape(-1, line.sets)[i], line.stop_time.reshape(-1, line.sets, line.width)[i]
    done, sets = np.arange(line.sets) & line.needed[i], np.arange(line.sets)
    as_good = np.array([(done & done[r] == done[r]) & (cost <= cost[r]) & (time <= time[r]).all(axis=1) for r in sets])
    return ~(as_good & (~as_good.T | (sets < sets[:, None]))).any(axis=1)


def _guide(line: Line, automata: list[Array]) -> Guide:
    histories = max(len(after) for after in automata)
    automata = [np.pad(after, ((0, histories - len(after)), (0, 0)), "edge") for after in automata]
    times, mass, machines = shortest_times(line), line.probability.sum(), range(line.machines)
    tail, costs = times[::-1].cumsum(axis=0)[::-1] - times, line.stop_cost.reshape(-1, line.sets)
    mean, mean_tail = times @ line.probability / mass, tail @ line.probability / mass
    # The stops before the next k jobs take at least k × pace - credit. So each job counts `pace` longer, from earlier on.
    pauses = line.stop_time.reshape(-1, line.sets, line.width) @ line.probability / mass
    paused = np.array([least_to_go(automata[i], pauses[i], line.jobs - 1) for i in machines])
    pace = paused[:, -1, 0] / line.jobs
    credit = (pace[:, None, None] * np.arange(line.jobs)[:, None] - paused).max(axis=1)
    mean, lead = mean + pace[:, None], credit.max()
    cells = max(1, min(512, TABLE_CELLS // line.machines >> line.jobs))
    cell_time = max(2 * (mean.sum(axis=1).max() + mean_tail.max()) / cells, 1e-9)
    starts = cell_time * np.arange(cells) - lead
    queues = [least_tardiness(mean[i], line.due - mean_tail[i], line.penalty, starts) for i in machines]
    return Guide(
        histories=histories,
        useful=np.ravel([_useful_sets(line, i) for i in machines]),
        after=np.ravel(automata),
        to_go=np.ravel([least_to_go(automata[i], costs[i], line.jobs - 1) for i in machines]),
        tail=tail.flatten(),
        cells=cells,
        cell_time=cell_time,
        queue=mass * np.ravel(queues),
        shift=np.ravel(lead - credit),
        by_due=np.argsort(line.due, kind="stable"),
    )


def _explore(
    trees: tuple[Tree, Tree], line: Line, guide: Guide, openings: Iterator[Array], limit: float, halt: Array
) -> bool:
    trees[1].result[[LIMIT, FRONTIER, FOUND]] = limit, math.inf, math.inf
    return all(explore(line, guide, *trees, opening, np.zeros(line.jobs, np.int64), halt) for opening in openings)


def _can_finish(forest: list[tuple[Tree, Tree]], line: Line, guide: Guide, run: Run) -> bool:
    """Whether one pass up to the best known plan is likely to end in time, going by a sample of the orders."""
    openings = list(itertools.permutations(range(line.jobs), min(3, line.jobs)))
    sample = [np.array(jobs) for jobs in random.Random(0).sample(openings, math.ceil(SAMPLED * len(openings)))]
    with run.within(1.2 * SAMPLED * run.left()).halt_flag() as halt:
        return all(in_parallel(_explore, forest, line, guide, iter(sample), run.ledger.target(), halt))


def close_gap(instance: FlowShop, line: Line, automata: list[Array], run: Run, halt: Array) -> None:
    ledger, guide = run.ledger, _guide(line, automata)
    forest = [make_trees(line) for _ in range(run.workers if run.takes_schedules else 1)]
    openings = [np.array(jobs) for jobs in itertools.permutations(guide.by_due.tolist(), min(2, line.jobs))]
    low, seconds = max(ledger.bound, 0.0), 0.0
    step = 0.05 * max(min(ledger.target(), 2 * low + 1) - low, 1e-6)
    while not run.over():
        limit, began = min(low + step, ledger.target()), ledger.now()
        ended = all(in_parallel(_explore, forest, line, guide, iter(openings), limit, halt))
        tree = min((tree for _, tree in forest), key=lambda tree: tree.result[FOUND])
        frontier, found = min(float(tree.result[FRONTIER]) for _, tree in forest), float(tree.result[FOUND])
        if found < math.inf:
            run.submit(to_schedule(instance, tree.best_order, tree.best_mask))
        if not ended:
            return
        ledger.raise_bound(bound := min(frontier, found), METHOD)
        has_no_more_room = bound < limit and found == math.inf
        if has_no_more_room or bound == found or bound >= ledger.target():
            return
        # Time grows about exponentially with the limit. Let each pass take three times the last, or what time is left.
        last, seconds = seconds, max(ledger.now() - began, 1e-4)
        factor = 3 if run.left() > 9 * seconds else 0.6 * run.left() / seconds
        if last < SLOW_PASS_SECONDS <= seconds:
            ledger.search_rests = True
            ledger.search_rests = _can_finish(forest, line, guide, run)
        if ledger.search_rests:
            step = math.inf
        elif seconds < 0.02:
            step *= 2
        elif factor > 1.05:
            step *= min(1.3, math.log(factor) / math.log(min(max(seconds / max(last, 1e-4), 1.1), 50)))
        low = max(low, bound)

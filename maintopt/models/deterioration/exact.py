"""From the column-generation bound to the optimum.

A schedule's makespan is at least the bound plus the reduced costs of its blocks. So a MILP over all blocks with a
reduced cost up to some slack sees every schedule below bound + slack, and is exact once that passes the best known.
"""

import math

import numpy as np

from maintopt.instances.deterioration import Deterioration
from maintopt.instances.deterioration.arrays import Shop, make_shop, to_blocks, to_schedule
from maintopt.models import backend
from maintopt.models.deterioration.columns import Column, Duals, Generation, columns_of, master
from maintopt.models.deterioration.pricing import list_blocks, make_hull
from maintopt.models.program import Array
from maintopt.runtime.run import Run

MOST_JOBS = 120  # beyond this the MILP gains nothing in useful time, and the core serves the search better
METHOD = "MILP over all blocks of low reduced cost"


def _blocks_within(shop: Shop, duals: Duals, slack: float, longest: float, cells: int) -> list[Column] | None:
    hull, out, columns = make_hull(len(duals.prize)), np.zeros(cells, np.int64), []
    for k, weight in enumerate(duals.weight):
        if (used := list_blocks(shop, hull, k, duals.prize, weight, slack + 1e-9, longest + 1e-9, out[:cells])) < 0:
            return None
        cells -= used
        ends = np.flatnonzero(out[:used] < 0)
        columns += [(k, tuple(out[a:b].tolist())) for a, b in zip([0, *(ends + 1)], ends, strict=False)]
    return columns


def _solve_within(instance: Deterioration, shop: Shop, duals: Duals, run: Run, cells: int) -> None:
    ledger = run.ledger
    best = min(ledger.target(), float((shop.duration[0] + shop.maintenance[0]).sum()))
    slack = best - duals.bound
    while (columns := _blocks_within(shop, duals, slack, best, cells)) is None:
        slack *= 0.7
        if slack < 1e-7:
            return
    ceiling = min(best, duals.bound + slack)

    def on_bound(bound: float, is_confirmed: bool) -> None:
        ledger.raise_bound(min(bound, ceiling), METHOD, is_confirmed)

    def on_solution(solution: Array) -> None:
        chosen = [columns[i] for i in np.flatnonzero(solution[1:] > 0.5)]
        run.submit(to_schedule(instance, ([jobs for on, jobs in chosen if on == k] for k in range(len(shop.order)))))

    program = master(shop, columns, integer=True, longest=2 * best + 1e-3)
    outcome = backend.solve(program, run, on_bound=on_bound, on_solution=on_solution)
    if outcome.solution is not None:
        on_solution(outcome.solution)
    if outcome.bound == math.inf and ceiling < best:  # all blocks of the best plan's quality must hold a solution
        on_bound(ceiling, outcome.confirmed == math.inf)


def close_gap(instance: Deterioration, run: Run) -> None:
    shop, schedule = make_shop(instance), run.ledger.best()[1]
    generation = Generation(shop, columns_of(shop, to_blocks(instance, schedule)) if schedule else [], run)
    generation.converge()
    cells = 12_000
    while len(instance.jobs) <= MOST_JOBS and cells < 2_000_000 and not run.over():
        _solve_within(instance, shop, generation.best, run.within(math.inf if cells > 12_000 else 20), cells)
        cells *= 4

"""The Lagrangian bound from start to end: column generation on ever finer grids, then branching.

An instance goes in. Bounds go to the run's ledger, and so does a hint: the multipliers, by which the exact search prunes
and the heuristic plans, and the maintenance plans that they lead to.
"""

import math
from typing import NamedTuple

from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import Hint
from maintopt.kernels.technicians import MAX_STEPS
from maintopt.models import backend
from maintopt.models.technicians.branching import branch_and_price
from maintopt.models.technicians.master import RestrictedMaster
from maintopt.models.technicians.multipliers import ZERO_MULTIPLIERS, Multipliers
from maintopt.models.technicians.price_grid import finer_grid, first_grid
from maintopt.models.technicians.relaxation import LagrangianRelaxation
from maintopt.runtime.run import Run

METHOD = "Lagrangian prices on machine time"
MIN_CELLS = 24
MAX_JOBS_TIMES_CELLS = 600_000  # each round of column generation fills a table of about this size
GRAPH_STEPS_PER_SQUARED_JOB = 1e5  # few jobs are left to the exact search, and need no fine graph
LENIENT_GRAPH_STEPS = 4e8
MAX_GAP_FOR_LENIENT_GRAPH = 2  # with a wider gap, the tolerance is not what keeps the bound from a proof
BRANCHING_TIME_SHARE = 0.4  # the rest is for the exact search, or the heuristic


class _Stage(NamedTuple):
    num_cells: int  # of the price grid
    graph_steps: float  # for one shortest path
    relative_gap: float  # between the bound and the LP, at which the stage ends


# Each stage starts from the multipliers of the one before, so the dear stages need few rounds.
STAGES = (
    _Stage(num_cells=MIN_CELLS, graph_steps=6e6, relative_gap=1e-2),
    _Stage(num_cells=60, graph_steps=6e6, relative_gap=2e-3),
    _Stage(num_cells=200, graph_steps=5e7, relative_gap=1e-3),
    _Stage(num_cells=200, graph_steps=MAX_STEPS, relative_gap=1e-3),
)


def _raise_by_lenient_graph(instance: Technicians, multipliers: Multipliers, run: Run[Schedule]) -> None:
    """One more bound at the same multipliers, from which less comes off for the checker's tolerance."""
    relaxation = LagrangianRelaxation(instance)
    if relaxation.build_graph(LENIENT_GRAPH_STEPS, lenient=True):
        run.ledger.raise_bound(relaxation.solve_subproblems(multipliers).lower_bound, METHOD)


def raise_by_prices(instance: Technicians, run: Run[Schedule], *, branches: bool = True) -> None:
    relaxation = LagrangianRelaxation(instance)
    data = relaxation.data
    multipliers = ZERO_MULTIPLIERS
    grid = None
    for stage in STAGES:
        num_cells = max(MIN_CELLS, min(stage.num_cells, MAX_JOBS_TIMES_CELLS // data.num_jobs))
        if grid is None:
            grid = first_grid(data, num_cells, has_whole_times=relaxation.has_whole_times)
        else:
            grid = finer_grid(data, grid, multipliers, num_cells)
        relaxation.build_graph(min(stage.graph_steps, GRAPH_STEPS_PER_SQUARED_JOB * data.num_jobs**2))
        master = RestrictedMaster(relaxation, grid)
        best = master.generate_columns(multipliers, run.within(run.left() / 2), stage.relative_gap)
        multipliers = best.multipliers

        run.ledger.raise_bound(max(best.lower_bound, 0.0), METHOD)
        plans = () if relaxation.graph is None else (best.maintenance.suggestion(),)
        hint = Hint(breakpoints=multipliers.breakpoints, price=multipliers.price, plans=plans)
        run.ledger.advise(hint)
        if run.over():
            return

    backend.cross_check_master(master.lp, best.lower_bound, run)
    if relaxation.has_whole_times and run.ledger.target() - best.lower_bound < MAX_GAP_FOR_LENIENT_GRAPH:
        _raise_by_lenient_graph(instance, multipliers, run)
    if branches and relaxation.graph is not None and best.lower_bound < math.inf:
        branch_and_price(master, best, hint, run.within(BRANCHING_TIME_SHARE * run.left()))

"""Branch and price on when the occurrences end, best bound first.

The master LP may mix a plan that is cheap for the jobs with one that is cheap in itself. Branching parts the two, and
so raises the Lagrangian bound. Bounds go to the run's ledger, and so do the best leaves' plans, as a hint to the search.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.technicians import Schedule
from maintopt.instances.technicians.arrays import Hint
from maintopt.kernels.technicians import AllowedNodes
from maintopt.models.technicians.master import Mixture, RestrictedMaster
from maintopt.models.technicians.relaxation import SubproblemSolution
from maintopt.runtime.run import Run

METHOD = "Lagrangian prices on machine time, branching on the maintenance"
MAX_BRANCHINGS = 2000  # the LP keeps every column, and grows slow
MAX_SUGGESTED_PLANS = 8
RELATIVE_GAP = 1e-3  # between a leaf's bound and its LP, at which column generation ends


@dataclass(order=True)
class _Leaf:
    lower_bound: float
    number: int  # breaks ties
    solution: SubproblemSolution = field(compare=False)
    branches: list[AllowedNodes] = field(compare=False)  # none if it cannot be split, or need not be


def split_occurrence(mixture: Mixture, price_at_end: FloatArray, allowed: AllowedNodes) -> list[AllowedNodes]:
    """Two branches, in which one occurrence ends sooner or later than on average. Empty if all plans are alike.

    That occurrence is the one whose end differs most among the plans, in price. `price_at_end` is [plan, occurrence].
    """
    paths = mixture.paths
    weights = mixture.weights
    differs = np.ptp(paths, axis=0) > 0  # by occurrence, as are the two spreads
    if not differs.any():
        return []
    price_spread = weights @ np.abs(price_at_end - weights @ price_at_end)
    node_spread = weights @ np.abs(paths - weights @ paths)  # only to break ties
    k = int(np.where(differs, price_spread + 1e-9 * node_spread, -1).argmax())

    nodes = paths[:, k]
    first_later_node = np.clip(int(weights @ nodes) + 1, nodes.min() + 1, nodes.max())  # each branch loses a plan
    sooner = allowed.copy()
    sooner.stop[k] = first_later_node
    later = allowed.copy()
    later.first[k] = first_later_node
    return [sooner, later]


def _branches(master: RestrictedMaster, solution: SubproblemSolution, allowed: AllowedNodes) -> list[AllowedNodes]:
    relaxation = master.relaxation
    mixture = master.mixture()
    if len(mixture.paths) < 2 or relaxation.graph is None:
        return []
    ends = relaxation.graph.nodes.select(mixture.paths).earliest_end(relaxation.graph_data)
    price_at_end = np.interp(ends, solution.multipliers.breakpoints, solution.multipliers.price)
    return split_occurrence(mixture, price_at_end, allowed)


def branch_and_price(master: RestrictedMaster, root: SubproblemSolution, hint: Hint, run: Run[Schedule]) -> None:
    """`root` is the best solution that the master has just found, and `hint` holds its multipliers."""
    ledger = run.ledger
    graph = master.relaxation.graph
    assert graph is not None
    numbers = itertools.count()
    leaves = [_Leaf(root.lower_bound, next(numbers), root, _branches(master, root, graph.allowed))]
    for _ in range(MAX_BRANCHINGS):
        if run.over() or not leaves[0].branches:
            return
        parent = heapq.heappop(leaves)
        for allowed in parent.branches:
            master.restrict_to(allowed)
            solution = master.generate_columns(parent.solution.multipliers, run, RELATIVE_GAP, cutoff=ledger.target())
            branches = _branches(master, solution, allowed) if solution.lower_bound < ledger.target() else []
            lower_bound = max(parent.lower_bound, solution.lower_bound)
            heapq.heappush(leaves, _Leaf(lower_bound, next(numbers), solution, branches))
        ledger.raise_bound(max(leaves[0].lower_bound, 0.0), METHOD)

        best = [leaf.solution for leaf in heapq.nsmallest(MAX_SUGGESTED_PLANS, leaves)]
        plans = tuple(solution.maintenance.suggestion() for solution in best if solution.lower_bound < math.inf)
        ledger.advise(hint._replace(plans=plans))

"""Column generation over blocks. The master covers each job and caps each machine's load.

The bound never comes from the master, which lacks columns. For any prizes, give each machine the weight at which no
block earns more than it weighs; then makespan ≥ (Σ prizes - Σ weight × maintenance) / Σ weights. That holds at any time.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from maintopt.instances.blocks import Blocks
from maintopt.instances.deterioration.arrays import Shop
from maintopt.models import backend, highs
from maintopt.models.deterioration.pricing import best_ratio, disjoint_blocks, make_hull
from maintopt.models.program import Array, Builder, Program
from maintopt.runtime.run import Run

Column = tuple[int, tuple[int, ...]]  # a machine, and jobs in their best order there
METHOD = "column generation over blocks"


class Duals(NamedTuple):
    """The weights sum to 1, and no block's prizes exceed its weighted length."""

    bound: float
    prize: Array
    weight: Array


def length(shop: Shop, column: Column) -> float:
    """With one maintenance."""
    k, time = column[0], 0.0
    for job in reversed(column[1]):
        time = shop.duration[k, job] + shop.factor[k, job] * time
    return float(time + shop.maintenance[k])


def columns_of(shop: Shop, plan: Blocks) -> list[Column]:
    return [(k, tuple(sorted(block, key=shop.rank[k].__getitem__))) for k, own in enumerate(plan) for block in own]


def master(shop: Shop, columns: Iterable[Column], *, integer: bool, longest: float = math.inf) -> Program:
    """Variable 0 is the makespan. The rows are the jobs, then the machines."""
    builder = Builder()
    makespan = builder.variable(1, 0, longest)
    covering: list[list[tuple[int, float]]] = [[] for _ in shop.order[0]]
    loading = [[(makespan, -1.0)] for _ in shop.order]
    for column in columns:
        variable = builder.variable(upper=1 if integer else math.inf, integer=integer)
        loading[column[0]].append((variable, length(shop, column)))
        for job in column[1]:
            covering[job].append((variable, 1))
    for terms in covering:
        builder.row(terms, 1, 1 if integer else math.inf)
    for terms, maintenance in zip(loading, shop.maintenance, strict=True):
        builder.row(terms, upper=maintenance)  # no maintenance follows the last block
    return builder.program()


class Generation:
    def __init__(self, shop: Shop, start: list[Column], run: Run) -> None:
        self.shop, self.run, self.hull = shop, run, make_hull(shop.order.shape[1])
        self.rng = np.random.default_rng(0)
        singles = [(int(k), (j,)) for j, k in enumerate((shop.duration + shop.maintenance[:, None]).argmin(axis=0))]
        self.columns = dict.fromkeys([*start, *singles])
        machines = len(shop.order)
        self.best = Duals(-float(shop.maintenance.mean()), np.zeros(len(singles)), np.full(machines, 1 / machines))
        self.judge(shop.duration.min(axis=0), np.ones(machines))

    def judge(self, prize: Array, weight: Array) -> None:
        """Turn any prizes into a true bound, and keep the best."""
        shop = self.shop
        weight = np.array([best_ratio(shop, self.hull, k, prize, 0.9 * w) for k, w in enumerate(weight)])
        if 0 < (total := weight.sum()) < math.inf:
            bound = float(prize.sum() - weight @ shop.maintenance) / total
            if bound > self.best.bound:
                self.best = Duals(bound, prize / total, weight / total)
                self.run.ledger.raise_bound(bound * (1 - 1e-12), METHOD)

    def price(self, prize: Array, weight: Array) -> list[Column]:
        jobs, machine = np.zeros((2, len(prize)), np.int64)
        count = disjoint_blocks(
            self.shop, self.hull, prize.copy(), weight, self.rng.permutation(len(weight)), jobs, machine
        )
        firsts = np.flatnonzero(machine[:count] >= 0)
        blocks = np.split(jobs[:count], firsts[1:])
        found = [(int(machine[i]), tuple(block.tolist())) for i, block in zip(firsts, blocks, strict=False)]
        new = [column for column in found if column not in self.columns]
        self.columns |= dict.fromkeys(new)
        return new

    def converge(self) -> None:
        shop, jobs = self.shop, len(self.best.prize)
        run = self.run.within(self.run.left() / 2) if self.run.cross_check else self.run
        lp = highs.load(master(shop, self.columns, integer=False), simplex_strategy=4)
        while not run.over():
            if (solved := highs.solve_again(lp, run.left())) is None:
                break
            value, duals = solved
            prize, weight = duals[:jobs].clip(0), (-duals[jobs:]).clip(0)
            new: list[Column] = []
            # The master's duals swing wildly. Points between them and the best so far give better blocks and bounds.
            for share in (0.1, 0.3, 0.6, 1.0):
                point = share * prize + (1 - share) * self.best.prize, share * weight + (1 - share) * self.best.weight
                self.judge(*point)
                new += self.price(*point) if len(new) < jobs / 3 else []
            if not new or value - self.best.bound < 1e-5 * value:
                break
            highs.add_columns(lp, [(0, [*own, jobs + k], [*[1] * len(own), length(shop, (k, own))]) for k, own in new])
        backend.cross_check_master(lp, self.best.bound, self.run)

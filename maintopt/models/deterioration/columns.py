"""A lower bound by column generation over blocks. The master LP covers each job, and keeps each load within the makespan.

The bound is never the master's value, since the master lacks columns. It is a Lagrangian bound, and holds at any time:
take any prices for the jobs, and give each machine a weight at which no block has a negative reduced cost. Then

    makespan ≥ (Σ prices - Σ weight × maintenance time) / Σ weights.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray
from maintopt.instances.blocks import Plan, Schedule
from maintopt.instances.deterioration.arrays import ProblemData
from maintopt.models import backend, highs
from maintopt.models.deterioration.hull import new_hull
from maintopt.models.deterioration.pricing import Column, best_ratio, solve_subproblems
from maintopt.models.program import Builder, Program
from maintopt.runtime.run import Run

METHOD = "column generation over blocks"
# The master's duals swing widely. Mixed with the best multipliers so far, in these shares, they give better blocks and bounds.
NEW_DUALS_SHARES = (0.1, 0.3, 0.6, 1.0)
JOBS_PER_NEW_COLUMN = 3  # a round stops pricing once it has a new column for every so many jobs
LEAST_WEIGHT_SHARE = 0.9  # a weight is sought from this share of its guess upwards, which keeps the hulls small
CONVERGED_GAP = 1e-5  # relative, between the master's value and the bound
ROUNDING_MARGIN = 1e-12  # relative, taken off the bound
PRIMAL_SIMPLEX = 4  # HiGHS's code for it; new columns leave the last basis primal feasible


class Multipliers(NamedTuple):
    """The weights add up to 1, and no block has a negative reduced cost."""

    lower_bound: float
    price: FloatArray  # [job]
    weight: FloatArray  # [machine]


def column_time(data: ProblemData, column: Column) -> float:
    """With one maintenance."""
    time = 0.0
    for job in reversed(column.jobs):
        time = data.duration[column.machine, job] + data.factor[column.machine, job] * time
    return float(time + data.maintenance_time[column.machine])


def columns_of(data: ProblemData, plan: Plan) -> list[Column]:
    """The blocks that are not empty, each in its best order."""
    columns = []
    for machine, blocks in enumerate(plan):
        for block in blocks:
            if block:
                in_best_order = sorted(block, key=data.rank[machine].__getitem__)
                columns.append(Column(machine=machine, jobs=tuple(in_best_order)))
    return columns


def build_master(
    data: ProblemData, columns: Iterable[Column], *, integer: bool, most_makespan: float = math.inf
) -> Program:
    """The variables are the makespan and then the columns. The rows are the jobs and then the machines."""
    builder = Builder()
    upper = 1 if integer else math.inf  # the LP covers, so that its prices are not negative; the MILP partitions
    makespan = builder.variable(cost=1, lower=0, upper=most_makespan)
    job_rows: list[list[tuple[int, float]]] = [[] for _ in range(data.num_jobs)]
    machine_rows = [[(makespan, -1.0)] for _ in range(data.num_machines)]
    for column in columns:
        variable = builder.variable(upper=upper, integer=integer)
        machine_rows[column.machine].append((variable, column_time(data, column)))
        for job in column.jobs:
            job_rows[job].append((variable, 1))

    for terms in job_rows:
        builder.row(terms, lower=1, upper=upper)
    for terms, maintenance_time in zip(machine_rows, data.maintenance_time, strict=True):
        builder.row(terms, upper=maintenance_time)  # no maintenance follows the last block
    return builder.program()


class ColumnGeneration:
    """Each better bound goes to the run's ledger, and `best` holds its multipliers."""

    def __init__(self, data: ProblemData, first_columns: list[Column], run: Run[Schedule]) -> None:
        self.data = data
        self.run = run
        self.hull = new_hull(data.num_jobs)
        self.rng = np.random.default_rng(0)

        # A block for each job alone makes the master feasible. The dict serves as a set that keeps its order.
        best_machine = (data.duration + data.maintenance_time[:, None]).argmin(axis=0).tolist()
        single_jobs = [Column(machine=machine, jobs=(job,)) for job, machine in enumerate(best_machine)]
        self.columns = dict.fromkeys(first_columns + single_jobs)

        self.best = Multipliers(
            lower_bound=-float(data.maintenance_time.mean()),
            price=np.zeros(data.num_jobs),
            weight=np.full(data.num_machines, 1 / data.num_machines),
        )
        self.update_bound(price=data.duration.min(axis=0), guessed_weight=np.ones(data.num_machines))

    def update_bound(self, price: FloatArray, guessed_weight: FloatArray) -> None:
        """Turn any prices into a true bound, and keep it if it is the best."""
        data = self.data
        least_weight = LEAST_WEIGHT_SHARE * guessed_weight
        weight = np.array([best_ratio(data, self.hull, k, price, least) for k, least in enumerate(least_weight)])
        total_weight = weight.sum()
        if not 0 < total_weight < math.inf:
            return
        lower_bound = float(price.sum() - weight @ data.maintenance_time) / total_weight
        if lower_bound > self.best.lower_bound:
            self.best = Multipliers(lower_bound=lower_bound, price=price / total_weight, weight=weight / total_weight)
            self.run.ledger.raise_bound(lower_bound * (1 - ROUNDING_MARGIN), METHOD)

    def _find_new_columns(self, price: FloatArray, weight: FloatArray) -> list[Column]:
        turns = self.rng.permutation(self.data.num_machines)
        found = solve_subproblems(self.data, self.hull, price, weight, turns)
        new_columns = [column for column in found if column not in self.columns]
        self.columns |= dict.fromkeys(new_columns)
        return new_columns

    def _price_round(self, duals: FloatArray) -> list[Column]:
        """Update the bound from the master's duals, and return new columns."""
        num_jobs = self.data.num_jobs
        master_price = duals[:num_jobs].clip(0)
        master_weight = (-duals[num_jobs:]).clip(0)
        new_columns: list[Column] = []
        for share in NEW_DUALS_SHARES:
            price = share * master_price + (1 - share) * self.best.price
            weight = share * master_weight + (1 - share) * self.best.weight
            self.update_bound(price, weight)
            if len(new_columns) < num_jobs / JOBS_PER_NEW_COLUMN:
                new_columns += self._find_new_columns(price, weight)
        return new_columns

    def _as_master_column(self, column: Column) -> tuple[float, list[int], list[float]]:
        """Its cost, the rows that it stands in, and its coefficients there."""
        rows = [*column.jobs, self.data.num_jobs + column.machine]
        coefficients = [1.0] * len(column.jobs) + [column_time(self.data, column)]
        return 0.0, rows, coefficients

    def converge(self) -> None:
        """Go on until the bound meets the master's value, or the run is over."""
        run = self.run
        if run.cross_check:  # leave half the time for that
            run = run.within(run.left() / 2)
        master = highs.load(build_master(self.data, self.columns, integer=False), simplex_strategy=PRIMAL_SIMPLEX)
        while not run.over():
            solution = highs.solve_again(master, run.left())
            if solution is None:
                break
            value, duals = solution
            new_columns = self._price_round(duals)
            if not new_columns or value - self.best.lower_bound < CONVERGED_GAP * value:
                break
            highs.add_columns(master, [self._as_master_column(column) for column in new_columns])
        backend.cross_check_master(master, self.best.lower_bound, self.run)

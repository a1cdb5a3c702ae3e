"""The exact method: set partitioning decides whether all machines can end by a deadline, and deadlines close the gap.

1. A machine's set of jobs must nearly fill it, or the others could not do the rest. So all such sets can be listed.
2. Column generation gives each job a price. Each machine has a dearest set that ends in time, and the *budget* is by how
   much those sets together exceed the price of all jobs. A negative budget proves that the deadline is too early.
3. A set's reduced cost is what it lacks of its machine's dearest. In any schedule that keeps the deadline, the reduced
   costs add up to exactly the budget. So a search among the sets within the budget decides the question.

Bounds and schedules go to the run's ledger.
"""

import math
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.blocks import to_schedule
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import ProblemData, to_arrays
from maintopt.models import highs
from maintopt.models.program import Builder
from maintopt.models.weibull import subsets
from maintopt.models.weibull.free_split import capacities
from maintopt.models.weibull.job_sets import NOT_TIMED, JobSets, TimedSets, keep_in_time, list_sets, set_prices
from maintopt.models.weibull.partition import NONE, Answer, Candidates, find_partition
from maintopt.runtime.optimality import optimality_tolerance
from maintopt.runtime.run import Run

METHOD = "set partitioning over machine schedules"

MOST_TIMED_SETS = 120_000_000  # pairs of set and machine; each takes 8 bytes
FEW_SETS = 2**12  # so few are searched sooner than better prices are found
MOST_PRICING_ROUNDS = 200
COLUMNS_PER_ROUND = 5  # for each machine
SHORTLIST_SIZES = (50, 2000)  # sorting all sets by price is slow, and one of the dearest usually ends in time
NEW_DUALS_WEIGHT = 0.25  # the master's duals swing widely, so they are mixed with the best prices so far
NEAR_ENOUGH = 1.05  # pricing stops once the budget is within this factor of the least that the master allows
PRICE_TOLERANCE = 1e-10  # the prices add up to about 1

FIRST_EFFORT = 200_000_000  # candidates that one search may look at
EFFORT_PER_CANDIDATE = 2000  # a search with less than this is hopeless, and is not begun
LEAST_STEP = 1e-3  # as a share of the gap


class _WorkRange(NamedTuple):
    """What each machine must and can do, if all are to keep a deadline."""

    least: FloatArray  # [machine]
    most: FloatArray  # [machine]


class SubproblemSolution(NamedTuple):
    """One machine's dearest sets that end in time."""

    best_price: float  # -inf if there is none
    indices: IntArray


class _MasterSolution(NamedTuple):
    duals: FloatArray  # [job]
    coverage: float  # how many times over the columns can cover all jobs


def earlier_twins(data: ProblemData) -> IntArray:
    """For each machine, the nearest one before it that is just like it, or NONE."""
    kinds = zip(data.shape, data.scale, data.maintenance_time, data.mean_repair_time, data.initial_age, strict=True)
    latest_of_kind: dict[tuple[float, ...], int] = {}
    twins = []
    for machine, kind in enumerate(kinds):
        twins.append(latest_of_kind.get(kind, NONE))
        latest_of_kind[kind] = machine
    return np.array(twins, np.int64)


class SetPartitioning:
    """Decides one deadline after another. The sets, their ends, the columns and the prices carry over to the next."""

    def __init__(self, instance: Weibull, run: Run[Schedule]) -> None:
        self.instance = instance
        self.run = run
        self.data = to_arrays(instance)
        self.machines = range(self.data.num_machines)
        self.tables = subsets.new_tables(self.data)
        self.price = self.data.duration / max(self.data.duration.sum(), 1e-300)
        self.listed_deadline = -math.inf  # the sets serve any deadline up to this one
        self._adopt(JobSets(job_set=np.zeros(0, np.int64), work=np.zeros(0)))

    def _adopt(self, sets: JobSets) -> None:
        self.sets = sets
        self.timed = [TimedSets(job_set=sets.job_set, end=np.full(len(sets.work), NOT_TIMED)) for _ in self.machines]
        self.columns: list[set[int]] = [set() for _ in self.machines]  # the master's, as indices of sets

    def _work_range(self, deadline: float) -> _WorkRange:
        most = capacities(self.data, deadline - self.data.release.min())
        spare_capacity = most.sum() - self.data.duration.sum()
        rounding = 1e-9 * deadline
        return _WorkRange(least=most - spare_capacity - rounding, most=most)

    def prepare(self, deadline: float) -> bool:
        """List the sets that a deadline needs, unless they are listed already. False if they are too many."""
        if deadline <= self.listed_deadline:
            return True
        work = self._work_range(deadline)
        sets = list_sets(self.data.duration, work.least.min(), work.most.max(), MOST_TIMED_SETS // len(self.machines))
        if sets is None:
            return False
        self._adopt(sets)
        self.listed_deadline = deadline
        return True

    def _spans(self, deadline: float) -> list[slice]:
        """For each machine, the indices of the sets whose work suits it."""
        work = self._work_range(deadline)
        starts = np.searchsorted(self.sets.work, work.least, side="left")
        stops = np.searchsorted(self.sets.work, work.most, side="right")
        return [slice(start, max(start, stop)) for start, stop in zip(starts, stops, strict=True)]

    def _in_time(self, machine: int, indices: IntArray, deadline: float, enough: int) -> IntArray:
        num_kept = keep_in_time(self.data, self.tables, machine, self.timed[machine], indices, deadline, enough)
        return indices[:num_kept]

    def _solve_subproblem(self, machine: int, span: slice, price: FloatArray, deadline: float) -> SubproblemSolution:
        """Timing a set is slow, so sets are timed from the dearest down, and only until a few end in time."""
        prices = set_prices(self.sets.job_set[span], price)
        prices[self.timed[machine].end[span] > deadline] = -math.inf
        for size in (*SHORTLIST_SIZES, len(prices)):
            shortlist = np.argpartition(-prices, size - 1)[:size] if size < len(prices) else np.arange(len(prices))
            dearest_first = shortlist[np.argsort(-prices[shortlist])]
            indices = self._in_time(machine, span.start + dearest_first, deadline, COLUMNS_PER_ROUND)
            if len(indices):
                return SubproblemSolution(best_price=float(prices[indices[0] - span.start]), indices=indices)
        return SubproblemSolution(best_price=-math.inf, indices=np.zeros(0, np.int64))

    def _solve_master(self, deadline: float) -> _MasterSolution:
        """The LP that covers all jobs as many times over as it can, with one set for each machine."""
        builder = Builder()
        coverage = builder.variable(cost=-1, lower=0, upper=2)
        job_rows = [[(coverage, -1.0)] for _ in range(self.data.num_jobs)]
        machine_rows: list[list[tuple[int, float]]] = [[] for _ in self.machines]
        for machine in self.machines:
            for index in sorted(self.columns[machine]):
                if self.timed[machine].end[index] > deadline:
                    continue
                variable = builder.variable(upper=math.inf)
                machine_rows[machine].append((variable, 1.0))
                job_set = int(self.sets.job_set[index])
                for job, terms in enumerate(job_rows):
                    if (job_set >> job) & 1:
                        terms.append((variable, 1.0))
        for terms in job_rows:
            builder.row(terms, lower=0)
        for terms in machine_rows:
            builder.row(terms, upper=1)

        outcome = highs.solve(builder.program(), self.run.left())
        if outcome.duals is None:
            return _MasterSolution(duals=self.price, coverage=math.inf)
        return _MasterSolution(duals=outcome.duals[: len(job_rows)].clip(0), coverage=-outcome.objective)

    def decide(self, deadline: float, effort: int) -> Answer:
        """Whether some schedule keeps a deadline that has been prepared for. One that is found is submitted."""
        spans = self._spans(deadline)
        budget = math.inf
        best_prices: list[float] = []
        trial_price = self.price
        coverage = 0.0
        for _ in range(MOST_PRICING_ROUNDS):
            solutions = [self._solve_subproblem(k, spans[k], trial_price, deadline) for k in self.machines]
            trial_best_prices = [solution.best_price for solution in solutions]
            trial_budget = sum(trial_best_prices) - trial_price.sum()
            if trial_budget < budget:
                budget = trial_budget
                best_prices = trial_best_prices
                self.price = trial_price
            if budget < -PRICE_TOLERANCE:
                return Answer.IMPOSSIBLE
            if self.run.over():
                return Answer.UNDECIDED
            if budget <= NEAR_ENOUGH * (coverage - 1) + 1e-9 or len(self.sets.work) <= FEW_SETS:
                break

            for columns, solution in zip(self.columns, solutions, strict=True):
                columns.update(solution.indices.tolist())
            master = self._solve_master(deadline)
            coverage = master.coverage
            trial_price = self.price
            if master.duals.any():
                trial_price = (1 - NEW_DUALS_WEIGHT) * self.price + NEW_DUALS_WEIGHT * master.duals

        budget += PRICE_TOLERANCE
        candidates = self._candidates(spans, best_prices, budget, deadline, effort / EFFORT_PER_CANDIDATE)
        if candidates is None:
            return Answer.UNDECIDED
        return self._search(candidates, budget, effort)

    def _candidates(
        self, spans: list[slice], best_prices: list[float], budget: float, deadline: float, most: float
    ) -> Candidates | None:
        """The sets that are within the budget and end in time. None if more than `most` would have to be timed."""
        affordable = []
        for span, best_price in zip(spans, best_prices, strict=True):
            reduced_costs = best_price - set_prices(self.sets.job_set[span], self.price)
            affordable.append(span.start + np.flatnonzero(reduced_costs <= budget))
        if sum(len(indices) for indices in affordable) > most:
            return None

        in_time = [self._in_time(k, indices, deadline, len(indices)) for k, indices in enumerate(affordable)]
        job_set = self.sets.job_set[np.concatenate(in_time)]
        machine = np.repeat(np.arange(len(in_time)), [len(indices) for indices in in_time])
        reduced_cost = np.array(best_prices)[machine] - set_prices(job_set, self.price)
        order = np.argsort(reduced_cost, kind="stable")
        return Candidates(job_set=job_set[order], machine=machine[order], reduced_cost=reduced_cost[order])

    def _search(self, candidates: Candidates, budget: float, effort: int) -> Answer:
        partition = find_partition(candidates, earlier_twins(self.data), self.data.num_jobs, budget, effort)
        if partition.answer != Answer.FOUND:
            return partition.answer
        if any(job_set.bit_count() > subsets.MOST_JOBS for job_set in partition.job_sets):
            return Answer.UNDECIDED  # that set was let in without being timed
        plan = [subsets.best_blocks(self.data, k, job_set) for k, job_set in enumerate(partition.job_sets)]
        self.run.submit(to_schedule(self.instance, plan))
        return Answer.FOUND


def close_gap(instance: Weibull, lower_bound: float, run: Run[Schedule]) -> None:
    """Try a deadline just below the incumbent's makespan. Where that is too hard, work up to it from the bound."""
    partitioning = SetPartitioning(instance, run)
    ledger = run.ledger
    kept_deadline = math.inf  # the earliest that a schedule is known to keep
    step = 1.0  # the share of the gap by which the next deadline lies above the bound
    effort = FIRST_EFFORT
    while not run.over() and step > LEAST_STEP and ledger.target() < math.inf:
        upper_bound = min(kept_deadline, ledger.target())
        tolerance = optimality_tolerance(upper_bound)
        # A full step ends half a tolerance below the upper bound, so a gap of little more than that is closed.
        if upper_bound - lower_bound <= 0.6 * tolerance:
            return
        deadline = lower_bound + step * (upper_bound - 0.5 * tolerance - lower_bound)
        if not partitioning.prepare(deadline):
            step /= 4
            continue

        answer = partitioning.decide(deadline, effort)
        if answer == Answer.IMPOSSIBLE:
            lower_bound = deadline
            ledger.raise_bound(lower_bound, METHOD)
            step = min(1.0, 1.5 * step)
        elif answer == Answer.FOUND:
            kept_deadline = deadline
            if run.takes_schedules:  # the ledger has the schedule's own makespan, which should be the next upper bound
                kept_deadline += 0.5 * optimality_tolerance(deadline)
            step = 0.5 if step == 1 else 1.0  # bisection and tries for a proof take turns
        else:
            step /= 2
            effort = int(1.5 * effort)

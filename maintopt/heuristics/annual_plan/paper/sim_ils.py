"""The paper's simheuristic (its Algorithm 5): iterated local search, with the cheaper orders judged by simulation.

Every order meets the same samples, so that a difference in cost is not a difference in luck.
"""

from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from maintopt.heuristics.annual_plan.paper.dispatch import best_rule
from maintopt.heuristics.annual_plan.paper.ils import IlsParameters, iterate, steps_of
from maintopt.heuristics.annual_plan.paper.jpa import Decoder
from maintopt.heuristics.annual_plan.paper.sampling import Draws, ReplanSampler
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.uncertainty import TRAINING
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.runtime.run import Run

STEPS_FOR_A_SET_OF_SAMPLES = 25  # of promotion; with the same ones for longer, the order would come to fit them alone
CHANCE_OF_A_RANDOM_PLACE = 0.7  # for promoted jobs; otherwise they go to the front
SAMPLES_IN_A_BATCH = 10  # for each worker
ORDERS_TO_LEAVE_TIME_FOR = 4  # in the deep simulation


class SimIlsParameters(IlsParameters, Protocol):
    @property
    def deviation(self) -> float: ...
    @property
    def n_fast(self) -> int: ...
    @property
    def n_deep(self) -> int: ...
    @property
    def promote(self) -> bool: ...


class _Candidate(NamedTuple):
    expected_cost: float
    order: IntArray


class _Simheuristic:
    def __init__(self, instance: AnnualPlan, run: Run[Schedule], parameters: SimIlsParameters) -> None:
        data = problem_data(instance)
        inverted = parameters.jpa == "inverted"
        self._run = run
        self._parameters = parameters
        self.decoder = Decoder(data, run.workers, inverted=inverted)
        self._sampler = ReplanSampler(
            data, run.workers, Draws(parameters.deviation, run.seed, TRAINING), inverted=inverted
        )
        self._elite: list[_Candidate] = []

    def _settle_on(self, candidate: _Candidate) -> None:
        self.decoder.offer(candidate.order, self._run, settles=True)
        details = {
            "expected_cost": candidate.expected_cost,
            "deviation": self._parameters.deviation,
            "policy": "replan",
        }
        self._run.ledger.details |= details

    def _add_to_elite(self, candidate: _Candidate) -> None:
        self._elite.append(candidate)
        self._settle_on(candidate)

    def accept(self, order: IntArray) -> bool:
        """The fast simulation: an order joins the elite if it beats the last that did."""
        costs = self._sampler.costs(order, range(self._parameters.n_fast), self._run.over)
        if self._elite and (len(costs) < self._parameters.n_fast or costs.mean() >= self._elite[-1].expected_cost):
            return False
        self._add_to_elite(_Candidate(float(costs.mean()), order))
        return True

    def promote(self, run: Run[Schedule]) -> None:
        """Our addition: jobs that the samples often lose move up the order, wherever that lowers the expected cost.

        The paper simulates only orders that are cheaper at the planned durations, so it stalls once that cost is optimal.
        """
        parameters = self._parameters
        rng = np.random.default_rng(run.seed)
        order = self._elite[-1].order
        best = None
        losses = np.zeros(0)  # by place in the order
        cost_to_beat = np.inf
        failures = 0
        for step in steps_of(run):
            if run.over() or failures > parameters.ils_max * parameters.k_max:
                break
            set_number, step_in_set = divmod(step, STEPS_FOR_A_SET_OF_SAMPLES)
            first_sample = parameters.n_deep + parameters.n_fast * (1 + set_number)
            if step_in_set == 0:  # the order as it stands sets the mark
                cost_to_beat = np.inf
            trial = _promoted(order, losses, rng) if step_in_set > 0 and losses.any() else order
            self._sampler.take_outsourced()
            costs = self._sampler.costs(trial, range(first_sample, first_sample + parameters.n_fast), run.over)
            failures += 1
            if len(costs) == parameters.n_fast and costs.mean() < cost_to_beat - 1e-9:
                if cost_to_beat < np.inf:
                    failures = 0
                order = trial
                cost_to_beat = float(costs.mean())
                best = _Candidate(cost_to_beat, order)
                losses = self._losses()[order]
        if best is not None:
            self._add_to_elite(best)

    def _losses(self) -> FloatArray:
        """By job, in the last samples. One that is nearly always lost counts for little, since no order will help it."""
        share = self._sampler.take_outsourced() / self._parameters.n_fast
        penalty = np.where(self.decoder.is_placeable, self.decoder.data.jobs.penalty, 0)
        return share * (1.1 - share) * penalty

    def choose_by_deep_simulation(self) -> None:
        """It takes new samples, in batches, so that a time limit leaves every order with the same ones."""
        run = self._run
        parameters = self._parameters
        samples = range(parameters.n_fast, parameters.n_fast + parameters.n_deep)
        batch_size = SAMPLES_IN_A_BATCH * run.workers
        totals = np.zeros(len(self._elite))
        num_done = 0
        while num_done < len(samples):
            batch = samples[num_done : num_done + batch_size]
            costs = [self._sampler.costs(each.order, batch, run.over) for each in self._elite if not run.over()]
            if sum(map(len, costs)) < len(self._elite) * len(batch):
                break
            totals += np.sum(costs, axis=1)
            num_done += len(batch)
        if num_done >= min(parameters.n_fast, parameters.n_deep):
            self._settle_on(_Candidate(float(totals.min() / num_done), self._elite[int(totals.argmin())].order))


def _promoted(order: IntArray, losses: FloatArray, rng: np.random.Generator) -> IntArray:
    """With some jobs, drawn by their losses, moved up. Mostly that is one, and at most the root of their number."""
    count = int(len(order) ** (0.5 * rng.random() ** 2))
    moved = rng.choice(len(order), count, p=losses / losses.sum())
    shares_of_the_way = rng.random(count)
    if rng.random() >= CHANCE_OF_A_RANDOM_PLACE:
        shares_of_the_way[:] = 0
    place = np.arange(len(order), dtype=float)
    place[moved] *= shares_of_the_way - 1e-9  # just before the job that has that place
    return order[np.argsort(place, kind="stable")]


def sim_ils(instance: AnnualPlan, run: Run[Schedule], parameters: SimIlsParameters) -> None:
    method = _Simheuristic(instance, run, parameters)
    start = best_rule(method.decoder, run.within(run.left() / 2))
    began = run.ledger.now()
    method.accept(start)
    deep_seconds = (run.ledger.now() - began) * parameters.n_deep / parameters.n_fast

    searching = replace(run, deadline=run.deadline - min(run.left() / 3, ORDERS_TO_LEAVE_TIME_FOR * deep_seconds))
    iterating = searching.within(searching.left() / 2) if parameters.promote else searching
    iterate(method.decoder, iterating, parameters, start, method.accept)
    if parameters.promote:
        method.promote(searching)
    method.choose_by_deep_simulation()

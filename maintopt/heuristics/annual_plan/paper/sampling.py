"""The paper's stochastic cost: the priority order is decoded anew for each sample of the durations (its Algorithm 6)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from maintopt.heuristics.annual_plan.paper.jpa import decode, make_jpa_data, make_jpa_plan
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.placement import LEFT_OUT
from maintopt.instances.annual_plan.uncertainty import duration_factors
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.runtime.run import in_parallel

LEAST_SCALE = 10**6  # ticks in an hour: a drawn duration falls between the usual ones


@dataclass(frozen=True)
class Draws:
    """Which durations are drawn: see `duration_factors`."""

    deviation: float
    seed: int
    stream: int


class ReplanSampler:
    """Pinned jobs keep their planned durations."""

    def __init__(self, data: ProblemData, workers: int, draws: Draws, *, inverted: bool) -> None:
        self._data = data
        self._draws = draws
        self._inverted = inverted
        self._jpa_data = make_jpa_data(data, finer=max(1, LEAST_SCALE // data.axis.grid.scale))
        self._plans = [make_jpa_plan(data, self._jpa_data) for _ in range(workers)]
        self._outsourced = np.zeros((workers, data.num_jobs), np.int64)

    def take_outsourced(self) -> IntArray:
        """For each job, in how many samples it was outsourced since this was last called."""
        counts = self._outsourced.sum(axis=0)
        self._outsourced[:] = 0
        return counts

    def costs(self, order: IntArray, samples: range, should_stop: Callable[[], bool] = lambda: False) -> FloatArray:
        """The cost in each sample. After `should_stop`, in those that were reached: at least one."""
        draws = self._draws
        costs = np.full(len(samples), np.nan)

        def decode_share(worker: int) -> None:
            plan = self._plans[worker]
            for index in range(worker, len(samples), len(self._plans)):
                factors = duration_factors(
                    self._data.num_jobs, draws.deviation, draws.seed, draws.stream, samples[index]
                )
                sample = self._jpa_data._replace(duration=np.rint(self._jpa_data.duration * factors).astype(np.int64))
                costs[index] = self._data.sunk_cost + decode(sample, plan, order, self._inverted, np.inf)
                self._outsourced[worker, plan.team == LEFT_OUT] += 1
                if should_stop():
                    return

        in_parallel(decode_share, range(len(self._plans)))
        return costs[~np.isnan(costs)]

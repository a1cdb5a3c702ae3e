"""The paper's stochastic cost: the priority order is decoded anew for each sample of the durations (Algorithm 6)."""

from collections.abc import Callable

import numpy as np

from maintopt.heuristics.annual_plan.positioning import position
from maintopt.heuristics.annual_plan.timelines import clear, make_board, make_plant
from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.instances.annual_plan.uncertainty import TRAINING, duration_factors
from maintopt.runtime.jit import Array
from maintopt.runtime.run import in_parallel


class ReplanSampler:
    """Pinned jobs keep their planned durations. `outsourced` counts, for each job, the samples that left it out."""

    def __init__(
        self, ticks: Ticks, workers: int, deviation: float, seed: int, inverted: bool = True, stream: int = TRAINING
    ) -> None:
        self.ticks, self._inverted, self._draw = ticks, inverted, (deviation, seed, stream)
        plant, finer = make_plant(ticks), max(1, 10**6 // ticks.grid.scale)  # a drawn duration falls between ticks
        times = ("earliest", "latest", "duration", "horizon", "blocked")
        self._plant = plant._replace(**{field: getattr(plant, field) * finer for field in times})
        self._boards = [make_board(plant) for _ in range(workers)]
        self.outsourced = np.zeros((workers, len(ticks.penalty)), np.int64)

    def costs(self, order: Array, samples: range, stop: Callable[[], bool] = lambda: False) -> Array:
        """The cost in each sample. After `stop`, in those that were reached: at least one."""
        workers, costs = len(self._boards), np.full(len(samples), np.nan)

        def decode_share(worker: int) -> None:
            board = self._boards[worker]
            for i in range(worker, len(samples), workers):
                factors = duration_factors(len(board.team), *self._draw, samples[i])
                plant = self._plant._replace(duration=np.rint(self._plant.duration * factors).astype(np.int64))
                clear(plant, board)
                costs[i] = self.ticks.sunk + position(plant, board, order, self._inverted, np.inf)
                self.outsourced[worker] += board.team < 0
                if stop():
                    return

        in_parallel(decode_share, range(workers))
        return costs[~np.isnan(costs)]

"""The threads that make moves. They share one solution, each with its own part of the plan's time."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from maintopt.heuristics.annual_plan.moves.local_annealing import make_run_state
from maintopt.heuristics.annual_plan.moves.removed_jobs import MOST_REMOVED, make_move
from maintopt.heuristics.annual_plan.state import SearchState
from maintopt.instances.annual_plan.placement import LEFT_OUT
from maintopt.instances.array_types import IntArray
from maintopt.runtime.jit import random_state
from maintopt.runtime.run import in_parallel

FEWEST_JOBS_FOR_A_WORKER = 500
FEWEST_WINDOWS_FOR_A_WORKER = 2  # its part is at least so many typical windows long
ROUNDS_FOR_ONE_ALONE = 5  # in one round of so many, a single worker has the whole plan
SLOTS_IN_A_WORD = 64


class Worker:
    def __init__(self, state: SearchState, seed: int, number: int) -> None:
        self.move = make_move(state.slot_data, random_state(seed, 1 + number))
        self.run_state = make_run_state(state.slot_data)
        self.rng = np.random.default_rng([seed, number])
        self.chosen = np.zeros(MOST_REMOVED, np.int64)

    def own(self, jobs: IntArray) -> IntArray:
        """Those of the jobs that it may move in this round."""
        return jobs[self.move.space.owns[jobs] > 0]


class Workers:
    def __init__(self, state: SearchState, count: int, seed: int) -> None:
        self._state = state
        self._workers = [Worker(state, seed, number) for number in range(min(count, self._most_useful()))]
        self._num_rounds = 0

    def _most_useful(self) -> int:
        """A job moves only within its worker's part. Parts that are short beside the windows would hold it fast."""
        state = self._state
        if not len(state.movable):
            return 1
        windows = (state.slots.jobs.latest - state.slots.jobs.earliest)[state.movable]
        num_parts = int(state.slots.count / (FEWEST_WINDOWS_FOR_A_WORKER * max(float(np.median(windows)), 1)))
        return max(1, min(num_parts, state.data.num_jobs // FEWEST_JOBS_FOR_A_WORKER))

    def alone(self) -> Worker:
        """A worker that has the whole plan."""
        space = self._workers[0].move.space
        if tuple(space.span) != (0, self._state.slots.count) or len(self._workers) > 1:
            space.span[:] = 0, self._state.slots.count
            space.owns[:] = 1
        return self._workers[0]

    def together(self, most: int, work: Callable[[Worker], None]) -> None:
        """One round of work. Now and then one works alone, for the jobs that belong in another part than theirs."""
        self._num_rounds += 1
        workers = self._workers[:most]
        if len(workers) == 1 or self._num_rounds % ROUNDS_FOR_ONE_ALONE == 0:
            work(self.alone())
        else:
            self._share_out(workers)
            in_parallel(work, workers)

    @cached_property
    def _chain(self) -> IntArray:
        """A number for each job, the same for those that precedences link."""
        from scipy.sparse import coo_matrix
        from scipy.sparse.csgraph import connected_components

        arcs = self._state.data.precedences
        num_jobs = self._state.data.num_jobs
        if not len(arcs.predecessor):
            return np.arange(num_jobs)
        links = coo_matrix((np.ones(len(arcs.predecessor)), (arcs.predecessor, arcs.successor)), (num_jobs, num_jobs))
        return np.asarray(connected_components(links, directed=False)[1], np.int64)

    def _share_out(self, workers: list[Worker]) -> None:
        """Cut the time at whole words of bits. A chain belongs to a worker only if all of it lies in their part."""
        state = self._state
        jobs = state.slots.jobs
        positions = state.solution.positions
        num_slots = state.slots.count
        is_out = positions.start == LEFT_OUT
        somewhere = jobs.earliest + (state.rng.random(len(is_out)) * (jobs.latest - jobs.earliest)).astype(np.int64)
        start = np.where(is_out, somewhere, positions.start)
        end = np.where(is_out, somewhere, positions.end)

        shares = (np.arange(1, len(workers)) + state.rng.uniform(-0.5, 0.5)) / len(workers)
        cuts = np.quantile(start, shares).astype(np.int64).clip(0, num_slots) // SLOTS_IN_A_WORD * SLOTS_IN_A_WORD
        for worker, first, stop in zip(workers, [0, *cuts], [*cuts, num_slots], strict=True):
            is_outside = (start < first) | (start >= stop) | (end > stop)
            worker.move.space.owns[:] = np.bincount(self._chain, is_outside)[self._chain] == 0
            worker.move.space.span[:] = first, stop

"""Chooses the jobs for local annealing runs, and how patient each run is."""

import numpy as np

from maintopt.heuristics.annual_plan.context import SearchContext
from maintopt.heuristics.annual_plan.moves.local_annealing import LocalRun, RunResult, anneal_locally
from maintopt.heuristics.annual_plan.moves.slot_data import SlotData
from maintopt.heuristics.annual_plan.workers import Worker
from maintopt.instances.array_types import FloatArray, IntArray

SHORTEST_PATIENCE = 60  # moves
LONGEST_STRETCH = 400  # times that
MOVES_FOR_A_CALL = 10  # what starting a run counts for
# How the bound's opinion changes the odds that a costly job gets a run.
ODDS_IF_ADVISED = 3.0
ODDS_IF_NOT_ADVISED = 0.3


class LocalRuns:
    """It remembers how often each job's runs have failed. Its next is the more patient for it, and the less likely."""

    def __init__(self, search: SearchContext, slot_data: SlotData | None = None) -> None:
        self._search = search
        self._slot_data = slot_data or search.state.slot_data
        self._failures = np.zeros(search.state.data.num_jobs, np.int64)

    def run_once(self, worker: Worker, job: int, patience: int) -> RunResult:
        search = self._search
        run = LocalRun(job=job, patience=patience)
        return anneal_locally(self._slot_data, search.state.solution, worker.move, worker.run_state, run, search.halt)

    def draw_patience(self, worker: Worker, failures: int) -> int:
        """Mostly short, and now and then as long as all the failed runs together."""
        stretch = min(1 / (1 - worker.rng.random()), 1 + failures**2, LONGEST_STRETCH)
        return int(SHORTEST_PATIENCE * stretch * (1 + failures) ** 0.5)

    def round(self, costly: IntArray, odds: FloatArray, num_moves: int) -> None:
        """Runs of about so many moves by each worker. `odds` are by job."""

        def work(worker: Worker) -> None:
            own = worker.own(costly)
            if not len(own):
                return
            worker.run_state.costly.assign(own)
            chances = odds[own] / np.sqrt(1 + self._failures[own])
            moves_left = num_moves
            for job in worker.rng.choice(own, 1 + num_moves // SHORTEST_PATIENCE, p=chances / chances.sum()).tolist():
                if moves_left <= 0 or self._search.halt[0]:
                    return
                patience = min(self.draw_patience(worker, self._failures[job]), num_moves * 5)
                result = self.run_once(worker, job, patience)
                moves_left -= result.num_moves + MOVES_FOR_A_CALL
                self._failures[job] = 0 if result.gain > 0 else self._failures[job] + 1

        self._search.workers.together(self._search.run.free_workers(), work)
        self._search.num_moves += num_moves

    def improve_best(self, length: float) -> None:
        """Rounds on the best plan, of `length` moves in all."""
        search = self._search
        state = search.state
        state.restore(search.best)
        for num_moves in search.rounds(length):
            costly = state.costly_jobs(search.best)
            if not len(costly):
                return
            odds = np.ones(state.data.num_jobs)
            if (advice := search.advice()) is not None:
                odds = np.where(advice.job_cost < search.best.job_cost, ODDS_IF_ADVISED, ODDS_IF_NOT_ADVISED)
            self.round(costly, odds, num_moves)
            search.keep(state.snapshot())

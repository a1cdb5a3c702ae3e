"""Simulated annealing with reheating, for any problem that supplies a `Walker`.

The search runs in cycles. Each cools from hot to cold, and is longer than the one before, so that there is a good schedule
whenever the search is stopped. The last cycle is fitted to end with the run. Each worker has a walker of its own, and
every better schedule goes to the run's ledger.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from maintopt.instances.base import AnySchedule
from maintopt.runtime.run import Pace, Run, in_parallel

LEAST_SECONDS = 0.25  # of search, even where loading the kernels has used up the time limit
LEAST_SLICES = 20  # in a cycle; the temperature changes only between two slices
COOLING_SHARE = 0.98  # of the last cycle's estimated moves, so that it is cold a little before the run ends
REST_SECONDS = 0.02  # between two looks at whether the prover still needs every core


class Walker(Protocol[AnySchedule]):
    """One annealing chain: a current solution, and the best that it has seen."""

    def walk(self, moves: int, progress: float) -> None:
        """Try some moves. `progress` runs from 0, hot, to 1, cold."""

    def best(self) -> float:
        """The lowest objective seen; inf while no valid schedule has been."""

    def snapshot(self) -> Callable[[], AnySchedule]:
        """A function that builds the best schedule so far, however the walk goes on."""

    def load(self, schedule: AnySchedule) -> None:
        """Go on from a valid schedule."""


def cooled(hot: float, cold: float, progress: float) -> float:
    """Geometric cooling: `hot` at a progress of 0, and `cold` at 1."""
    return hot * (cold / hot) ** progress


class Cycles:
    """Where the search stands in its cycles. Lengths are in moves, and `moves_left` is None until it can be estimated."""

    def __init__(self, first_length: int, growth: float, finale: float) -> None:
        self.growth = growth
        self.finale = finale
        self.number = 0
        self.first_move = 0
        self.length = float(first_length)
        self.is_last = False

    def is_complete(self, moves_done: int) -> bool:
        return not self.is_last and moves_done - self.first_move >= self.length

    def start_next(self, moves_done: int, moves_left: float | None) -> None:
        """The new cycle is the last if another would not fit after it, or would get less than `finale` of the run."""
        self.number += 1
        self.first_move = moves_done
        self.length *= self.growth
        if moves_left:
            needed_for_finale = self.finale * self.growth * (moves_left + moves_done)
            self.is_last = moves_left < max(self._length_with_next(), needed_for_finale)

    def advance(self, moves_done: int, moves_left: float | None, slice_moves: int) -> float:
        """The progress, from 0 to 1, at which to make the next slice of moves."""
        spent = moves_done - self.first_move
        if moves_left is None:
            return min(spent / self.length, 1.0)

        # The first cycle begins before the speed is known, so only now can it turn out to be the only one.
        available = spent + moves_left
        needed = self._length_with_next() if self.number == 0 else self.length
        ends_with_run = self.is_last or available < needed
        if not ends_with_run:
            return min(spent / self.length, 1.0)

        if spent + slice_moves >= self.length:
            self.is_last = True
        return min(spent / (COOLING_SHARE * available + 1), 1.0)

    def _length_with_next(self) -> float:
        return (1 + self.growth) * self.length


class _Speedometer:
    """A moving average of the moves that a walker makes in a second."""

    NEW_WEIGHT = 0.3
    # The first slices are too short to time. Measuring begins after so many moves, or with a slice that takes so long.
    WARM_UP_MOVES = 500
    TELLING_SECONDS = 0.02

    def __init__(self) -> None:
        self.moves_per_second: float | None = None

    def record(self, moves: int, seconds: float, moves_before: int) -> None:
        measured = moves / max(seconds, 1e-6)
        if self.moves_per_second is not None:
            self.moves_per_second = (1 - self.NEW_WEIGHT) * self.moves_per_second + self.NEW_WEIGHT * measured
        elif moves_before > self.WARM_UP_MOVES or seconds > self.TELLING_SECONDS:
            self.moves_per_second = measured

    def moves_left(self, run: Run[AnySchedule], moves_done: int) -> float | None:
        if run.iterations is not None:
            return run.iterations - moves_done
        if self.moves_per_second is None:
            return None
        return run.left() * self.moves_per_second


def _with_time_to_search(run: Run[AnySchedule]) -> Run[AnySchedule]:
    """Loading the kernels can use up a limit of a second. A limit may be passed a little, which leaves a moment."""
    wanted = run.ledger.now() + LEAST_SECONDS
    allowed = run.deadline + 2 * LEAST_SECONDS
    return replace(run, deadline=max(run.deadline, min(wanted, allowed)))


def _load_incumbent(run: Run[AnySchedule], walkers: list[Walker[AnySchedule]]) -> None:
    _, incumbent = run.ledger.best()
    if incumbent is not None:
        for walker in walkers:
            walker.load(incumbent)


def _walkers_to_restart(cycles: Cycles, walkers: list[Walker[AnySchedule]]) -> list[Walker[AnySchedule]]:
    """Those that begin this cycle from the incumbent. The others go on from where they are, which keeps them diverse."""
    if cycles.is_last and cycles.finale > 0:
        return walkers
    if cycles.number % 2 == 1:
        return walkers[:1]
    return []


def _walk(walker: Walker[AnySchedule], moves: int, progress: float) -> None:
    walker.walk(moves, progress)


def anneal(
    run: Run[AnySchedule],
    make_walker: Callable[[int], Walker[AnySchedule]],
    shortest: int,
    growth: float = 2.0,
    finale: float = 0.0,
    longest_slice: int = 20_000,
) -> None:
    """Anneal until the run is over. `make_walker` is given each worker's number.

    The first cycle has `shortest` moves, and each later one `growth` times those of the one before. With a `finale`, the
    last cycle takes at least that share of the run, and all walkers begin it from the incumbent. `longest_slice` limits
    the moves between two looks at the clock, until the run has shown how quick they are.
    """
    ledger = run.ledger
    walkers = [make_walker(number) for number in range(run.workers)]
    _load_incumbent(run, walkers[:1])
    ledger.offer(walkers[0].best(), walkers[0].snapshot())

    run = _with_time_to_search(run)
    first_cycle_moves = min(shortest, run.iterations or shortest)
    pace = Pace(run, max(1, min(first_cycle_moves // LEAST_SLICES, longest_slice)))
    cycles = Cycles(shortest, growth, finale)
    speedometer = _Speedometer()
    for moves in pace:
        while ledger.search_rests and not run.over():
            time.sleep(REST_SECONDS)

        moves_left = speedometer.moves_left(run, pace.done)
        if cycles.is_complete(pace.done):
            cycles.start_next(pace.done, moves_left)
            _load_incumbent(run, _walkers_to_restart(cycles, walkers))
        progress = cycles.advance(pace.done, moves_left, moves)

        active_walkers = walkers[: run.free_workers()]
        began = ledger.now()
        in_parallel(_walk, active_walkers, moves, progress)
        speedometer.record(moves, ledger.now() - began, pace.done)

        for walker in active_walkers:
            if walker.best() < ledger.objective:
                ledger.offer(walker.best(), walker.snapshot())

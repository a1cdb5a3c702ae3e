"""Drives annealing walkers in cycles, each longer than the last, so that the search is good whenever it is stopped."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from maintopt.runtime.jit import Array, inner
from maintopt.runtime.run import Pace, Run, in_parallel

LEAST_SECONDS = 0.25


class Walker(Protocol):
    def walk(self, moves: int, progress: float) -> None:
        """Make some moves. `progress` runs from 0, hot, to 1, cold."""

    def best(self) -> float:
        """The lowest objective seen; inf while no valid schedule has been."""

    def snapshot(self) -> Callable[[], Any]:
        """A function that builds the best schedule, however the walk goes on."""

    def load(self, schedule: Any) -> None:
        """Go on from a valid schedule."""


def anneal(
    run: Run,
    make_walker: Callable[[int], Walker],
    shortest: int,
    growth: float = 2.0,
    finale: float = 0.0,
    longest_slice: int = 20_000,
) -> None:
    """Cycles count moves, from `shortest` up. The last is stretched to end with the run, and takes at least `finale` of it."""
    ledger = run.ledger
    walkers = [make_walker(number) for number in range(run.workers)]
    if (known := ledger.best()[1]) is not None:
        walkers[0].load(known)
    ledger.offer(walkers[0].best(), walkers[0].snapshot())
    # Loading the kernels can use up a limit of a second. The limit's allowance leaves room for a moment of search.
    run = replace(run, deadline=max(run.deadline, min(ledger.now() + LEAST_SECONDS, run.deadline + 2 * LEAST_SECONDS)))
    pace = Pace(run, max(1, min(shortest // 20, (run.iterations or shortest) // 20, longest_slice)))
    cycle, began, length, speed, is_last = 0, 0, float(shortest), 0.0, False
    for moves in pace:
        while ledger.search_rests and not run.over():
            time.sleep(0.02)
        left = run.left() * speed if run.iterations is None else run.iterations - pace.done
        if not is_last and pace.done - began >= length:
            cycle, began, length = cycle + 1, pace.done, length * growth
            is_last = 0 < left < max((1 + growth) * length, finale * growth * (left + pace.done))
            if (known := ledger.best()[1]) is not None:
                for walker in walkers if is_last and finale else walkers[: cycle % 2]:
                    walker.load(known)
        spent = pace.done - began
        cut_short = (speed or run.iterations) and spent + left < (length if cycle else (1 + growth) * length)
        progress = spent / (0.98 * (spent + left) + 1 if is_last or cut_short else length)
        is_last |= bool(cut_short and spent + moves >= length)
        clock = ledger.now()
        active = walkers[: run.free_workers()]
        in_parallel(lambda walker, *arguments: walker.walk(*arguments), active, moves, min(progress, 1.0))
        measured = moves / max(ledger.now() - clock, 1e-6)
        if speed:
            speed = 0.7 * speed + 0.3 * measured
        elif pace.done > 500 or moves / measured > 0.02:  # a shorter slice says little
            speed = measured
        for walker in active:
            if walker.best() < ledger.objective:
                ledger.offer(walker.best(), walker.snapshot())


def cooled(hot: float, cold: float, progress: float) -> float:
    return hot * (cold / hot) ** progress


@inner
def strain(load: float, makespan: float, softness: float) -> float:
    """A smooth stand-in for the makespan, summed over machines. Its slope is 1 at `makespan` and 0 far below."""
    excess = max(0.0, load - makespan + softness)
    return excess * excess / (2 * softness)


@inner
def highest(loads: Array, count: int) -> int:
    top = 0
    for k in range(count):
        if loads[k] > loads[top]:
            top = k
    return top

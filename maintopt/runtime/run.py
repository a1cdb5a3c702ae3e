"""What a method is given to work with: a `Run`, which holds its budget and its ledger, and the means to keep to that."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Generic, TypeVar, TypeVarTuple

from maintopt.runtime.ledger import Ledger, ScheduleT

if TYPE_CHECKING:  # commands that solve nothing start faster without numpy
    from maintopt.instances.array_types import IntArray

Item = TypeVar("Item")
Arguments = TypeVarTuple("Arguments")
Returned = TypeVar("Returned")

POLL_SECONDS = 0.02  # how often a thread that waits looks whether the run is over


@dataclass(frozen=True)
class Run(Generic[ScheduleT]):
    """The budget and settings of one solve. A step with a smaller budget gets a copy, which shares the ledger.

    Attributes:
        ledger: The best schedule and bound so far, and the clock.
        deadline: In seconds on the ledger's clock.
        seed: For all random choices.
        workers: How many threads may compute at once.
        iterations: If set, a search does exactly so many, and its result must not depend on timing.
        solver: A key of runtime.solvers.SOLVERS.
        cross_check: Whether each model also goes to a second solver.
        initial: The schedule that the user has given to start from.
        prover_busy: For a search: set while a prover works beside it, to which it then leaves a core.
        beside_search: For a prover: whether a search works beside it.
        takes_schedules: False where the schedule must not depend on timing. A prover then only raises the bound.
        until_proven: False for work that goes on after a proof, such as a cross-check.
    """

    ledger: Ledger[ScheduleT]
    deadline: float
    seed: int = 0
    workers: int = 1
    iterations: int | None = None
    solver: str = "highs"
    cross_check: bool = False
    initial: ScheduleT | None = None
    prover_busy: threading.Event | None = None
    beside_search: bool = False
    takes_schedules: bool = True
    until_proven: bool = True

    def left(self) -> float:
        """The seconds until the deadline."""
        return max(0.0, self.deadline - self.ledger.now())

    def over(self) -> bool:
        """Whether to stop: the time is up, the user has interrupted, or nothing is left to prove."""
        return self.ledger.finished(once_proven=self.until_proven) or self.left() <= 0

    def within(self, seconds: float) -> "Run[ScheduleT]":
        """The same run, to end after `seconds` at the latest."""
        return replace(self, deadline=min(self.deadline, self.ledger.now() + seconds))

    def free_workers(self) -> int:
        """How many threads the search may use just now."""
        if self.prover_busy is not None and self.prover_busy.is_set():
            return max(1, self.workers - 1)
        return self.workers

    def await_schedule(self) -> bool:
        """Give a search that runs beside this prover the time to find its first schedule. False if the run ends first."""
        while self.beside_search and self.ledger.target() == math.inf and not self.over():
            time.sleep(POLL_SECONDS / 2)
        return not self.over()

    def submit(self, schedule: ScheduleT) -> bool:
        """Hand in a prover's schedule. False if it is invalid or not wanted."""
        return self.takes_schedules and self.ledger.submit(schedule)

    def bound_listener(self, method: str) -> Callable[[float, bool], None]:
        """A function that takes each bound that `method` finds, and whether it is confirmed, to the ledger."""

        def on_bound(bound: float, is_confirmed: bool) -> None:
            self.ledger.raise_bound(bound, method, is_confirmed)

        return on_bound

    @contextmanager
    def halt_flag(self) -> Iterator["IntArray"]:
        """An array whose one cell turns 1 when the run is over. A long kernel watches it, since it cannot call `over`."""
        import numpy as np

        flag = np.zeros(1, np.int64)
        block_has_ended = threading.Event()

        def watch() -> None:
            while not self.over() and not block_has_ended.is_set():
                block_has_ended.wait(POLL_SECONDS)
            flag[0] = 1

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield flag
        finally:
            block_has_ended.set()


class Pace(Generic[ScheduleT]):
    """Cuts a search into slices, between which it can look at the clock. Iterating gives each slice's iterations.

    Where the run counts iterations, every slice has `fixed` of them, so that the result does not depend on timing.
    Otherwise slices start small, and are sized to take about SLICE_SECONDS. `done` counts the iterations so far.
    """

    SLICE_SECONDS = 0.05
    FIRST_SLICE = 3  # one iteration on a huge instance may already take long
    MOST_GROWTH = 3.0  # from one slice to the next, since the time of a short one says little
    SHORTEST_MEASURABLE_SECONDS = 1e-4
    LEAST_SLICES = 50  # beyond `fixed`, a slice is at most a fiftieth of the work so far, so that cooling stays smooth

    def __init__(self, run: Run[ScheduleT], fixed: int) -> None:
        self._run = run
        self._fixed = fixed
        self.done = 0

    def __iter__(self) -> Iterator[int]:
        if self._run.iterations is None:
            return self._timed_slices()
        return self._fixed_slices(self._run.iterations)

    def _fixed_slices(self, iterations: int) -> Iterator[int]:
        while self.done < iterations and not self._run.over():
            size = min(self._fixed, iterations - self.done)
            yield size
            self.done += size

    def _timed_slices(self) -> Iterator[int]:
        ledger = self._run.ledger
        size = self.FIRST_SLICE
        while not self._run.over():
            began = ledger.now()
            yield size
            self.done += size
            seconds = max(ledger.now() - began, self.SHORTEST_MEASURABLE_SECONDS)
            growth = min(self.MOST_GROWTH, self.SLICE_SECONDS / seconds)
            size = max(1, int(size * growth))
            size = min(size, self._fixed + self.done // self.LEAST_SLICES)


def in_parallel(
    function: Callable[[Item, *Arguments], Returned], items: Iterable[Item], *arguments: *Arguments
) -> list[Returned]:
    """`function(item, *arguments)` for each item, each on its own thread. Kernels release the GIL, so they run at once."""
    first, *others = items
    if not others:
        return [function(first, *arguments)]
    with ThreadPoolExecutor(len(others)) as pool:
        futures = [pool.submit(function, item, *arguments) for item in others]
        own_result = function(first, *arguments)
        return [own_result, *(future.result() for future in futures)]

"""The budget and settings that a method works under."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from maintopt.instances.base import AnySchedule
from maintopt.runtime.ledger import Ledger

T = TypeVar("T")
SLICE_SECONDS = 0.05


@dataclass(frozen=True)
class Run(Generic[AnySchedule]):
    ledger: Ledger[AnySchedule]
    deadline: float
    seed: int = 0
    workers: int = 1
    iterations: int | None = None
    solver: str = "highs"
    cross_check: bool = False
    initial: AnySchedule | None = None
    # Set while a prover works beside the search, which then leaves it a core.
    prover_busy: threading.Event | None = None
    beside_search: bool = False
    # False where the schedule must not depend on timing: a prover then only raises the bound.
    takes_schedules: bool = True
    # False for work that goes on after a proof, such as a cross-check.
    until_proven: bool = True

    def left(self) -> float:
        return max(0.0, self.deadline - self.ledger.now())

    def over(self) -> bool:
        return self.ledger.finished(self.until_proven) or self.left() <= 0

    def within(self, seconds: float) -> "Run[AnySchedule]":
        """The same run, to end after `seconds` at the latest."""
        return replace(self, deadline=min(self.deadline, self.ledger.now() + seconds))

    def free_workers(self) -> int:
        return max(1, self.workers - (self.prover_busy is not None and self.prover_busy.is_set()))

    def await_schedule(self) -> bool:
        """Give a search that runs beside this prover the time to find its first schedule. False if the run ends first."""
        while self.beside_search and self.ledger.target() == math.inf and not self.over():
            time.sleep(0.01)
        return not self.over()

    def submit(self, schedule: Any) -> bool:
        """Hand in a prover's schedule. False if it is invalid or not wanted."""
        return self.takes_schedules and self.ledger.submit(schedule)

    def bound_listener(self, method: str) -> Callable[[float, bool], None]:
        """Hands the ledger each bound that a method finds, and whether it is confirmed."""
        return lambda bound, is_confirmed: self.ledger.raise_bound(bound, method, is_confirmed)

    @contextmanager
    def halt_flag(self) -> Iterator[Any]:
        """An array whose one cell turns 1 when the run is over, for a long kernel to watch."""
        import numpy as np

        flag, done = np.zeros(1, np.int64), threading.Event()

        def watch() -> None:
            while not self.over() and not done.wait(0.02):
                pass
            flag[0] = 1

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield flag
        finally:
            done.set()


class Pace:
    """Cuts a search into slices: short in wall time, or fixed in size where the run counts iterations."""

    def __init__(self, run: Run, fixed: int) -> None:
        self._run, self._fixed = run, fixed
        self.done = 0

    def __iter__(self) -> Iterator[int]:
        run, size = self._run, 3
        while not run.over():
            if run.iterations is not None:
                size = min(self._fixed, run.iterations - self.done)
                if size <= 0:
                    return
            began = run.ledger.now()
            yield size
            self.done += size
            size = max(1, int(size * min(3.0, SLICE_SECONDS / max(run.ledger.now() - began, 1e-4))))
            size = min(size, self._fixed + self.done // 50)


def in_parallel(function: Callable[..., T], items: Iterable[Any], *arguments: Any) -> list[T]:
    """`function(item, *arguments)` for each item, each on its own thread. Kernels release the GIL."""
    first, *others = items
    if not others:
        return [function(first, *arguments)]
    with ThreadPoolExecutor(len(others)) as pool:
        futures = [pool.submit(function, item, *arguments) for item in others]
        return [function(first, *arguments), *(future.result() for future in futures)]

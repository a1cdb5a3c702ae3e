"""The time of a solve: wall time since it began, less the time that numba has spent compiling.

So a time limit buys the same work on a first run, which compiles the kernels, as on later ones.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol


class Clock:
    """A stopwatch that starts when it is made. Pauses may overlap, and it runs again when the last has ended."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._began = time.monotonic()
        self._open_pauses = 0
        self._paused_at = 0.0
        self.compile_seconds = 0.0

    @property
    def compiling(self) -> bool:
        return self._open_pauses > 0

    def now(self) -> float:
        """The seconds for which it has run."""
        with self._lock:
            moment = self._paused_at if self.compiling else time.monotonic()
            return moment - self._began - self.compile_seconds

    def pause(self) -> None:
        with self._lock:
            if self._open_pauses == 0:
                self._paused_at = time.monotonic()
            self._open_pauses += 1

    def resume(self) -> None:
        with self._lock:
            if self._open_pauses == 0:  # the compilation began before this solve did
                return
            self._open_pauses -= 1
            if self._open_pauses == 0:
                self.compile_seconds += time.monotonic() - self._paused_at


class Pausable(Protocol):
    """A clock, or what stands for the parent's clock in a child process."""

    def pause(self) -> None: ...
    def resume(self) -> None: ...


# The clocks of the solves under way in this process. runtime.jit pauses them while numba compiles.
running: list[Pausable] = []


def pause_all() -> None:
    for clock in running:
        clock.pause()


def resume_all() -> None:
    for clock in running:
        clock.resume()


@contextmanager
def all_paused() -> Iterator[None]:
    pause_all()
    try:
        yield
    finally:
        resume_all()

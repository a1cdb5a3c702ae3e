"""Wall time since a solve began, less the time that numba spent compiling."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._began = time.monotonic()
        self._pauses = 0
        self._paused_at = 0.0
        self.compile_seconds = 0.0

    @property
    def compiling(self) -> bool:
        return self._pauses > 0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._began - self.compile_seconds

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self.compile_seconds += time.monotonic() - self._paused_at
            self._pauses = max(0, self._pauses - 1)


# The clocks of the solves under way in this process. runtime.jit pauses them while numba compiles.
running: list[Clock] = []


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

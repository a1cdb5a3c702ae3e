"""Puts off Ctrl-C and other requests to stop until the work in hand can be kept.

Python raises KeyboardInterrupt at whatever line is running, which may be the one that builds or saves a plan.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

# Ctrl-C, a polite kill, a closed terminal, and Ctrl-Break on Windows.
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Interrupt:
    """A signal handler that only notes that a signal has come."""

    def __init__(self) -> None:
        self.has_come = False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self.has_come = True


def _installed_interrupt() -> Interrupt | None:
    """The handler of the `deferred` block that is running, if there is one."""
    for number in STOP_SIGNALS:
        handler = signal.getsignal(number)
        if isinstance(handler, Interrupt):
            return handler
    return None


def is_pending() -> bool:
    """Whether a signal has come within the `deferred` block that is running."""
    interrupt = _installed_interrupt()
    return interrupt is not None and interrupt.has_come


@contextmanager
def deferred() -> Iterator[Interrupt]:
    """Within the block, a signal that would raise KeyboardInterrupt is only noted. Nested blocks share the note.

    A handler that the user has installed is left in place.
    """
    if threading.current_thread() is not threading.main_thread():  # no other thread gets signals
        yield Interrupt()
        return
    interrupt = _installed_interrupt() or Interrupt()
    raising_signals = [number for number in STOP_SIGNALS if signal.getsignal(number) is signal.default_int_handler]
    try:
        for number in raising_signals:
            signal.signal(number, interrupt)
        yield interrupt
    finally:
        for number in raising_signals:
            signal.signal(number, signal.default_int_handler)

"""Requests to stop, put off until the work in hand can be kept.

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
    """A signal handler that only takes note."""

    def __init__(self) -> None:
        self.has_come = False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self.has_come = True


def is_pending() -> bool:
    """Whether a signal has come within the `deferred` block that is running."""
    handlers = map(signal.getsignal, STOP_SIGNALS)
    return any(isinstance(handler, Interrupt) and handler.has_come for handler in handlers)


@contextmanager
def deferred() -> Iterator[Interrupt]:
    """Within the block, a signal that would raise KeyboardInterrupt is only noted. Nested blocks share the note."""
    if threading.current_thread() is not threading.main_thread():  # no other thread gets signals
        yield Interrupt()
        return
    handlers = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    interrupt = next((handler for handler in handlers.values() if isinstance(handler, Interrupt)), Interrupt())
    raising = [number for number, handler in handlers.items() if handler is signal.default_int_handler]
    try:
        for number in raising:
            signal.signal(number, interrupt)
        yield interrupt
    finally:
        for number in raising:
            signal.signal(number, signal.default_int_handler)

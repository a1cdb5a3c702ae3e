"""Runs a method on a thread of its own, so that the time limit and Ctrl-C hold whatever the method is doing."""

import math
import threading
import time
from collections.abc import Callable

from maintopt.runtime import clock, interrupts
from maintopt.runtime.ledger import Progress
from maintopt.runtime.run import Run

OVERRUN_SECONDS = 0.7
FIRST_SCHEDULE_SECONDS = 1.2
WIND_DOWN_SECONDS = 0.5


def _has_overrun(run: Run) -> bool:
    overrun = OVERRUN_SECONDS if run.ledger.target() < math.inf else FIRST_SCHEDULE_SECONDS
    return run.ledger.now() >= run.deadline + overrun


def supervise(
    work: Callable[[], None],
    run: Run,
    progress: Callable[[Progress], None] | None = None,
    wind_down_seconds: float = WIND_DOWN_SECONDS,
) -> bool:
    """Do `work` until it ends, overruns the deadline or is interrupted. True if it was interrupted.

    Work that has been told to stop gets `wind_down_seconds` to do so, and is then left behind.
    """
    ledger = run.ledger
    done = threading.Event()
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            failures.append(error)
        finally:
            done.set()

    with interrupts.deferred() as interrupt:
        clock.running.append(ledger.clock)
        try:
            threading.Thread(target=guarded, daemon=True).start()
            while not (interrupt.has_come or done.wait(0.05) or _has_overrun(run)):
                if progress is not None:
                    progress(ledger.progress())
        except KeyboardInterrupt:  # from `progress`, or from a signal handler of the user's
            interrupt.has_come = True
        finally:
            ledger.stopped = True
            clock.running.remove(ledger.clock)
            patience = time.monotonic() + wind_down_seconds
            while not done.is_set() and time.monotonic() < patience:
                try:
                    done.wait(0.02)
                except KeyboardInterrupt:
                    interrupt.has_come = True
    if failures:
        raise failures[0]
    return interrupt.has_come

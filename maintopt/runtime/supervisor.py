"""Runs a method on a thread of its own, so that the time limit and Ctrl-C hold whatever the method is doing."""

import math
import threading
import time
from collections.abc import Callable

from maintopt.runtime import clock, interrupts
from maintopt.runtime.ledger import Progress, ScheduleT
from maintopt.runtime.run import POLL_SECONDS, Run

# A time limit is promised to hold within 10 % + 2 s. An overrun and the wind-down together stay within those 2 s.
OVERRUN_SECONDS = 0.7
OVERRUN_SECONDS_WITHOUT_SCHEDULE = 1.2
WIND_DOWN_SECONDS = 0.5
SECONDS_BETWEEN_REPORTS = 0.05


def supervise(
    work: Callable[[], None],
    run: Run[ScheduleT],
    progress: Callable[[Progress], None] | None = None,
    wind_down_seconds: float = WIND_DOWN_SECONDS,
) -> bool:
    """Do `work` until it ends, overruns the deadline or is interrupted. True if it was interrupted.

    Work that has been told to stop gets `wind_down_seconds` to do so, and is then left behind. What it raises is raised here.
    """
    ledger = run.ledger
    done = threading.Event()
    failures: list[BaseException] = []

    def work_and_catch() -> None:
        try:
            work()
        except BaseException as error:
            failures.append(error)
        finally:
            done.set()

    with interrupts.deferred() as interrupt:
        clock.running.append(ledger.clock)
        try:
            threading.Thread(target=work_and_catch, daemon=True).start()
            while not interrupt.has_come:
                done.wait(SECONDS_BETWEEN_REPORTS)
                if done.is_set() or _has_overrun(run):
                    break
                if progress is not None:
                    progress(ledger.progress())
        except KeyboardInterrupt:  # from `progress`, or from a signal handler of the user's
            interrupt.has_come = True
        finally:
            ledger.stopped = True
            clock.running.remove(ledger.clock)
            _wait_for(done, wind_down_seconds, interrupt)
    if failures:
        raise failures[0]
    return interrupt.has_come


def _has_overrun(run: Run[ScheduleT]) -> bool:
    has_schedule = run.ledger.target() < math.inf
    allowed = OVERRUN_SECONDS if has_schedule else OVERRUN_SECONDS_WITHOUT_SCHEDULE
    return run.ledger.now() >= run.deadline + allowed


def _wait_for(done: threading.Event, seconds: float, interrupt: interrupts.Interrupt) -> None:
    """A further Ctrl-C is noted, and does not cut the wait short."""
    give_up_at = time.monotonic() + seconds
    while not done.is_set() and time.monotonic() < give_up_at:
        try:
            done.wait(POLL_SECONDS)
        except KeyboardInterrupt:
            interrupt.has_come = True

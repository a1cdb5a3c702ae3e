"""Lets `make coverage` measure the child processes in which solvers run. coverage loads it into every process.

A solve ends its children with SIGKILL, which gives them no chance to save what was measured. Here they first get SIGTERM,
on which coverage saves its data and ends the process.
"""

import os
import signal
import time

SECONDS_TO_SAVE = 3  # a child that is inside a solver does not see the signal


def _has_ended(child_id):
    """It is not reaped, so its parent still learns its exit code."""
    return os.waitid(os.P_PID, child_id, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None


def coverage_init(registry, options):
    if not hasattr(os, "waitid"):  # Windows, and macOS before Python 3.13
        return
    kill_group = os.killpg

    def kill_group_once_saved(group, number):
        is_own_group = group == 0
        if number == signal.SIGKILL and not is_own_group:
            kill_group(group, signal.SIGTERM)
            give_up_at = time.monotonic() + SECONDS_TO_SAVE
            while not _has_ended(group) and time.monotonic() < give_up_at:
                time.sleep(0.01)
        kill_group(group, number)

    os.killpg = kill_group_once_saved

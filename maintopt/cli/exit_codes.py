"""The exit codes of every command. docs/commands.md lists the same."""

DONE = 0
FAILED = 1  # an invalid schedule, no schedule, solvers that disagree, or a cluster that has gone
BAD_INPUT = 2  # also bad usage, or an output that could not be written
INTERRUPTED = 130


def of_outcome(*, has_succeeded: bool, was_interrupted: bool = False) -> int:
    if was_interrupted:
        return INTERRUPTED
    return DONE if has_succeeded else FAILED

"""The errors that maintopt raises on purpose."""

from collections.abc import Sequence
from typing import Self

MOST_FAULTS_SHOWN = 10  # a longer list scrolls its first faults away, and those often cause the rest


class InputError(ValueError):
    """A file, option or argument cannot be used. The message names the place and the cause."""

    @classmethod
    def listing(cls, source: str, faults: Sequence[str]) -> Self:
        """One error for all the faults that were found in one source, such as a file."""
        if len(faults) == 1:
            fault = faults[0]
            return cls(fault if fault.startswith(source) else f"{source}: {fault}")
        lines = [f"{source} has several faults:"]
        lines += [f"  {fault}" for fault in faults[:MOST_FAULTS_SHOWN]]
        if len(faults) > MOST_FAULTS_SHOWN:
            lines.append("  and more")
        return cls("\n".join(lines))


class InvalidScheduleError(InputError):
    """The work needs a valid schedule, and was given one that breaks a rule."""


class SolverError(RuntimeError):
    """A solver crashed or gave an answer that cannot be used."""


class ClusterError(RuntimeError):
    """A study has lost its cluster."""


class CrossCheckError(RuntimeError):
    """Two solvers contradict each other, so no certificate is given."""


def require_whole(name: str, value: int, least: int, most: int) -> None:
    """Refuse a user's argument unless it is a whole number from `least` to `most`. NumPy's integers count."""
    is_whole = hasattr(value, "__index__") and not isinstance(value, bool)
    if not is_whole or not least <= value <= most:
        raise InputError(f"{name} should be a whole number from {least:,} to {most:,}, not {value!r}")

"""The errors that maintopt raises on purpose."""

from collections.abc import Sequence

MOST_FAULTS_SHOWN = 10


class InputError(ValueError):
    """A file, option or argument cannot be used. The message names the place and the cause."""

    @classmethod
    def listing(cls, source: str, faults: Sequence[str]) -> "InputError":
        """One error for several faults of one source."""
        if len(faults) == 1:
            return cls(faults[0] if faults[0].startswith(source) else f"{source}: {faults[0]}")
        lines = [f"  {fault}" for fault in faults[:MOST_FAULTS_SHOWN]]
        if len(faults) > MOST_FAULTS_SHOWN:
            lines.append("  and more")
        return cls("\n".join([f"{source} has several faults:", *lines]))


class InvalidScheduleError(InputError):
    """The work needs a valid schedule, and was given one that breaks a rule."""


class SolverError(RuntimeError):
    """A solver crashed or gave an answer that cannot be used."""


class ClusterError(RuntimeError):
    """A study has lost its cluster."""


class CrossCheckError(RuntimeError):
    """Two solvers contradict each other, so no certificate is given."""


def require_whole(name: str, value: int, least: int, most: int) -> None:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} should be a whole number from {least:,} to {most:,}, not {value!r}")

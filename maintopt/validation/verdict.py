"""What a checker returns, and the rules that several problems share."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from maintopt.instances.base import TOLERANCE


@dataclass(frozen=True)
class Violation:
    """One broken rule: which, by what jobs, on what team, machine or technician, and by how much."""

    rule: str
    message: str
    jobs: tuple[str, ...] = ()
    resource: str | None = None
    amount: float | None = None


@dataclass(frozen=True)
class Verdict:
    """The checker's finding. `objective` is None where the schedule is too broken to have one."""

    objective: float | None
    violations: tuple[Violation, ...] = ()
    breakdown: dict[str, float] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        return {"feasible": self.feasible, **asdict(self)}


def show(value: float) -> str:
    """A number for a message: exact to the tolerance, without trailing zeros."""
    return f"{value:,.6f}".rstrip("0").rstrip(".")


def naming_faults(kind: str, listed: Iterable[str], known: Collection[str], *, all_needed: bool) -> Iterator[Violation]:
    """Ids that the instance does not have, that are listed twice, or that must be listed and are not."""

    def fault(rule: str, name: str, message: str) -> Violation:
        jobs, resource = ((name,), None) if kind == "job" else ((), name)
        return Violation(f"{rule}-{kind}", f"{kind} {name} {message}", jobs, resource)

    counts = Counter(iter(listed))
    for name, count in counts.items():
        if name not in known:
            yield fault("unknown", name, "is not in the instance")
        elif count > 1:
            yield fault("duplicate", name, f"is listed {count} times")
    if all_needed:
        yield from (fault("missing", name, "is not scheduled") for name in known if name not in counts)


Span = tuple[float, float, str]
MOST_OVERLAPS_EACH = 20


def overlaps(spans: Iterable[Span]) -> Iterator[tuple[str, str, float]]:
    """Pairs of (start, end, name) spans that share time, and how much. A pile-up names a few partners for each span."""
    running: list[Span] = []
    for start, end, name in sorted(spans):
        if end - start <= TOLERANCE:
            continue
        running = [span for span in running if span[1] - start > TOLERANCE]
        for _, other_end, other in running:
            yield other, name, min(end, other_end) - start
        running.append((start, end, name))
        if len(running) > MOST_OVERLAPS_EACH:
            running.remove(min(running, key=lambda span: span[1]))

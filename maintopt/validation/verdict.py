"""What a checker returns, and the two rules that several problems share: known ids, and no overlaps."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import asdict, dataclass, field
from operator import itemgetter
from typing import Any

from maintopt.instances.base import TOLERANCE

Span = tuple[float, float, str]  # the start, the end and the name of something that holds a resource
_end_of = itemgetter(1)

# Where n spans lie on top of each other, there are n * n / 2 pairs. Each span is paired with at most so many earlier ones.
MOST_OVERLAPS_EACH = 20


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
    """The checker's finding.

    `objective` is None where the schedule is too broken to have one. `breakdown` has the parts that it is the sum of.
    """

    objective: float | None
    violations: tuple[Violation, ...] = ()
    breakdown: dict[str, float] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        """Whether the schedule keeps every rule."""
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {"feasible": self.feasible, **asdict(self)}


def show(value: float) -> str:
    """A number for a message: exact to the tolerance, without trailing zeros."""
    return f"{value:,.6f}".rstrip("0").rstrip(".")


def naming_faults(kind: str, listed: Iterable[str], known: Collection[str], *, all_needed: bool) -> Iterator[Violation]:
    """The ids that a schedule lists and the instance does not have, and those that it lists twice.

    With `all_needed`, also those that it leaves out. `kind` says what they are the ids of, such as "job" or "machine".
    """

    def violation(fault: str, name: str, predicate: str) -> Violation:
        rule = f"{fault}-{kind}"
        message = f"{kind} {name} {predicate}"
        if kind == "job":
            return Violation(rule, message, jobs=(name,))
        return Violation(rule, message, resource=name)

    counts = Counter(iter(listed))  # Without `iter`, a dict's values would be taken for counts.
    for name, count in counts.items():
        if name not in known:
            yield violation("unknown", name, "is not in the instance")
        elif count > 1:
            yield violation("duplicate", name, f"is listed {count} times")
    if all_needed:
        for name in known:
            if name not in counts:
                yield violation("missing", name, "is not scheduled")


def overlaps(spans: Iterable[Span]) -> Iterator[tuple[str, str, float]]:
    """For each two spans that share more time than the tolerance: the earlier one's name, the later one's, and how much.

    It sweeps through the spans by their starts, and keeps those that are still running.
    """
    running: list[Span] = []
    for span in sorted(spans):
        start, end, name = span
        if end - start <= TOLERANCE:
            continue
        still_running = []
        for other in running:
            _, other_end, other_name = other
            if other_end - start > TOLERANCE:
                yield other_name, name, min(end, other_end) - start
                still_running.append(other)
        running = still_running
        running.append(span)
        if len(running) > MOST_OVERLAPS_EACH:
            running.remove(min(running, key=_end_of))

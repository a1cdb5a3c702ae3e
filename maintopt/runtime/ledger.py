"""The best schedule and the best bound of one solve, shared by its threads and processes."""

import math
import threading
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, Protocol

from maintopt.instances.base import AnySchedule
from maintopt.runtime.clock import Clock

# Solution files and stored studies carry these words, and such a bound is known by them. Never reword them.
ONE_ATTEMPT = "; rests on one attempt of the solver"


def optimality_tolerance(objective: float, leeway: float = 0.0) -> float:
    """How near the bound must come for `optimal`: a millionth of the objective, from 1e-6 up to 1e-3.

    `leeway` is what a schedule can gain by leaning on the checker's tolerance. A bound has to allow for that.
    """
    return max(min(1e-6 * max(1.0, abs(objective)) + leeway, 1e-3), 1e-13 * abs(objective))


def meets(bound: float, objective: float, leeway: float = 0.0) -> bool:
    return math.isfinite(objective) and objective - bound <= optimality_tolerance(objective, leeway)


def rests_on_one_attempt(bound_method: str | None) -> bool:
    return bound_method is not None and bound_method.endswith(ONE_ATTEMPT)


def proves(bound: float | None, bound_method: str | None, objective: float, leeway: float = 0.0) -> bool:
    """Whether a result's bound shows an objective to be optimal. One that rests on one attempt of a solver never does."""
    if bound is None or rests_on_one_attempt(bound_method):
        return False
    return meets(bound, objective, leeway)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return (objective - bound) / objective if objective else 0.0


def _supersedes(bound: float, method: str, known_bound: float, known_method: str) -> bool:
    """A higher bound does, and so does the same bound with more to say about it."""
    return bound > known_bound or (bound == known_bound and method.startswith(known_method))


class Finding(Protocol):
    @property
    def feasible(self) -> bool: ...
    @property
    def objective(self) -> float | None: ...


class Progress(NamedTuple):
    """The state of a solve at one moment. Objective and bound are None until there is one."""

    seconds: float
    objective: float | None
    bound: float | None
    compiling: bool = False


class Ledger(Generic[AnySchedule]):
    """Kernels offer schedules unbuilt, since building and checking a large one is slow. None leaves unchecked.

    `bound` is confirmed. `tentative_bound` rests on one attempt of a solver: it is reported, but proves nothing.
    """

    def __init__(self, check: Callable[[Any], Finding], leeway: float = 0.0) -> None:
        self.clock = Clock()
        self.leeway = leeway
        self.objective = math.inf
        self.bound = -math.inf
        self.bound_method: str | None = None
        self.tentative_bound = -math.inf
        self.tentative_method = ""
        self.refutation: str | None = None
        self.verdict: Any = None
        self.hint: Any = None
        self.details: dict[str, Any] = {}
        self.warnings: list[str] = []
        self.history: list[Progress] = []
        self.cross_checks = 0
        self.withdrawn = False
        self.stopped = False
        self.search_rests = False  # while a prover can use every core better
        self._check = check
        self._lock = threading.RLock()
        self._unchecked: Callable[[], Any] | None = None
        self._is_forced = False
        self._checked: tuple[float, Any] = (math.inf, None)

    def now(self) -> float:
        return self.clock.now()

    def finished(self, once_proven: bool = True) -> bool:
        """No cost is negative, so a schedule that costs nothing needs no bound."""
        proven = self.refutation is not None or meets(max(self.bound, 0.0), self.objective, self.leeway)
        return self.stopped or (proven and once_proven)

    def highest_bound(self) -> float:
        """Whether it is confirmed or not."""
        return max(self.bound, self.tentative_bound)

    def progress(self) -> Progress:
        highest = self.highest_bound()
        objective = self.objective if math.isfinite(self.objective) else None
        bound = highest if math.isfinite(highest) else None
        return Progress(self.now(), objective, bound, self.clock.compiling)

    def offer(self, objective: float, build: Callable[[], Any], force: bool = False) -> None:
        """Take a kernel's schedule if it is better, or with `force`. `build` must not depend on arrays that still change."""
        with self._lock:
            if force or objective < self.objective - 1e-9:
                self.objective, self._unchecked, self._is_forced = objective, build, force
                self.history.append(self.progress())

    def submit(self, schedule: Any, force: bool = False) -> bool:
        """Check a schedule now and take it if it is better, or with `force` in any case. False if it is invalid."""
        return self.accept(schedule, self._check(schedule), force)

    def accept(self, schedule: Any, verdict: Finding, force: bool = False) -> bool:
        """As `submit`, for a schedule that has been to the checker."""
        if not verdict.feasible or verdict.objective is None:
            return False
        with self._lock:
            if force or verdict.objective < self.objective - 1e-9:
                self.objective, self._unchecked, self._checked = verdict.objective, None, (verdict.objective, schedule)
                self.verdict = verdict
                self.history.append(self.progress())
        return True

    def best(self) -> tuple[float, AnySchedule | None]:
        """The checker's objective and the best schedule that passed it; (inf, None) while there is none."""
        with self._lock:
            if self._unchecked is not None:
                schedule, self._unchecked = self._unchecked(), None
                verdict = self._check(schedule)
                if not verdict.feasible or verdict.objective is None:
                    self.warn("a heuristic made a schedule that failed the checker, so it was dropped")
                elif self._is_forced or verdict.objective <= self._checked[0]:
                    self._checked, self.verdict = (verdict.objective, schedule), verdict
                self.objective = self._checked[0]
            return self._checked

    def target(self) -> float:
        """The objective to beat, without the cost of building its schedule."""
        return self.objective

    def raise_bound(self, bound: float, method: str, is_confirmed: bool = True) -> None:
        if not math.isfinite(bound):
            return
        with self._lock:
            is_highest = bound > self.highest_bound()
            if is_confirmed and _supersedes(bound, method, self.bound, self.bound_method or ""):
                self.bound = float(bound)
                self.bound_method = method
            elif not is_confirmed and _supersedes(bound, method, self.tentative_bound, self.tentative_method):
                self.tentative_bound = float(bound)
                self.tentative_method = method
            if is_highest:
                self.history.append(self.progress())

    def awaits_confirmation(self) -> bool:
        """Whether the best schedule would be proven optimal if the tentative bound were confirmed."""
        return meets(self.tentative_bound, self.objective, self.leeway) and not meets(
            self.bound, self.objective, self.leeway
        )

    def withdraw_tentative_bound(self) -> None:
        with self._lock:
            self.tentative_bound = -math.inf
            standing = self.progress().bound
            self.history = [
                past._replace(bound=standing) if past.bound is not None and past.bound > self.bound else past
                for past in self.history
            ]

    def strongest_bound(self) -> tuple[float, str | None]:
        """The bound to report, with its method. A tentative one that adds next to nothing is not worth its doubt."""
        with self._lock:
            is_proven = meets(self.bound, self.objective, self.leeway)
            if is_proven or self.tentative_bound == -math.inf or meets(self.bound, self.tentative_bound):
                return self.bound, self.bound_method
            return self.tentative_bound, self.tentative_method + ONE_ATTEMPT

    def refute(self, reason: str) -> None:
        """Record the proof that no valid schedule exists."""
        self.refutation = reason

    def advise(self, hint: Any) -> None:
        """Pass what a relaxation suggests on to the search."""
        self.hint = hint

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def count_cross_check(self) -> None:
        self.cross_checks += 1

    def pause(self) -> None:
        self.clock.pause()

    def resume(self) -> None:
        self.clock.resume()

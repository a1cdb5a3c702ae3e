"""The best schedule and the best lower bound of one solve.

Searches put schedules in, provers put bounds in, and each reads what the others have found. All of a solve's threads share
one ledger, and its child processes reach it through runtime.remote_ledger.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Protocol, TypeVar

from maintopt.runtime.clock import Clock
from maintopt.runtime.optimality import ONE_ATTEMPT, meets

# A problem's schedule. models.supervised keeps the solutions of a MILP in its place.
ScheduleT = TypeVar("ScheduleT")

LEAST_IMPROVEMENT = 1e-9  # a schedule that gains less has the same objective, but for rounding


class Verdict(Protocol):
    """What the ledger reads of a checker's verdict on a schedule."""

    @property
    def feasible(self) -> bool: ...
    @property
    def objective(self) -> float | None: ...
    @property
    def breakdown(self) -> dict[str, float]: ...


@dataclass(frozen=True)
class BareVerdict:
    """A verdict that no checker has given."""

    feasible: bool
    objective: float | None
    breakdown: dict[str, float] = field(default_factory=dict)


class Progress(NamedTuple):
    """The state of a solve at one moment. Objective and bound are None until there is one."""

    seconds: float
    objective: float | None
    bound: float | None
    compiling: bool = False


class Incumbent(NamedTuple, Generic[ScheduleT]):
    """The best schedule that has passed the checker, with the checker's objective; (inf, None) while there is none."""

    objective: float
    schedule: ScheduleT | None


class Bound(NamedTuple):
    """A lower bound, and the method that gave it in words for the user; (-inf, None) while there is none."""

    value: float
    method: str | None


class _Offer(NamedTuple, Generic[ScheduleT]):
    """A search's schedule that has not yet been built or checked."""

    build: Callable[[], ScheduleT]
    is_forced: bool


class Ledger(Generic[ScheduleT]):
    """No schedule leaves the ledger before it has passed `check`. For `leeway`, see runtime.optimality.

    It keeps two lower bounds. `bound` is confirmed. `tentative_bound` rests on one attempt of a solver: it is reported, but
    proves nothing (see models.attempts).
    """

    def __init__(self, check: Callable[[ScheduleT], Verdict], leeway: float = 0.0) -> None:
        self._check = check
        self._lock = threading.RLock()
        self.clock = Clock()
        self.leeway = leeway

        # The best schedule. While an offer waits to be checked, `objective` is what the search claims for it.
        self.objective = math.inf
        self._offer: _Offer[ScheduleT] | None = None
        self._incumbent: Incumbent[ScheduleT] = Incumbent(objective=math.inf, schedule=None)
        self.verdict: Verdict = BareVerdict(feasible=False, objective=None)  # on the incumbent

        # What has been proven.
        self.bound = -math.inf
        self.bound_method: str | None = None
        self.tentative_bound = -math.inf
        self.tentative_method = ""
        self.refutation: str | None = None  # why no valid schedule exists
        self.cross_checks = 0  # how many models a second solver has agreed on
        self.withdrawn = False  # whether a checked schedule has contradicted a bound

        # What the threads tell each other.
        self.hint: object = None  # see `advise`
        self.stopped = False
        self.search_rests = False  # set while a prover can make better use of every core

        # For the result.
        self.details: dict[str, object] = {}
        self.warnings: list[str] = []
        self.history: list[Progress] = []

    # The state of the solve

    def now(self) -> float:
        return self.clock.now()

    def finished(self, once_proven: bool = True) -> bool:
        """Whether the solve has been stopped or, with `once_proven`, has nothing left to prove."""
        if self.stopped:
            return True
        bound = max(self.bound, 0.0)  # no cost is negative
        is_proven = self.refutation is not None or meets(bound, self.objective, self.leeway)
        return once_proven and is_proven

    def progress(self) -> Progress:
        bound = self.highest_bound()
        return Progress(
            seconds=self.now(),
            objective=self.objective if math.isfinite(self.objective) else None,
            bound=bound if math.isfinite(bound) else None,
            compiling=self.clock.compiling,
        )

    # Schedules

    def offer(self, objective: float, build: Callable[[], ScheduleT], force: bool = False) -> None:
        """Take a search's schedule if it is better, or with `force` in any case.

        Building and checking a large schedule is slow, so both wait until `best` is called. `build` must therefore not
        depend on arrays that still change.
        """
        with self._lock:
            if force or self._is_improvement(objective):
                self.objective = objective
                self._offer = _Offer(build, is_forced=force)
                self.history.append(self.progress())

    def submit(self, schedule: ScheduleT, force: bool = False) -> bool:
        """Check a schedule now, and take it if it is better, or with `force` in any case. False if it is invalid."""
        return self.accept(schedule, self._check(schedule), force=force)

    def accept(self, schedule: ScheduleT, verdict: Verdict, force: bool = False) -> bool:
        """As `submit`, for a schedule that has been to the checker."""
        if not verdict.feasible or verdict.objective is None:
            return False
        with self._lock:
            if force or self._is_improvement(verdict.objective):
                self.objective = verdict.objective
                self._offer = None
                self._incumbent = Incumbent(verdict.objective, schedule)
                self.verdict = verdict
                self.history.append(self.progress())
        return True

    def best(self) -> Incumbent[ScheduleT]:
        """The incumbent, once any offer that waits has been built and checked."""
        with self._lock:
            if self._offer is not None:
                self._check_offer(self._offer)
            return self._incumbent

    def target(self) -> float:
        """The objective to beat, without the cost of building its schedule."""
        return self.objective

    def _is_improvement(self, objective: float) -> bool:
        return objective < self.objective - LEAST_IMPROVEMENT

    def _check_offer(self, offer: _Offer[ScheduleT]) -> None:
        schedule = offer.build()
        self._offer = None
        verdict = self._check(schedule)
        if not verdict.feasible or verdict.objective is None:
            self.warn("a heuristic made a schedule that failed the checker, so it was dropped")
        elif offer.is_forced or verdict.objective <= self._incumbent.objective:
            self._incumbent = Incumbent(verdict.objective, schedule)
            self.verdict = verdict
        self.objective = self._incumbent.objective

    # Bounds

    def raise_bound(self, bound: float, method: str, is_confirmed: bool = True) -> None:
        """Take a lower bound if it is higher than the known one of its kind. An infinite one is ignored: see `refute`."""
        if not math.isfinite(bound):
            return
        with self._lock:
            is_highest = bound > self.highest_bound()
            if is_confirmed:
                if _supersedes(bound, method, Bound(self.bound, self.bound_method)):
                    self.bound = float(bound)
                    self.bound_method = method
            elif _supersedes(bound, method, Bound(self.tentative_bound, self.tentative_method)):
                self.tentative_bound = float(bound)
                self.tentative_method = method
            if is_highest:
                self.history.append(self.progress())

    def highest_bound(self) -> float:
        """The higher of the confirmed and the tentative bound."""
        return max(self.bound, self.tentative_bound)

    def strongest_bound(self) -> Bound:
        """The bound to report. That is the confirmed one, unless the tentative one says noticeably more."""
        with self._lock:
            is_proven = meets(self.bound, self.objective, self.leeway)
            adds_nothing = self.tentative_bound == -math.inf or meets(self.bound, self.tentative_bound)
            if is_proven or adds_nothing:
                return Bound(self.bound, self.bound_method)
            return Bound(self.tentative_bound, self.tentative_method + ONE_ATTEMPT)

    def awaits_confirmation(self) -> bool:
        """Whether the best schedule is not yet proven optimal, and would be if the tentative bound were confirmed."""
        if meets(self.bound, self.objective, self.leeway):
            return False
        return meets(self.tentative_bound, self.objective, self.leeway)

    def withdraw_tentative_bound(self) -> None:
        """Forget a tentative bound that has turned out false. The history loses it too."""
        with self._lock:
            self.tentative_bound = -math.inf
            confirmed = self.progress().bound
            for i, past in enumerate(self.history):
                if past.bound is not None and past.bound > self.bound:
                    self.history[i] = past._replace(bound=confirmed)

    def refute(self, reason: str) -> None:
        """Record the proof that no valid schedule exists."""
        self.refutation = reason

    # A child process cannot set fields, so it calls these.

    def advise(self, hint: object) -> None:
        """Pass what a relaxation suggests on to the search, which finds it in `hint`. Each problem has its own kind."""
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


def _supersedes(bound: float, method: str, known: Bound) -> bool:
    """Whether a bound is higher than the known one, or is the same with a remark added to its method."""
    if bound == known.value:
        return method.startswith(known.method or "")
    return bound > known.value

"""The base class of every problem's Pyomo model: its size limit, warm start, horizon, solving and export.

A problem's subclass writes `size`, `build`, `load` and `schedule`. One whose variables include times also overrides the six
methods on horizons, which keep its big-Ms small: see models.user_model.
"""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Generic

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.var import VarData

from maintopt import limits
from maintopt.errors import CrossCheckError, InputError
from maintopt.instances.array_types import FloatArray
from maintopt.instances.base import AnyInstance, AnySchedule
from maintopt.models import backend
from maintopt.models.attempts import report_bounds
from maintopt.models.edits import Edits, Snapshot
from maintopt.models.export import write_model
from maintopt.models.from_pyomo import Translation, translate
from maintopt.models.user_model import solve_user_model
from maintopt.runtime.clock import Clock
from maintopt.runtime.optimality import optimality_tolerance
from maintopt.runtime.run import Run
from maintopt.runtime.solvers import SOLVERS, require_solver

USUAL_INTEGRALITY_TOLERANCE = 1e-6  # a solver of the user's own takes a binary that is off by this much for whole
HARMLESS_SHARE_OF_A_STEP = 0.1  # of the instance's time step: what all the jobs in a row may gain by that tolerance
CUT_SHORT = (
    "%s: for a solver of your own, the model ends at %s, since its big-Ms would be too large; solve() goes further"
)
LARGEST_SIZE_WRITTEN_OUT = 10**15  # a message gives a larger one as a power of ten
SECONDS_TO_COMPARE = 0.5  # what a cross-check keeps back from CBC

log = logging.getLogger("maintopt")


class Formulation(ABC, Generic[AnyInstance, AnySchedule]):
    """A problem's Pyomo model. Add constraints to `model`, call `solve`, and get a schedule."""

    model: pyo.ConcreteModel

    def __init__(self, instance: AnyInstance, start: AnySchedule | None = None, *, bounding: bool = False) -> None:
        """`start` is a valid schedule, which warm-starts the solver.

        A `bounding` model is for our own use. It admits every schedule that the checker passes, and may drop those that
        cannot be optimal. Any other is for a user, whose own constraints could make one of those the best.
        """
        self.instance = instance
        self.start = start
        self.bounding = bounding
        self.require_small(instance)
        self.model = pyo.ConcreteModel(instance.problem.replace("-", "_"))
        self.build()
        if not bounding:
            self._prepare_for_user()
        if start is not None:
            self._set_integers_to_zero()
            self.load(start)

    def _prepare_for_user(self) -> None:
        """Cut the model at a horizon that any solver can carry, and remember it as it then is."""
        whole_horizon = self.whole_horizon()
        self._horizon_for_user = min(whole_horizon, max(self._widest_safe_horizon(), self.needed_horizon()))
        self.cut_at(self._horizon_for_user)
        self._snapshot = Snapshot(self.model, self.timed_choices())
        if self._horizon_for_user < whole_horizon:
            log.warning(CUT_SHORT, self.instance.name or "the instance", f"{self._horizon_for_user:,.0f}")

    def _widest_safe_horizon(self) -> float:
        """A big-M is about the horizon, and a solver may let each job overlap the next by its tolerance times that.

        Such overlaps make room for nothing as long as they add up to well under one step of the instance's times.
        """
        harmless_overlap = HARMLESS_SHARE_OF_A_STEP * self.time_step() / len(self.instance.jobs)
        return round(harmless_overlap / USUAL_INTEGRALITY_TOLERANCE)

    def _set_integers_to_zero(self) -> None:
        for variable in self.model.component_data_objects(pyo.Var):
            if variable.is_integer() and not variable.fixed:
                variable.set_value(0)

    @classmethod
    def require_small(cls, instance: AnyInstance) -> None:
        """Raises InputError if the model would be too large to build."""
        size = cls.size(instance)
        if size <= limits.MODEL_SIZE:
            return
        how_many = f"about {size:,}" if size < LARGEST_SIZE_WRITTEN_OUT else f"over 10^{int(math.log10(size))}"
        raise InputError(
            f"{instance.name or 'the instance'}: its MILP would have {how_many} variables and constraints, and the "
            f"limit is {limits.MODEL_SIZE:,}; use --method auto or --method exact"
        )

    # What each problem writes

    @staticmethod
    @abstractmethod
    def size(instance: AnyInstance) -> int:
        """Variables plus constraints, estimated without building anything."""

    @abstractmethod
    def build(self) -> None:
        """Add the variables, the constraints and the objective to `model`."""

    @abstractmethod
    def load(self, schedule: AnySchedule) -> None:
        """Set the integer variables that are not 0 in a schedule."""

    @abstractmethod
    def schedule(self) -> AnySchedule:
        """The schedule that the variables' values stand for."""

    # Horizons. As they stand here, these methods suit a model that has no times.

    def needed_horizon(self) -> float:
        """A time that an optimum need not pass, whatever the order of its jobs and whoever does them."""
        return math.inf

    def whole_horizon(self) -> float:
        """When the last window closes."""
        return math.inf

    def time_step(self) -> float:
        """A step, of at most 1, of which all the instance's times are multiples. Nearly 0 if they share none."""
        return 1.0

    def timed_choices(self) -> Iterable[VarData]:
        """The integer variables that can hold a job beyond the needed horizon."""
        return ()

    def cut_at(self, horizon: float) -> None:
        """Leave out the schedules that pass a horizon, which makes the big-Ms small."""
        return

    def least_cost_beyond(self, horizon: float) -> float:
        """A lower bound on the schedules that `cut_at` leaves out. Infinite if there are none."""
        return 0.0 if horizon < self.whole_horizon() else math.inf

    # For a user

    def solve(self, time_limit: float = 60, solver: str = "highs") -> AnySchedule | None:
        """Solve the model as it now stands. Returns the best schedule found, or None."""
        require_solver(solver)
        answer = solve_user_model(self, Clock(), time_limit, solver)
        if answer.interrupted:
            raise KeyboardInterrupt
        if answer.has_solution:
            return self.schedule()
        if answer.failure is not None:
            raise answer.failure
        return None

    def export(self, target: Path) -> None:
        """Write the model as .mps or .lp."""
        write_model(self.model, target)

    @property
    def edits(self) -> Edits:
        """What the user has changed in the model."""
        return Edits(self._snapshot, self.model)

    @contextmanager
    def up_to(self, horizon: float) -> Iterator[None]:
        """Within the block, the user's model is cut at another horizon."""
        self.cut_at(horizon)
        try:
            yield
        finally:
            self.cut_at(self._horizon_for_user)

    # For a run

    def prove(self, run: Run[AnySchedule]) -> None:
        """Solve within a run, and report each schedule and bound as the solver finds it."""
        translation = translate(self.model)
        method = f"dual bound of the MILP ({SOLVERS[run.solver].title})"

        def on_solution(solution: FloatArray) -> None:
            translation.load(solution)
            run.submit(self.schedule())

        def on_bound(bound: float, is_confirmed: bool) -> None:
            run.ledger.raise_bound(self.sharpen(bound), method, is_confirmed)

        start = self.warm_start(translation)
        outcome = backend.solve(translation.program, run, start, on_bound=on_bound, on_solution=on_solution)
        if outcome.solution is not None:
            on_solution(outcome.solution)
        if math.isfinite(outcome.bound) and outcome.allowance > optimality_tolerance(outcome.bound):
            # The allowance keeps the bound from a proof. So the same bound is reported again, with that as a remark.
            method += f", less up to {outcome.allowance:.3g} for what its tolerances could hide"
            report_bounds(on_bound, outcome.bound, outcome.confirmed)

    def cross_check(self, run: Run[AnySchedule]) -> None:
        """Solve with CBC. Neither its schedule nor its bound may contradict what the run has found by other means."""
        translation = translate(self.model)
        known_bound = run.ledger.progress().bound
        by_cbc = replace(run.within(run.left() - SECONDS_TO_COMPARE), solver="cbc", cross_check=False)
        outcome = backend.solve(translation.program, by_cbc)
        if outcome.solution is not None:
            translation.load(outcome.solution)
            run.ledger.submit(self.schedule())

        best = run.ledger.best().objective
        highest_true_bound = best + optimality_tolerance(best)
        if known_bound is not None and known_bound > highest_true_bound:
            raise CrossCheckError(f"the bound is {known_bound:.12g}, but CBC finds a valid schedule of {best:.12g}")
        if not math.isfinite(outcome.bound):
            return
        bound = self.sharpen(outcome.bound)
        if bound > highest_true_bound:
            raise CrossCheckError(f"CBC bounds the MILP by {bound:.12g}, but there is a valid schedule of {best:.12g}")
        if outcome.finished:
            run.ledger.count_cross_check()

    def sharpen(self, bound: float) -> float:
        """What a dual bound implies for the problem itself, in which no cost is negative."""
        return max(bound, 0.0)

    def warm_start(self, translation: Translation) -> FloatArray | None:
        """The integer variables' values for each column, and NaN for the others. None without a `start`."""
        if self.start is None:
            return None
        values = np.full(len(translation.variables), math.nan)
        for column, variable in enumerate(translation.variables):
            if variable.is_integer() and variable.value is not None:
                values[column] = variable.value
        return values

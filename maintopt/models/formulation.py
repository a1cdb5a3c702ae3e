"""What the five Pyomo models have in common: a size limit, a warm start, solving and export."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

from maintopt import limits
from maintopt.errors import CrossCheckError, InputError
from maintopt.instances.base import AnyInstance, AnySchedule
from maintopt.models import backend
from maintopt.models.attempts import report_bounds
from maintopt.models.compiling import Labeler, compile_model, set_values
from maintopt.models.edits import Edits, Snapshot
from maintopt.models.program import Array
from maintopt.models.user_model import solve_user_model
from maintopt.runtime.clock import Clock
from maintopt.runtime.ledger import optimality_tolerance
from maintopt.runtime.run import Run
from maintopt.runtime.solvers import SOLVERS, require_solver

FARTHEST_HANDED = 1e5  # with a larger big-M, a solver's usual tolerances let jobs overlap
CUT_SHORT = (
    "%s: for a solver of your own, the model ends at %s, since its big-Ms would be too large; solve() goes further"
)
log = logging.getLogger("maintopt")


class Formulation(ABC, Generic[AnyInstance, AnySchedule]):
    """A problem's Pyomo model. Add constraints to `model`, call `solve`, and get a schedule."""

    model: pyo.ConcreteModel

    def __init__(self, instance: AnyInstance, start: AnySchedule | None = None, *, bounding: bool = False) -> None:
        """`start` is a valid schedule, which warm-starts the solver.

        A `bounding` model is for our own use. It admits every schedule that the checker passes, and may drop those that
        cannot be optimal. Any other is for a user, whose own constraints could make one of those the best.
        """
        self.instance, self.start, self.bounding = instance, start, bounding
        self.require_small(instance)
        self.model = pyo.ConcreteModel(instance.problem.replace("-", "_"))
        self.build()
        if not bounding:
            self._prepare_for_user()
        if start is not None:
            for variable in self.model.component_data_objects(pyo.Var):
                if variable.is_integer() and not variable.fixed:
                    variable.set_value(0)
            self.load(start)

    def _prepare_for_user(self) -> None:
        whole = self.whole_horizon()
        self._handed_horizon = min(whole, max(FARTHEST_HANDED, self.needed_horizon()))
        self.cut_at(self._handed_horizon)
        self._snapshot = Snapshot(self.model, self.timed_choices())
        if self._handed_horizon < whole:
            log.warning(CUT_SHORT, self.instance.name or "the instance", f"{self._handed_horizon:,.0f}")

    @classmethod
    def require_small(cls, instance: AnyInstance) -> None:
        if (size := cls.size(instance)) > limits.MODEL_SIZE:
            about = f"about {size:,}" if size < 10**15 else f"over 10^{int(math.log10(size))}"
            raise InputError(
                f"{instance.name or 'the instance'}: its MILP would have {about} variables and constraints, and the "
                f"limit is {limits.MODEL_SIZE:,}; use --method auto or --method exact"
            )

    @staticmethod
    @abstractmethod
    def size(instance: AnyInstance) -> int:
        """Variables plus constraints, estimated without building anything."""

    @abstractmethod
    def build(self) -> None: ...

    @abstractmethod
    def load(self, schedule: AnySchedule) -> None:
        """Set the integer variables that are not 0 in a schedule."""

    @abstractmethod
    def schedule(self) -> AnySchedule:
        """The schedule that the variables' values stand for."""

    def needed_horizon(self) -> float:
        """A time that an optimum need not pass, whatever its teams and order. Infinite if the model has no times."""
        return math.inf

    def timed_choices(self) -> Iterable[Any]:
        """The integer variables that can hold a job beyond the needed horizon."""
        return ()

    def whole_horizon(self) -> float:
        """When the last window closes."""
        return math.inf

    def cut_at(self, horizon: float) -> None:
        """Leave out the schedules that pass a horizon, which makes the big-Ms small."""
        return

    def least_cost_beyond(self, horizon: float) -> float:
        """A bound on the schedules that `cut_at` leaves out. Infinite if there are none."""
        return 0.0 if horizon < self.whole_horizon() else math.inf

    @contextmanager
    def up_to(self, horizon: float) -> Iterator[None]:
        self.cut_at(horizon)
        try:
            yield
        finally:
            self.cut_at(self._handed_horizon)

    @property
    def edits(self) -> Edits:
        return Edits(self._snapshot, self.model)

    def solve(self, time_limit: float = 60, solver: str = "highs") -> AnySchedule | None:
        """Solve the model as it now stands. Returns the best schedule found, or None."""
        require_solver(solver)
        answer = solve_user_model(self, Clock(), time_limit, solver)
        if answer.interrupted:
            raise KeyboardInterrupt
        if answer.failure is not None and not answer.has_solution:
            raise answer.failure
        return self.schedule() if answer.has_solution else None

    def prove(self, run: Run) -> None:
        """Solve within a run, and report each schedule and bound as the solver finds it."""
        program, variables = compile_model(self.model)
        method = f"dual bound of the MILP ({SOLVERS[run.solver].title})"

        def on_solution(values: Array) -> None:
            run.submit(self._read(variables, values))

        def on_bound(bound: float, is_confirmed: bool) -> None:
            run.ledger.raise_bound(self.sharpen(bound), method, is_confirmed)

        start = self.start_values(variables)
        outcome = backend.solve(program, run, start, on_bound=on_bound, on_solution=on_solution)
        if outcome.solution is not None:
            on_solution(outcome.solution)
        if math.isfinite(outcome.bound) and outcome.allowance > optimality_tolerance(outcome.bound):
            method += f", less up to {outcome.allowance:.3g} for what its tolerances could hide"
            report_bounds(on_bound, outcome.bound, outcome.confirmed)

    def cross_check(self, run: Run) -> None:
        """Neither CBC's schedule nor its bound may contradict what the run has found by other means."""
        (program, variables), known = compile_model(self.model), run.ledger.progress()
        outcome = backend.solve(program, replace(run.within(run.left() - 0.5), solver="cbc", cross_check=False))
        if outcome.solution is not None:
            run.ledger.submit(self._read(variables, outcome.solution))
        best = run.ledger.best()[0]
        limit = best + optimality_tolerance(best)
        if known.bound is not None and known.bound > limit:
            raise CrossCheckError(f"the bound is {known.bound:.12g}, but CBC finds a valid schedule of {best:.12g}")
        if not math.isfinite(outcome.bound):
            return
        if (bound := self.sharpen(outcome.bound)) > limit:
            raise CrossCheckError(f"CBC bounds the MILP by {bound:.12g}, but there is a valid schedule of {best:.12g}")
        if outcome.finished:
            run.ledger.count_cross_check()

    def sharpen(self, bound: float) -> float:
        """What a dual bound implies for the problem itself."""
        return max(bound, 0.0)

    def export(self, target: Path) -> None:
        """Write the model as .mps or .lp."""
        options: dict[str, Any] = {"labeler": Labeler()}
        is_mps = target.suffix.lower() == ".mps"
        if is_mps:
            options["skip_objective_sense"] = True  # minimising is the default, and CBC rejects the section
        self.model.write(str(target), format=ProblemFormat.mps if is_mps else ProblemFormat.cpxlp, io_options=options)

    def start_values(self, variables: list[Any]) -> Array | None:
        """The warm start, with NaN where it gives no value."""
        if self.start is None:
            return None
        return np.array([v.value if v.is_integer() and v.value is not None else math.nan for v in variables], float)

    def _read(self, variables: list[Any], values: Array) -> AnySchedule:
        set_values(variables, values)
        return self.schedule()

"""What the five Pyomo models have in common: a size limit, a warm start, solving and export."""

import math
from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import ProblemFormat
from pyomo.repn import generate_standard_repn

from maintopt import limits
from maintopt.errors import CrossCheckError, InputError
from maintopt.instances.base import AnyInstance, AnySchedule
from maintopt.models import backend
from maintopt.models.compiling import Labeler, compile_model
from maintopt.models.conditioning import Conditioned
from maintopt.models.program import Array, Outcome
from maintopt.runtime.ledger import optimality_tolerance
from maintopt.runtime.run import Run
from maintopt.runtime.solvers import SOLVERS, require_solver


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
        self._own_names = set(self.model.component_map(pyo.Constraint))
        self._own_objectives = [] if bounding else self._objectives()
        if start is not None:
            for variable in self.model.component_data_objects(pyo.Var):
                if variable.is_integer() and not variable.fixed:
                    variable.set_value(0)
            self.load(start)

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

    def solve(self, time_limit: float = 60, solver: str = "highs") -> AnySchedule | None:
        """Solve the model as it now stands, in this process. Returns the best schedule found, or None."""
        return self._solve_as_it_stands(time_limit, solver)[0]

    def report_to(self, run: Run) -> None:
        """As `solve`, with the schedule and the bound handed to a run. The bound holds under the user's constraints."""
        (schedule, outcome), ledger = self._solve_as_it_stands(run.left(), run.solver), run.ledger
        title = SOLVERS[run.solver].title
        if outcome.bound == math.inf:
            ledger.warn(f"{title} finds that no schedule keeps the model's constraints")
        elif schedule is not None and not ledger.submit(schedule):
            ledger.warn(
                "the model's solution breaks the problem's rules; has one of its own constraints been taken out?"
            )
        if self._objectives() != self._own_objectives:
            ledger.warn("the model's objective has been changed, so its bound says nothing about the problem's")
        elif math.isfinite(outcome.bound):
            ledger.raise_bound(self.sharpen(outcome.bound), f"dual bound of the MILP with your constraints ({title})")

    def _objectives(self) -> list[tuple[str, int]]:
        return [
            (str(own.expr), int(own.sense)) for own in self.model.component_data_objects(pyo.Objective, active=True)
        ]

    def _solve_as_it_stands(self, time_limit: float, solver: str) -> tuple[AnySchedule | None, Outcome]:
        require_solver(solver)
        self.make_room()
        program, variables = compile_model(self.model)
        if not variables:
            return self.schedule(), Outcome(program.offset, program.offset, np.zeros(0), True)

        def work() -> tuple[AnySchedule | None, Outcome]:
            outcome = backend.solve_with(solver, Conditioned(program), time_limit, self._start(variables))
            if outcome.solution is None:
                return None, outcome
            return self._read(variables, backend.polished(program, outcome.solution, time_limit)), outcome

        with ThreadPoolExecutor(1) as pool:  # HiGHS fixes its number of threads once for each thread that calls it
            return pool.submit(work).result()

    def make_room(self) -> None:
        """Widen the model's own limits as far as the user's constraints may need."""
        return

    def added_time(self) -> float:
        """How far the user may have put things off: the constants in their constraints, and their bounds on variables."""
        added = (own for own in self.model.component_objects(pyo.Constraint) if own.name not in self._own_names)
        constants = (
            abs(side) + abs(generate_standard_repn(row.body, quadratic=False).constant)
            for constraints in added
            for row in constraints.values()
            for side in (row.lb, row.ub)
            if side is not None
        )
        lowest = (
            v.value if v.fixed else v.lb for v in self.model.component_data_objects(pyo.Var) if not v.is_integer()
        )
        return math.fsum(constants) + max((abs(value) for value in lowest if value), default=0)

    def prove(self, run: Run) -> None:
        """Solve within a run, and report each schedule and bound as the solver finds it."""
        program, variables = compile_model(self.model)
        method = f"dual bound of the MILP ({SOLVERS[run.solver].title})"

        def on_solution(values: Array) -> None:
            run.submit(self._read(variables, values))

        def on_bound(bound: float) -> None:
            run.ledger.raise_bound(self.sharpen(bound), method)

        outcome = backend.solve(program, run, self._start(variables), on_bound=on_bound, on_solution=on_solution)
        if outcome.solution is not None:
            on_solution(outcome.solution)
        if math.isfinite(outcome.bound):  # that no schedule exists is never taken on a solver's word
            if outcome.allowance > optimality_tolerance(outcome.bound):
                method += f", less up to {outcome.allowance:.3g} for what its tolerances could hide"
            on_bound(outcome.bound)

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

    def _start(self, variables: list[Any]) -> Array | None:
        if self.start is None:
            return None
        return np.array([v.value if v.is_integer() and v.value is not None else math.nan for v in variables], float)

    def _read(self, variables: list[Any], values: Array) -> AnySchedule:
        for variable, value in zip(variables, values.tolist(), strict=True):
            variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)
        return self.schedule()

"""What the five Pyomo models have in common: a size limit, a warm start, solving and export."""

import math
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, Generic

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from maintopt import limits
from maintopt.errors import CrossCheckError, InputError
from maintopt.instances.base import AnyInstance, AnySchedule
from maintopt.models import backend
from maintopt.models.program import Array, Builder, Program
from maintopt.runtime.run import Run


class Formulation(ABC, Generic[AnyInstance, AnySchedule]):
    """A problem's Pyomo model. Add constraints to `model`, call `solve`, and get a schedule."""

    model: pyo.ConcreteModel

    def __init__(self, instance: AnyInstance, start: AnySchedule | None = None) -> None:
        """`start` is a valid schedule. It warm-starts the solver, and the model may drop what cannot beat it."""
        self.instance, self.start = instance, start
        self.require_small(instance)
        self.model = pyo.ConcreteModel(instance.problem.replace("-", "_"))
        self.build()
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
        from maintopt.models import cbc, highs

        if solver not in ("highs", "cbc"):
            raise InputError(f"solver should be highs or cbc, not {solver!r}")
        program, variables = self._compile()
        if not variables:
            return self.schedule()
        outcome = (cbc if solver == "cbc" else highs).solve(program, time_limit, self._start(variables))
        return None if outcome.solution is None else self._read(program, variables, outcome.solution)

    def prove(self, run: Run) -> None:
        """Solve within a run, and report each schedule and bound as the solver finds it."""
        program, variables = self._compile()
        method = f"dual bound of the MILP ({'CBC' if run.solver == 'cbc' else 'HiGHS'})"

        def on_solution(values: Array) -> None:
            run.submit(self._read(program, variables, values))

        def on_bound(bound: float) -> None:
            run.ledger.raise_bound(self.sharpen(bound), method)

        outcome = backend.solve(program, run, self._start(variables), on_bound=on_bound, on_solution=on_solution)
        if outcome.solution is not None:
            on_solution(outcome.solution)
        if math.isfinite(outcome.bound):
            on_bound(outcome.bound)
        elif outcome.bound > 0:
            run.ledger.refute("the MILP has no solution")

    def cross_check(self, run: Run) -> None:
        """Neither CBC's schedule nor its bound may contradict what the run has found by other means."""
        from maintopt.models import cbc

        (program, variables), known = self._compile(), run.ledger.progress()
        outcome = cbc.solve(program, run.left() - 0.5) if variables else backend.solve(program, run)
        if outcome.solution is not None:
            run.ledger.submit(self._read(program, variables, outcome.solution))
        best, bound = (
            run.ledger.best()[0],
            self.sharpen(outcome.bound) if math.isfinite(outcome.bound) else outcome.bound,
        )
        margin = 1e-5 * max(1.0, best)
        if known.bound is not None and known.bound > best + margin:
            raise CrossCheckError(f"the bound is {known.bound:.9g}, but CBC finds a valid schedule of {best:.9g}")
        if bound > best + margin:
            raise CrossCheckError(f"CBC bounds the MILP by {bound:.9g}, but there is a valid schedule of {best:.9g}")
        if outcome.finished:
            run.ledger.count_cross_check()

    def sharpen(self, bound: float) -> float:
        """What a dual bound implies for the problem itself."""
        return max(bound, 0.0)

    def export(self, target: Path) -> None:
        """Write the model as .mps or .lp."""
        options: dict[str, Any] = {"symbolic_solver_labels": True}
        if target.suffix.lower() == ".mps":
            options["skip_objective_sense"] = True  # minimising is the default, and CBC rejects the section
        self.model.write(str(target), format=target.suffix.lower()[1:], io_options=options)

    def _start(self, variables: list[Any]) -> Array | None:
        if self.start is None:
            return None
        return np.array([v.value if v.is_integer() and v.value is not None else math.nan for v in variables], float)

    def _read(self, program: Program, variables: list[Any], values: Array) -> AnySchedule:
        for variable, value in zip(variables, np.where(program.integer, values.round(), values).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        return self.schedule()

    def _compile(self) -> tuple[Program, list[Any]]:
        def linear(expression: Any, name: Any) -> Any:
            terms = generate_standard_repn(expression, quadratic=False)
            if not terms.is_linear():
                raise InputError(f"{name.name} is not linear")
            return terms

        (objective,) = self.model.component_data_objects(pyo.Objective, active=True)
        goal = linear(objective.expr * int(objective.sense), objective)
        costs = {id(variable): cost for variable, cost in zip(goal.linear_vars, goal.linear_coefs, strict=True)}
        builder = Builder()
        builder.offset = float(goal.constant)
        variables = [variable for variable in self.model.component_data_objects(pyo.Var) if not variable.fixed]
        column = {}
        for variable in variables:
            lower, upper = _sides(variable)
            cost = costs.get(id(variable), 0)
            column[id(variable)] = builder.variable(cost, lower, upper, integer=variable.is_integer())
        for constraint in self.model.component_data_objects(pyo.Constraint, active=True):
            body = linear(constraint.body, constraint)
            lower, upper = _sides(constraint)
            terms = zip((column[id(variable)] for variable in body.linear_vars), body.linear_coefs, strict=True)
            builder.row(terms, lower - body.constant, upper - body.constant)
        return builder.program(), variables


def _sides(component: Any) -> tuple[float, float]:
    lower, upper = component.lb, component.ub
    return -math.inf if lower is None else lower, math.inf if upper is None else upper

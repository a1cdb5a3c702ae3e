"""The method `milp`: the linearised slot model of Mendes and Iori, equations (10) to (24), as a Pyomo model.

Each machine has a row of slots, and each slot holds a job, a maintenance or nothing. The paper's number of slots and its
big-M can be too small, so both are derived here from the data and the warm start.
"""

from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.core.expr import NumericExpression, RelationalExpression

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.blocks import Plan, to_plan, to_schedule, without_empty_blocks
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.arrays import ProblemData, to_arrays
from maintopt.models.deterioration.columns import column_time, columns_of
from maintopt.models.deterioration.pricing import Column
from maintopt.models.formulation import Formulation

LARGEST_LOG_WEAR = 200  # keeps the product of all factors finite
ROUNDING_MARGIN = 1e-9  # relative, added to each limit


class ModelLimits(NamedTuple):
    """As much as any schedule of interest needs."""

    num_slots: IntArray  # [machine]
    wear: FloatArray  # [machine]
    makespan: float


def _wear_of_all_jobs(data: ProblemData) -> FloatArray:
    log_wear = np.log(data.factor).sum(axis=1).clip(max=LARGEST_LOG_WEAR)
    return np.exp(log_wear) * (1 + ROUNDING_MARGIN)


def limits_for_any_schedule(data: ProblemData) -> ModelLimits:
    num_slots = 2 * data.num_jobs + 1  # room for a maintenance on either side of each job
    wear = _wear_of_all_jobs(data)
    longest_loads = data.duration.sum(axis=1) * wear + num_slots * data.maintenance_time
    return ModelLimits(num_slots=np.full(data.num_machines, num_slots), wear=wear, makespan=float(longest_loads.max()))


def _makespan_of(data: ProblemData, plan: Plan) -> float:
    """Rounded up by what adding and taking off the maintenance times may have lost."""
    loads = -data.maintenance_time  # none follows the last block
    for machine, blocks in enumerate(without_empty_blocks(plan)):
        loads[machine] += sum(column_time(data, Column(machine=machine, jobs=tuple(block))) for block in blocks)
    return float(loads.max() + 1e-15 * data.num_jobs * data.maintenance_time.max())


def limits_for_an_optimum(data: ProblemData, start: Plan | None) -> ModelLimits:
    makespan = (data.duration + data.maintenance_time[:, None]).min(axis=0).sum()  # each job in a block of its own
    if start is not None:
        makespan = min(makespan, _makespan_of(data, start))
    makespan = makespan * (1 + ROUNDING_MARGIN) + 1e-6

    most_jobs = (np.sort(data.duration, axis=1).cumsum(axis=1) <= makespan).sum(axis=1)
    num_slots = np.maximum(2 * most_jobs - 1, 1)  # with a maintenance between each two

    # A job that wear delays by more than a maintenance is better off after one. That limits the wear that a job meets.
    shortest_duration = data.duration.min(axis=1)
    longest_delay = np.minimum(data.maintenance_time, makespan)
    unlimited = np.full(data.num_machines, np.inf)
    wear_before_job = 1 + np.divide(longest_delay, shortest_duration, out=unlimited, where=shortest_duration > 0)
    wear_after_job = wear_before_job * data.factor.max(axis=1)
    wear = np.minimum(_wear_of_all_jobs(data), wear_after_job)
    return ModelLimits(num_slots=num_slots, wear=wear, makespan=float(makespan))


class Model(Formulation[Deterioration, Schedule]):
    """The variables have the paper's names. Jobs j and machines k are given by their ids, and slots h count from 0.

    x[j, k, h]  is 1 if the slot holds the job
    s[k, h]     is 1 if the slot holds a maintenance
    a[j, k, h]  is the time that the job takes in the slot, with wear; 0 if it is elsewhere
    q[k, h]     is the machine's wear at the start of the slot
    """

    @staticmethod
    def size(instance: Deterioration) -> int:
        """There are about two slots for each job, and seven variables and rows for each job in each slot."""
        return 14 * len(instance.jobs) ** 2 * len(instance.machines)

    def build(self) -> None:
        self._set_parameters()
        self._add_variables()
        if not self.bounding:
            self._add_trailing_maintenance()
        self._add_assignment()
        self._add_times()
        self._add_order_of_slots()

    def _limits(self) -> ModelLimits:
        data = to_arrays(self.instance)
        if not self.bounding:
            return limits_for_any_schedule(data)
        start = None if self.start is None else to_plan(self.instance, self.start)
        return limits_for_an_optimum(data, start)

    def _set_parameters(self) -> None:
        limits = self._limits()
        self._too_long = 2 * limits.makespan  # longer times are cut to this, which rules them out just as well
        self._jobs = [job.id for job in self.instance.jobs]
        self._machines = [machine.id for machine in self.instance.machines]
        self._num_slots = dict(zip(self._machines, limits.num_slots.tolist(), strict=True))
        self._most_wear = dict(zip(self._machines, limits.wear.tolist(), strict=True))
        self._slots = [(k, h) for k in self._machines for h in range(self._num_slots[k])]
        self._later_slots = [(k, h) for k, h in self._slots if h > 0]

        self._maintenance_time: dict[str, float] = {}
        self._duration: dict[tuple[str, str], float] = {}
        self._factor: dict[tuple[str, str], float] = {}
        for index, machine in enumerate(self.instance.machines):
            self._maintenance_time[machine.id] = min(machine.maintenance_time, self._too_long)
            for job in self.instance.jobs:
                self._duration[job.id, machine.id] = min(job.durations[index], self._too_long)
                self._factor[job.id, machine.id] = job.factors[index]

    def _longest_time(self, j: str, k: str) -> float:
        """The big-M of a job's time."""
        return self._duration[j, k] * self._most_wear[k]

    def _is_used(self, k: str, h: int) -> NumericExpression:
        return self.model.s[k, h] + sum(self.model.x[j, k, h] for j in self._jobs)

    def _add_variables(self) -> None:
        def time_bounds(_: pyo.ConcreteModel, j: str, k: str, _h: int) -> tuple[float, float]:
            return 0, min(self._longest_time(j, k), self._too_long)

        def wear_bounds(_: pyo.ConcreteModel, k: str, h: int) -> tuple[float, float]:
            return 1, (self._most_wear[k] if h > 0 else 1)

        model = self.model
        model.x = pyo.Var(self._jobs, self._slots, within=pyo.Binary)  # (18)
        model.s = pyo.Var(self._slots, within=pyo.Binary)  # (19)
        model.a = pyo.Var(self._jobs, self._slots, bounds=time_bounds)  # (20)
        model.q = pyo.Var(self._slots, bounds=wear_bounds)  # (17), (21)
        model.makespan = pyo.Var(bounds=(0, self._too_long))
        model.cost = pyo.Objective(expr=model.makespan)  # (10)

    def _add_trailing_maintenance(self) -> None:
        """A user may want a maintenance after a machine's last job. It adds nothing to the makespan."""
        model = self.model
        model.trailing = pyo.Var(self._slots, within=pyo.Binary)

        @model.Constraint(self._slots)
        def trailing_is_maintenance(model: pyo.ConcreteModel, k: str, h: int) -> RelationalExpression:
            return model.trailing[k, h] <= model.s[k, h]

        @model.Constraint(self._later_slots)
        def no_job_after_trailing(model: pyo.ConcreteModel, k: str, h: int) -> RelationalExpression:
            return model.trailing[k, h - 1] + self._is_used(k, h) - model.trailing[k, h] <= 1

    def _add_assignment(self) -> None:
        model = self.model

        @model.Constraint(self._slots)  # (11)
        def one_activity_per_slot(_: pyo.ConcreteModel, k: str, h: int) -> RelationalExpression:
            return self._is_used(k, h) <= 1

        @model.Constraint(self._jobs)  # (12)
        def one_slot_per_job(model: pyo.ConcreteModel, j: str) -> RelationalExpression:
            return sum(model.x[j, k, h] for k, h in self._slots) == 1

    def _add_times(self) -> None:
        model = self.model

        @model.Constraint(self._jobs, self._slots)  # (13)
        def time_only_if_assigned(model: pyo.ConcreteModel, j: str, k: str, h: int) -> RelationalExpression:
            return model.a[j, k, h] <= self._longest_time(j, k) * model.x[j, k, h]

        @model.Constraint(self._jobs, self._slots)  # (14)
        def worn_duration(model: pyo.ConcreteModel, j: str, k: str, h: int) -> RelationalExpression:
            unless_elsewhere = self._longest_time(j, k) * (1 - model.x[j, k, h])
            return model.a[j, k, h] >= self._duration[j, k] * model.q[k, h] - unless_elsewhere

        @model.Constraint(self._jobs, self._slots)  # not in the paper; it tightens the LP
        def at_least_duration(model: pyo.ConcreteModel, j: str, k: str, h: int) -> RelationalExpression:
            return model.a[j, k, h] >= self._duration[j, k] * model.x[j, k, h]

        @model.Constraint(self._machines)  # (15)
        def load_within_makespan(model: pyo.ConcreteModel, k: str) -> RelationalExpression:
            slots = range(self._num_slots[k])
            num_maintenances = sum(model.s[k, h] for h in slots)
            if not self.bounding:
                num_maintenances -= sum(model.trailing[k, h] for h in slots)
            job_time = sum(model.a[j, k, h] for j in self._jobs for h in slots)
            return self._maintenance_time[k] * num_maintenances + job_time <= model.makespan

        @model.Constraint(self._jobs, self._later_slots)  # (16)
        def wear_grows(model: pyo.ConcreteModel, j: str, k: str, h: int) -> RelationalExpression:
            factor = self._factor[j, k]
            unless_elsewhere = (factor * self._most_wear[k] - 1) * (1 - model.x[j, k, h - 1])
            return model.q[k, h] >= factor * model.q[k, h - 1] - unless_elsewhere

    def _add_order_of_slots(self) -> None:
        model = self.model

        @model.Constraint(self._later_slots)  # (22)
        def no_double_maintenance(model: pyo.ConcreteModel, k: str, h: int) -> RelationalExpression:
            return model.s[k, h - 1] + model.s[k, h] <= 1

        @model.Constraint(self._later_slots)  # (23), (24)
        def no_empty_slot_between(_: pyo.ConcreteModel, k: str, h: int) -> RelationalExpression:
            return self._is_used(k, h) <= self._is_used(k, h - 1)

        if not self.bounding:  # no optimum has two in a row, but a user may want them
            model.no_double_maintenance.deactivate()

    def _variables_at_one(self, plan: Plan) -> list[pyo.Var]:
        """The x and s that are 1 when each machine's slots are filled from the first on."""
        variables = []
        for machine, blocks in zip(self._machines, plan, strict=True):
            slot = 0
            for block_number, block in enumerate(blocks):
                if block_number > 0:
                    variables.append(self.model.s[machine, slot])
                    slot += 1
                for job in block:
                    variables.append(self.model.x[self._jobs[job], machine, slot])
                    slot += 1
        return variables

    def load(self, schedule: Schedule) -> None:
        """With no empty blocks, and each block in its best order."""
        plan: Plan = [[] for _ in self._machines]
        for column in columns_of(to_arrays(self.instance), to_plan(self.instance, schedule)):
            plan[column.machine].append(list(column.jobs))
        for variable in self._variables_at_one(plan):
            variable.value = 1

    def schedule(self) -> Schedule:
        """A maintenance that follows another, or has no job on one side, is kept only where the user's edits need it."""
        plan = [self._read_blocks(machine) for machine in self._machines]
        tidy_plan = without_empty_blocks(plan)
        if self.bounding or tidy_plan == plan or self._is_allowed(tidy_plan):
            return to_schedule(self.instance, tidy_plan)

        for blocks in plan:
            empty_blocks = [number for number, block in enumerate(blocks) if not block]
            for number in reversed(empty_blocks):
                del blocks[number]
                if not self._is_allowed(plan):
                    blocks.insert(number, [])
        return to_schedule(self.instance, plan)

    def _is_allowed(self, plan: Plan) -> bool:
        """By the user's edits to the model."""
        at_one = ComponentSet(self._variables_at_one(plan))
        binaries = [*self.model.x.values(), *self.model.s.values()]
        return self.edits.allow((variable, 1 if variable in at_one else 0) for variable in binaries)

    def _read_blocks(self, machine: str) -> list[list[int]]:
        blocks: list[list[int]] = [[]]
        for slot in range(self._num_slots[machine]):
            if self.model.s[machine, slot].value > 0.5:
                blocks.append([])
            for job, job_id in enumerate(self._jobs):
                if self.model.x[job_id, machine, slot].value > 0.5:
                    blocks[-1].append(job)
        return [] if blocks == [[]] else blocks

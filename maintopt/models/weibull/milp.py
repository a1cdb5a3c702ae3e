"""The method `milp`: set partitioning over machine schedules, as a Pyomo model. The paper has no model, so this one is ours."""

from collections import defaultdict

import pyomo.environ as pyo
from pyomo.core.expr import RelationalExpression

from maintopt.instances.blocks import to_plan, to_schedule
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import to_arrays
from maintopt.models.formulation import Formulation
from maintopt.models.weibull.subsets import best_blocks, ends_of_all_sets

NEVER = 1e100  # the checker refuses a schedule that ends this late


class Model(Formulation[Weibull, Schedule]):
    """x[machine, set] is 1 if the machine does just these jobs, in their best order and with their best maintenance.

    A machine is given by its id. A set is a bit mask, in which bit j stands for the jth job.
    """

    @staticmethod
    def size(instance: Weibull) -> int:
        """Each set stands in its jobs' rows."""
        return len(instance.machines) * len(instance.jobs) * 2 ** len(instance.jobs)

    def _choices_of(self, schedule: Schedule) -> list[tuple[str, int]]:
        """The indices of the x that are 1 in a schedule."""
        choices = []
        for machine, blocks in zip(self.instance.machines, to_plan(self.instance, schedule), strict=True):
            job_set = sum(1 << job for block in blocks for job in block)
            choices.append((machine.id, job_set))
        return choices

    def _ends(self) -> dict[tuple[str, int], float]:
        """When each machine would end with each set. A bounding model drops the sets that end after the warm start."""
        data = to_arrays(self.instance)
        ends = {}
        for k, machine in enumerate(self.instance.machines):
            for job_set, end in ends_of_all_sets(data, k).items():
                ends[machine.id, job_set] = end

        latest = NEVER
        if self.bounding and self.start is not None:
            latest = max(ends[choice] for choice in self._choices_of(self.start))
        return {choice: end for choice, end in ends.items() if end <= latest and end < NEVER}

    def build(self) -> None:
        model = self.model
        machines = [machine.id for machine in self.instance.machines]
        ends = self._ends()
        sets_of = defaultdict(list)
        for machine, job_set in ends:
            sets_of[machine].append(job_set)

        model.x = pyo.Var(list(ends), within=pyo.Binary)
        model.makespan = pyo.Var(bounds=(0, 2 * max(ends.values())))
        model.cost = pyo.Objective(expr=model.makespan)

        @model.Constraint(machines)
        def one_set_per_machine(model: pyo.ConcreteModel, machine: str) -> RelationalExpression:
            return sum(model.x[machine, job_set] for job_set in sets_of[machine]) == 1

        @model.Constraint(range(len(self.instance.jobs)))
        def each_job_once(model: pyo.ConcreteModel, job: int) -> RelationalExpression:
            return sum(model.x[machine, job_set] for machine, job_set in ends if (job_set >> job) & 1) == 1

        @model.Constraint(machines)
        def end_within_makespan(model: pyo.ConcreteModel, machine: str) -> RelationalExpression:
            end = sum(ends[machine, job_set] * model.x[machine, job_set] for job_set in sets_of[machine])
            return end <= model.makespan

    def load(self, schedule: Schedule) -> None:
        for choice in self._choices_of(schedule):
            self.model.x[choice].value = 1

    def schedule(self) -> Schedule:
        data = to_arrays(self.instance)
        set_of = {machine: job_set for (machine, job_set), x in self.model.x.items() if x.value > 0.5}
        plan = [best_blocks(data, k, set_of[machine.id]) for k, machine in enumerate(self.instance.machines)]
        return to_schedule(self.instance, plan)

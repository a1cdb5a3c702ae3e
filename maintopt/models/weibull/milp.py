"""Set partitioning over machine schedules. The paper has no model, so this one is ours."""

from collections import defaultdict

import pyomo.environ as pyo

from maintopt.instances.blocks import to_indices
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import make_park, to_schedule
from maintopt.models.formulation import Formulation
from maintopt.models.weibull.subsets import best_blocks, earliest_end, make_tables, release_order


class Model(Formulation[Weibull, Schedule]):
    """x[machine, set] is 1 if the machine does just these jobs, in their best order. Bit j of a set is the jth job."""

    @staticmethod
    def size(instance: Weibull) -> int:
        """Each set stands in its jobs' rows."""
        return len(instance.machines) * len(instance.jobs) * 2 ** len(instance.jobs)

    def _sets_of(self, schedule: Schedule) -> list[int]:
        plan = to_indices(self.instance.machines, self.instance.jobs, schedule)
        return [sum(1 << job for block in blocks for job in block) for blocks in plan]

    def build(self) -> None:
        m, jobs, machines = self.model, self.instance.jobs, [machine.id for machine in self.instance.machines]
        self.park, tables = (park := make_park(self.instance)), make_tables()
        order = release_order(park)
        ends: dict[tuple[str, int], float] = {}
        for k, name in enumerate(machines):
            earliest_end(park, order, k, 2 ** len(jobs) - 1, tables)  # fills the table for every subset
            members = [0]
            for job in order.tolist():
                members += [subset | 1 << job for subset in members]
            ends |= {(name, subset): end for subset, end in zip(members, tables.end.tolist(), strict=False)}
        if self.bounding and self.start is not None:
            longest = max(ends[key] for key in zip(machines, self._sets_of(self.start), strict=True))
            ends = {key: end for key, end in ends.items() if end <= longest}
        ends = {key: end for key, end in ends.items() if end < 1e100}  # the others never end
        sets = defaultdict(list)
        for name, subset in ends:
            sets[name].append(subset)

        m.x = pyo.Var(list(ends), within=pyo.Binary)
        m.makespan = pyo.Var(bounds=(0, 2 * max(ends.values())))
        m.cost = pyo.Objective(expr=m.makespan)
        m.one_set_per_machine = pyo.Constraint(machines, rule=lambda m, k: sum(m.x[k, s] for s in sets[k]) == 1)
        m.each_job_once = pyo.Constraint(
            range(len(jobs)), rule=lambda m, j: sum(m.x[k, s] for k, s in ends if s >> j & 1) == 1
        )
        m.end_within_makespan = pyo.Constraint(
            machines, rule=lambda m, k: sum(ends[k, s] * m.x[k, s] for s in sets[k]) <= m.makespan
        )

    def load(self, schedule: Schedule) -> None:
        for machine, subset in zip(self.instance.machines, self._sets_of(schedule), strict=True):
            self.model.x[machine.id, subset].value = 1

    def schedule(self) -> Schedule:
        chosen = {name: subset for (name, subset), x in self.model.x.items() if x.value > 0.5}
        plan = (best_blocks(self.park, k, chosen[machine.id]) for k, machine in enumerate(self.instance.machines))
        return to_schedule(self.instance, plan)

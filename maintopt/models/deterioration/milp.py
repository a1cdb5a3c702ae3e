"""The linearised slot model of Mendes and Iori, equations (10) to (24), with safe slot counts and big-M values."""

import itertools
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet

from maintopt.instances.blocks import Blocks
from maintopt.instances.deterioration import Deterioration, Schedule
from maintopt.instances.deterioration.arrays import make_shop, to_blocks, to_schedule
from maintopt.models.deterioration.columns import columns_of, length
from maintopt.models.formulation import Formulation
from maintopt.models.program import Array


class Model(Formulation[Deterioration, Schedule]):
    """x[job, machine, slot], s[machine, slot], a[job, machine, slot] and q[machine, slot], by ids; slots count from 0."""

    @staticmethod
    def size(instance: Deterioration) -> int:
        return 14 * len(instance.jobs) ** 2 * len(instance.machines)

    def _limits(self) -> tuple[Array, Array, float]:
        """For each machine, the slots and the wear that a schedule of interest can need; and its longest makespan."""
        shop, jobs = make_shop(self.instance), len(self.instance.jobs)
        all_wear = np.exp(np.log(shop.factor).sum(axis=1).clip(max=200)) * (1 + 1e-9)
        if not self.bounding:
            slots = 2 * jobs + 1  # room for a maintenance on either side of each job
            longest = (shop.duration.sum(axis=1) * all_wear + slots * shop.maintenance).max()
            return np.full(len(all_wear), slots), all_wear, float(longest)
        longest = (shop.duration + shop.maintenance[:, None]).min(axis=0).sum()
        if self.start is not None:
            loads = -shop.maintenance
            for k, own in enumerate(to_blocks(self.instance, self.start)):
                loads[k] += sum(length(shop, (k, tuple(block))) for block in own)
            longest = min(longest, loads.max() + 1e-15 * jobs * shop.maintenance.max())
        longest = longest * (1 + 1e-9) + 1e-6
        fitting = (np.sort(shop.duration, axis=1).cumsum(axis=1) <= longest).sum(axis=1)
        # A job that wear delays by more than a maintenance is better off after one. The last job wears on beyond that.
        shortest, delay = shop.duration.min(axis=1), np.minimum(shop.maintenance, longest)
        worthwhile = 1 + np.divide(delay, shortest, out=np.full(len(delay), np.inf), where=shortest > 0)
        return (
            np.maximum(2 * fitting - 1, 1),
            np.minimum(all_wear, worthwhile * shop.factor.max(axis=1)),
            float(longest),
        )

    def build(self) -> None:
        m, jobs, machines = self.model, self.instance.jobs, self.instance.machines
        *limits, longest = self._limits()
        H, Q = (
            {machine.id: value for machine, value in zip(machines, np.asarray(limit).tolist(), strict=True)}
            for limit in limits
        )
        too_long = 2 * longest  # a longer time is ruled out no better
        p = {
            (job.id, machine.id): min(job.durations[k], too_long) for job in jobs for k, machine in enumerate(machines)
        }
        d = {(job.id, machine.id): job.factors[k] for job in jobs for k, machine in enumerate(machines)}
        t, J = {machine.id: min(machine.maintenance_time, too_long) for machine in machines}, [job.id for job in jobs]
        slots = [(k, h) for k in H for h in range(H[k])]
        later = [(k, h) for k, h in slots if h]
        self.slots = H

        m.x = pyo.Var(J, slots, within=pyo.Binary)  # (18)
        m.s = pyo.Var(slots, within=pyo.Binary)  # (19)
        m.a = pyo.Var(J, slots, bounds=lambda _, j, k, h: (0, min(p[j, k] * Q[k], too_long)))  # (20)
        m.q = pyo.Var(slots, bounds=lambda _, k, h: (1, Q[k] if h else 1))  # (17), (21)
        m.makespan = pyo.Var(bounds=(0, too_long))
        m.cost = pyo.Objective(expr=m.makespan)  # (10)

        def busy(k: str, h: int) -> Any:
            return m.s[k, h] + sum(m.x[j, k, h] for j in J)

        def worn_duration(m: Any, j: str, k: str, h: int) -> Any:
            return m.a[j, k, h] >= p[j, k] * m.q[k, h] - p[j, k] * Q[k] * (1 - m.x[j, k, h])

        def wear_grows(m: Any, j: str, k: str, h: int) -> Any:
            return m.q[k, h] >= d[j, k] * m.q[k, h - 1] - (d[j, k] * Q[k] - 1) * (1 - m.x[j, k, h - 1])

        def load(m: Any, k: str) -> Any:
            stops = sum(m.s[k, h] if self.bounding else m.s[k, h] - m.trailing[k, h] for h in range(H[k]))
            return t[k] * stops + sum(m.a[j, k, h] for j in J for h in range(H[k])) <= m.makespan

        if not self.bounding:  # a user may want a maintenance after the last job, and it adds nothing to the makespan
            m.trailing = pyo.Var(slots, within=pyo.Binary)
            m.trailing_is_maintenance = pyo.Constraint(slots, rule=lambda m, k, h: m.trailing[k, h] <= m.s[k, h])
            m.no_job_after_trailing = pyo.Constraint(
                later, rule=lambda m, k, h: m.trailing[k, h - 1] + busy(k, h) - m.trailing[k, h] <= 1
            )

        m.one_activity_per_slot = pyo.Constraint(slots, rule=lambda _, k, h: busy(k, h) <= 1)  # (11)
        m.one_slot_per_job = pyo.Constraint(J, rule=lambda m, j: sum(m.x[j, slot] for slot in slots) == 1)  # (12)
        m.time_only_if_assigned = pyo.Constraint(  # (13)
            J, slots, rule=lambda m, j, k, h: m.a[j, k, h] <= p[j, k] * Q[k] * m.x[j, k, h]
        )
        m.worn_duration = pyo.Constraint(J, slots, rule=worn_duration)  # (14)
        m.at_least_duration = pyo.Constraint(J, slots, rule=lambda m, j, k, h: m.a[j, k, h] >= p[j, k] * m.x[j, k, h])
        m.load_within_makespan = pyo.Constraint(list(H), rule=load)  # (15)
        m.wear_grows = pyo.Constraint(J, later, rule=wear_grows)  # (16)
        m.no_double_maintenance = pyo.Constraint(later, rule=lambda m, k, h: m.s[k, h - 1] + m.s[k, h] <= 1)  # (22)
        m.no_empty_slot_between = pyo.Constraint(later, rule=lambda _, k, h: busy(k, h) <= busy(k, h - 1))  # (23), (24)
        if not self.bounding:  # no optimum has two in a row, but a user may want them
            m.no_double_maintenance.deactivate()

    def load(self, schedule: Schedule) -> None:
        instance, slot = self.instance, dict.fromkeys(self.slots, 0)
        for k, jobs in columns_of(make_shop(instance), to_blocks(instance, schedule)):
            name = instance.machines[k].id
            for job in [*([None] if slot[name] else []), *jobs]:
                variable = (
                    self.model.s[name, slot[name]]
                    if job is None
                    else self.model.x[instance.jobs[job].id, name, slot[name]]
                )
                variable.value = 1
                slot[name] += 1

    def schedule(self) -> Schedule:
        """A maintenance that follows another, or has no job on one side, is kept only where the user's edits need it."""
        plan = [self._blocks(machine) for machine in self.slots]
        tidy = [[block for block in blocks if block] for blocks in plan]
        if self.bounding or tidy == plan or self._is_allowed(tidy):
            return to_schedule(self.instance, tidy)
        for k in range(len(plan)):
            for place in reversed(range(len(plan[k]))):
                fewer = [*plan[:k], plan[k][:place] + plan[k][place + 1 :], *plan[k + 1 :]]
                if not plan[k][place] and self._is_allowed(fewer):
                    plan = fewer
        return to_schedule(self.instance, plan)

    def _is_allowed(self, plan: Blocks) -> bool:
        m, chosen = self.model, ComponentSet()
        for machine, blocks in zip(self.slots, plan, strict=True):
            slot = itertools.count()
            for place, block in enumerate(blocks):
                if place:
                    chosen.add(m.s[machine, next(slot)])
                chosen.update(m.x[self.instance.jobs[j].id, machine, next(slot)] for j in block)
        return self.edits.allow((variable, int(variable in chosen)) for variable in [*m.x.values(), *m.s.values()])

    def _blocks(self, machine: str) -> list[list[int]]:
        m, jobs = self.model, self.instance.jobs
        blocks: list[list[int]] = [[]]
        for slot in range(self.slots[machine]):
            if m.s[machine, slot].value > 0.5:
                blocks.append([])
            blocks[-1] += [j for j, job in enumerate(jobs) if m.x[job.id, machine, slot].value > 0.5]
        return [] if blocks == [[]] else blocks

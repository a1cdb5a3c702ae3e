"""The IP of Touat et al., equations (6) to (25), with correct linearisations and a big-M for each pair."""

import itertools
from typing import Any

import numpy as np
import pyomo.environ as pyo

from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import make_workshop, to_arrays, to_schedule
from maintopt.models.formulation import Formulation


class Model(Formulation[Technicians, Schedule]):
    """Activities count from 0: the jobs, then the occurrences. t[a] starts, y[a, b] is 1 if a precedes b, x[a, slot] staffs."""

    @staticmethod
    def size(instance: Technicians) -> int:
        count = instance.maintenance.occurrences
        return 2 * (len(instance.jobs) + count) ** 2 + count * sum(len(t.available) for t in instance.technicians)

    def build(self) -> None:
        m, shop = self.model, make_workshop(self.instance)
        self.shop, n = shop, shop.jobs
        J, M, slots = range(n), range(n, n + shop.occurrences), range(shop.slots)
        # No occurrence can end later than its reach allows, and no job need end later than all work after the last one.
        last_end = (shop.latest + shop.length).max(initial=0)
        horizon = {a: max(0.0, min(last_end, shop.origin + (a - n + 1) * shop.reach)) for a in M}
        horizon |= dict.fromkeys(J, max(horizon.values(), default=0) + shop.duration.sum())
        pairs = [(a, b) for a, b in itertools.combinations([*J, *M], 2) if a < n]

        m.t = pyo.Var([*J, *M], bounds=lambda _, a: (0, horizon[a]))  # (23), (24)
        m.tardy = pyo.Var([*J, *M], within=pyo.NonNegativeReals)
        m.early = pyo.Var(M, within=pyo.NonNegativeReals)
        m.x = pyo.Var(M, slots, within=pyo.Binary)  # (25)
        m.y = pyo.Var(pairs, within=pyo.Binary)
        m.cost = pyo.Objective(  # (6)
            expr=shop.alpha * sum(m.tardy[j] for j in J) + (1 - shop.alpha) * sum(m.early[a] + m.tardy[a] for a in M)
        )

        def chosen(a: int, values: Any) -> Any:
            return sum(values[slot] * m.x[a, slot] for slot in slots)

        m.c = pyo.Var([*J, *M], bounds=lambda _, a: (0, horizon[a]))
        m.completion = pyo.Constraint(  # (10), (12), (13)
            [*J, *M], rule=lambda m, a: m.c[a] == m.t[a] + (shop.duration[a] if a < n else chosen(a, shop.length))
        )

        def previous(a: int) -> Any:  # (14), (15)
            return m.c[a - 1] if a > n else shop.origin

        m.job_tardiness = pyo.Constraint(J, rule=lambda m, j: m.tardy[j] >= m.c[j] - shop.due[j])  # (7)
        m.earliness = pyo.Constraint(M, rule=lambda m, a: m.early[a] >= previous(a) + shop.period - m.t[a])  # (8)
        m.lateness = pyo.Constraint(M, rule=lambda m, a: m.tardy[a] >= m.c[a] - previous(a) - shop.close)  # (9)
        m.max_lateness = pyo.Constraint(M, rule=lambda m, a: m.c[a] <= previous(a) + shop.reach)
        m.in_order = pyo.Constraint(M[1:], rule=lambda m, a: m.t[a] >= m.c[a - 1])
        m.one_interval = pyo.Constraint(  # (16)
            M, rule=lambda m, a: sum(m.x[a, slot] for slot in slots) + 0 * m.t[a] == 1
        )
        m.starts_in_interval = pyo.Constraint(M, rule=lambda m, a: m.t[a] >= chosen(a, shop.earliest))  # (20)
        m.ends_in_interval = pyo.Constraint(M, rule=lambda m, a: m.t[a] <= chosen(a, shop.latest))  # (22)
        m.before = pyo.Constraint(pairs, rule=lambda m, a, b: m.c[a] <= m.t[b] + horizon[a] * (1 - m.y[a, b]))  # (17)
        m.after = pyo.Constraint(pairs, rule=lambda m, a, b: m.c[b] <= m.t[a] + horizon[b] * m.y[a, b])  # (18)
        if n <= 60:  # not in the paper, and far tighter than the big-M rows: a job starts after the jobs before it
            m.work_before = pyo.Constraint(
                J,
                rule=lambda m, b: (
                    m.t[b] >= sum(shop.duration[a] * (m.y[a, b] if a < b else 1 - m.y[b, a]) for a in J if a != b)
                ),
            )

    def load(self, schedule: Schedule) -> None:
        shop, (order, slot, start) = self.shop, to_arrays(self.instance, self.shop, schedule)
        tidy = to_schedule(self.instance, shop, order, slot, start)
        middle = np.concatenate([np.zeros(shop.jobs), start + shop.length[slot] / 2])
        middle[order] = [entry.start for entry in tidy.jobs] + shop.duration[order] / 2
        for (a, b), y in self.model.y.items():
            y.value = int(middle[a] <= middle[b])
        for k, own in enumerate(slot.tolist()):
            self.model.x[shop.jobs + k, own].value = 1

    def schedule(self) -> Schedule:
        """Starts are read as they are, so that a user's own constraints on them hold."""
        m, shop, n = self.model, self.shop, self.shop.jobs
        slots = (max(range(shop.slots), key=lambda s: m.x[n + k, s].value) for k in range(shop.occurrences))
        staff = (self.instance.technicians[shop.technician[slot]].id for slot in slots)
        return Schedule.model_validate(
            {
                "jobs": [{"job": job.id, "start": round(m.t[j].value, 8)} for j, job in enumerate(self.instance.jobs)],
                "maintenance": [
                    {"technician": name, "start": round(m.t[n + k].value, 8)} for k, name in enumerate(staff)
                ],
            }
        )

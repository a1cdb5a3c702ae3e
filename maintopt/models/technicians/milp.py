"""The IP of Touat et al., equations (6) to (25), with correct linearisations and a big-M for each pair."""

import itertools
from typing import Any

import numpy as np
import pyomo.environ as pyo

from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians import JobStart, Schedule, Technicians, Visit
from maintopt.instances.technicians.arrays import (
    Workshop,
    bounding_workshop,
    last_needed,
    make_workshop,
    to_arrays,
    to_schedule,
)
from maintopt.instances.technicians.staffing import first_staffing
from maintopt.models.formulation import Formulation
from maintopt.models.technicians.exact import best_timing


class Model(Formulation[Technicians, Schedule]):
    """Activities count from 0: the jobs, then the occurrences. t[a] starts, y[a, b] is 1 if a precedes b, x[a, slot] staffs."""

    @staticmethod
    def size(instance: Technicians) -> int:
        count = instance.maintenance.occurrences
        return 2 * (len(instance.jobs) + count) ** 2 + count * sum(len(t.available) for t in instance.technicians)

    def _workshop(self) -> Workshop:
        if self.bounding:
            return bounding_workshop(self.instance)
        staffing = first_staffing(self.instance)
        return make_workshop(self.instance) if staffing is None else staffing[0]

    def needed_horizon(self) -> float:
        return last_needed(self.instance)

    def whole_horizon(self) -> float:
        """A job may be put off for ever, so the model needs some horizon. This one lies past every date given."""
        return max(self.needed_horizon(), self._last_closing(), float(self.shop.due.max()))

    def _last_closing(self) -> float:
        return max((closes for own in self.instance.technicians for _, closes in own.available), default=0.0)

    def cut_at(self, horizon: float) -> None:
        m = self.model
        wider = make_workshop(self.instance, self.shop.slack, horizon)
        latest = dict(zip(wider.interval.tolist(), wider.latest.tolist(), strict=True))
        m.further.set_value(max(horizon + 1 - self._last_end, 0))
        m.reach.set_value(wider.reach)
        m.latest.store_values({slot: latest[source] for slot, source in enumerate(self.shop.interval.tolist())})

    def least_cost_beyond(self, horizon: float) -> float:
        """Either a job ends after the horizon, or the occurrences are late by enough for one of them to."""
        shop = self.shop
        least = shop.alpha * (horizon - float(shop.due.max()))
        if shop.occurrences and self._last_closing() > horizon:
            least = min(least, (1 - shop.alpha) * (horizon - shop.origin - shop.occurrences * shop.close))
        return max(least, 0.0)

    def build(self) -> None:
        m, shop = self.model, self._workshop()
        self.shop, n = shop, shop.jobs
        J, M, slots = range(n), range(n, n + shop.occurrences), range(shop.slots)
        # No job need end later than all work after the last occurrence. `cut_at` puts that off for a user.
        self._last_end = last_end = float((shop.latest + shop.length).max(initial=0)) if M else 0.0
        m.further = pyo.Param(initialize=0.0, mutable=True)
        m.latest = pyo.Param(slots, initialize=dict(enumerate(shop.latest.tolist())), mutable=True)
        m.reach = pyo.Param(initialize=shop.reach, mutable=True)
        horizon = dict.fromkeys(M, last_end + 1e-3 + m.further)
        horizon |= dict.fromkeys(J, last_end + shop.duration.sum() + 1e-3 + m.further)
        # A maintenance within the tolerance may lie inside a job.
        kept_apart = [*J, *M] if shop.length.min(initial=1) > 0 else J
        pairs = [(a, b) for a, b in itertools.combinations(kept_apart, 2) if a < n]
        due = shop.due.clip(max=pyo.value(horizon[0]) if self.bounding else np.inf)

        def most_tardy(_: Any, a: int) -> tuple[float, Any]:
            return 0, horizon[a] + max(0, -due[a] if a < n else -shop.origin - shop.close)

        m.t = pyo.Var([*J, *M], bounds=lambda _, a: (0, horizon[a]))  # (23), (24)
        m.tardy = pyo.Var([*J, *M], bounds=most_tardy)
        m.early = pyo.Var(M, bounds=lambda _, a: (0, horizon[a] + shop.period + max(0, shop.origin)))
        m.x = pyo.Var(M, slots, within=pyo.Binary)  # (25)
        m.y = pyo.Var(pairs, within=pyo.Binary)
        m.cost = pyo.Objective(  # (6)
            expr=shop.alpha * sum(m.tardy[j] for j in J) + (1 - shop.alpha) * sum(m.early[a] + m.tardy[a] for a in M)
        )

        def chosen(a: int, values: Any) -> Any:
            return sum(values[slot] * m.x[a, slot] for slot in slots)

        m.c = pyo.Var([*J, *M], bounds=lambda _, a: (-2 * shop.slack, horizon[a]))
        m.completion = pyo.Constraint(  # (10), (12), (13)
            [*J, *M], rule=lambda m, a: m.c[a] == m.t[a] + (shop.duration[a] if a < n else chosen(a, shop.length))
        )

        def previous(a: int) -> Any:  # (14), (15)
            return m.c[a - 1] if a > n else shop.origin

        def is_instant(a: int) -> bool:
            """A job of no duration may lie inside another activity. An optimum has no need of that, but a user may."""
            return not self.bounding and a < n and shop.duration[a] <= TOLERANCE

        def precedes(a: int, b: int, unless: Any) -> Any:
            done = m.t[a] if is_instant(b) else m.c[a]
            return done <= m.t[b] + horizon[a] * unless

        def after_earlier_work(m: Any, b: int) -> Any:
            if is_instant(b):
                return pyo.Constraint.Skip
            return m.t[b] >= sum(shop.duration[a] * (m.y[a, b] if a < b else 1 - m.y[b, a]) for a in J if a != b)

        m.job_tardiness = pyo.Constraint(J, rule=lambda m, j: m.tardy[j] >= m.c[j] - due[j])  # (7)
        m.earliness = pyo.Constraint(M, rule=lambda m, a: m.early[a] >= previous(a) + shop.period - m.t[a])  # (8)
        m.lateness = pyo.Constraint(M, rule=lambda m, a: m.tardy[a] >= m.c[a] - previous(a) - shop.close)  # (9)
        m.max_lateness = pyo.Constraint(M, rule=lambda m, a: m.c[a] <= previous(a) + m.reach)
        m.in_order = pyo.Constraint(M[1:], rule=lambda m, a: m.t[a] >= m.c[a - 1])
        m.one_interval = pyo.Constraint(  # (16)
            M, rule=lambda m, a: sum(m.x[a, slot] for slot in slots) + 0 * m.t[a] == 1
        )
        m.starts_in_interval = pyo.Constraint(M, rule=lambda m, a: m.t[a] >= chosen(a, shop.earliest))  # (20)
        m.ends_in_interval = pyo.Constraint(M, rule=lambda m, a: m.t[a] <= chosen(a, m.latest))  # (22)
        m.before = pyo.Constraint(pairs, rule=lambda m, a, b: precedes(a, b, unless=1 - m.y[a, b]))  # (17)
        m.after = pyo.Constraint(pairs, rule=lambda m, a, b: precedes(b, a, unless=m.y[a, b]))  # (18)
        if n <= 60:  # not in the paper, and far tighter than the big-M rows: a job starts after the jobs before it
            m.work_before = pyo.Constraint(J, rule=after_earlier_work)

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
        """For a user, starts are read as they are, so that their own constraints on them hold."""
        m, shop, n = self.model, self.shop, self.shop.jobs
        slots = [max(range(shop.slots), key=lambda s: m.x[n + k, s].value) for k in range(shop.occurrences)]
        if self.bounding:
            order = sorted(m.t, key=lambda a: m.t[a].value + m.c[a].value)
            visits = iter(slots)
            sequence = [a if a < n else n + next(visits) for a in order]
            if (timed := best_timing(self.instance, shop, sequence)) is not None:
                return timed
        start = [round(m.t[a].value - shop.slack, 9) + 0.0 for a in m.t]
        staff = (self.instance.technicians[shop.technician[slot]].id for slot in slots)
        return Schedule(
            jobs=tuple(JobStart(job=job.id, start=at) for job, at in zip(self.instance.jobs, start, strict=False)),
            maintenance=tuple(Visit(technician=name, start=at) for name, at in zip(staff, start[n:], strict=True)),
        )

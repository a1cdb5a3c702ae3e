"""The two-stage SMIP of Seif et al., equations (3) to (37), corrected, with big-M values from the data."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import NEVER, make_line, to_arrays, to_schedule
from maintopt.models.formulation import Formulation

HEALTH_SCALE = 1000  # keeps the margin of 1e-6 at a state's edge far above the solver's tolerance


class Model(Formulation[FlowShop, Schedule]):
    """By indices from 0: x[job, position], y[machine, position, activity] and phi[machine, position, set as a bit mask]."""

    @staticmethod
    def size(instance: FlowShop) -> int:
        n, count, states = len(instance.jobs), len(instance.activities), len(instance.health_factors)
        return (
            len(instance.machines)
            * n
            * len(instance.scenarios)
            * (n * (states + 3) + 5 * count + 3 * states + 2**count)
        )

    def build(self) -> None:
        m, line = self.model, make_line(self.instance, bounding=self.bounding)
        self.line = line
        m.I, m.J, m.K = (pyo.RangeSet(0, count - 1) for count in (line.machines, line.jobs, line.activities))
        m.R, m.H, m.S = (pyo.RangeSet(0, count - 1) for count in (line.sets, line.states, len(self.instance.scenarios)))
        self.p = line.processing.reshape(line.machines, line.jobs, line.width)
        self._choices()
        self._wear()
        self._timing()
        stop_cost = line.stop_cost.reshape(line.machines, line.sets)
        m.cost = pyo.Objective(  # (3)
            expr=sum(line.probability[s] * line.penalty[j] * m.t[j, q, s] for j, q, s in m.t)
            + sum(stop_cost[i, r] * m.phi[i, q, r] for i, q, r in m.phi)
        )

    def _choices(self) -> None:
        m = self.model
        m.x = pyo.Var(m.J, m.J, within=pyo.Binary)
        m.y = pyo.Var(m.I, m.J, m.K, within=pyo.Binary)
        m.phi = pyo.Var(m.I, m.J, m.R, within=pyo.Binary)
        m.one_position_per_job = pyo.Constraint(m.J, rule=lambda m, j: sum(m.x[j, :]) == 1)  # (4)
        m.one_job_per_position = pyo.Constraint(m.J, rule=lambda m, q: sum(m.x[:, q]) == 1)  # (5)
        m.one_set_per_stop = pyo.Constraint(  # (35)
            m.I, m.J, rule=lambda m, i, q: sum(m.phi[i, q, r] for r in m.R) == 1
        )
        m.set_holds_activity = pyo.Constraint(  # (35)
            m.I, m.J, m.K, rule=lambda m, i, q, k: m.y[i, q, k] == sum(m.phi[i, q, r] for r in m.R if r >> k & 1)
        )
        m.no_stop_before_first = pyo.Constraint(m.I, rule=lambda m, i: m.phi[i, 0, 0] == 1)

    def _wear(self) -> None:
        """`used` is the interval less the paper's residual. Sums over u take the place of its products (24)-(26), (32)-(34)."""
        m, line = self.model, self.line
        R = line.interval.reshape(line.machines, line.activities)
        m.state = pyo.Var(m.I, m.J, m.H, m.S, within=pyo.Binary)
        m.u = pyo.Var(m.I, m.J, m.J, m.H, m.S, bounds=(0, 1))
        m.rho = pyo.Var(m.I, m.J, m.S, bounds=lambda _, i, q, s: (0, 1.01 * line.factor[-1] * self.p[i, :, s].max()))
        all_work = 1.01 * line.factor[-1] * self.p.sum(axis=1).max(axis=1, keepdims=True)
        most = np.minimum(R + line.overrun, all_work)
        cells = [(i, q, k, s) for i, q, s in m.rho for k in m.K if R[i, k] < NEVER]
        later = [cell for cell in cells if cell[1]]
        m.used = pyo.Var(cells, bounds=lambda _, i, q, k, s: (0, most[i, k] if q else 0))  # (12)

        def prolonged(m: Any, i: int, q: int, s: int) -> Any:
            return m.rho[i, q, s] == sum(
                line.factor[h] * self.p[i, j, s] * m.u[i, j, q, h, s] for j in m.J for h in m.H
            )

        def gained(i: int, q: int, k: int, s: int) -> Any:
            return m.used[i, q - 1, k, s] + m.rho[i, q - 1, s] - m.used[i, q, k, s]

        def past(edges: Any, i: int, q: int, s: int) -> Any:
            worn = sum(m.used[i, q, k, s] / R[i, k] for k in m.K if R[i, k] < NEVER)
            return HEALTH_SCALE * (worn - sum(edges[h] * m.state[i, q, h, s] for h in m.H))

        m.u_is_the_job = pyo.Constraint(
            m.I, m.J, m.J, m.S, rule=lambda m, i, j, q, s: sum(m.u[i, j, q, h, s] for h in m.H) == m.x[j, q]
        )
        m.u_is_the_state = pyo.Constraint(  # with the rule above, (27)
            m.I, m.J, m.H, m.S, rule=lambda m, i, q, h, s: sum(m.u[i, j, q, h, s] for j in m.J) == m.state[i, q, h, s]
        )
        m.prolonged = pyo.Constraint(m.I, m.J, m.S, rule=prolonged)  # (23)
        m.job_fits = pyo.Constraint(  # (13)
            cells, rule=lambda m, i, q, k, s: m.used[i, q, k, s] + m.rho[i, q, s] <= most[i, k]
        )
        m.use_grows_no_faster = pyo.Constraint(later, rule=lambda _, *cell: gained(*cell) >= 0)  # (14)
        m.use_grows = pyo.Constraint(  # (15)
            later, rule=lambda m, i, q, k, s: gained(i, q, k, s) <= most[i, k] * m.y[i, q, k]
        )
        m.maintenance_renews = pyo.Constraint(  # (16), (17)
            later, rule=lambda m, i, q, k, s: m.used[i, q, k, s] <= most[i, k] * (1 - m.y[i, q, k])
        )
        lower, upper = line.threshold.clip(0), [*line.threshold[1:], 2 * max(line.activities, 1)]
        m.worn_enough_for_state = pyo.Constraint(  # (29), (31)
            m.I, m.J, m.S, rule=lambda _, *cell: past(lower, *cell) >= 0 if line.states > 1 else pyo.Constraint.Skip
        )
        m.healthy_enough_for_state = pyo.Constraint(  # (28), (30)
            m.I, m.J, m.S, rule=lambda _, *cell: past(upper, *cell) <= 0
        )

    def _timing(self) -> None:
        m, line = self.model, self.line
        pause = line.stop_time.reshape(line.machines, line.sets, line.width)
        # A job ends at the end of a path through machines and positions, which passes this many cells at the most.
        longest = self.p.max(axis=(0, 1)) * line.factor[-1] + pause.max(axis=(0, 1))
        due = np.minimum(line.due, (line.jobs + line.machines) * longest.max())

        def latest(j: int, q: int, s: int) -> float:
            return max(0, (q + line.machines + 1) * longest[s] - due[j])

        m.finish = pyo.Var(m.I, m.J, m.S, bounds=lambda _, i, q, s: (0, (q + i + 2) * longest[s]))
        m.t = pyo.Var(m.J, m.J, m.S, bounds=lambda _, j, q, s: (0, latest(j, q, s)))

        def after_previous_job(m: Any, i: int, q: int, s: int) -> Any:
            ready = m.finish[i, q - 1, s] + sum(pause[i, r, s] * m.phi[i, q, r] for r in m.R) if q else 0
            return m.finish[i, q, s] - m.rho[i, q, s] >= ready

        def after_previous_machine(m: Any, i: int, q: int, s: int) -> Any:
            return m.finish[i, q, s] - m.rho[i, q, s] >= m.finish[i - 1, q, s] if i else pyo.Constraint.Skip

        def tardiness(m: Any, q: int, s: int) -> Any:
            return sum(m.t[j, q, s] + due[j] * m.x[j, q] for j in m.J) >= m.finish[line.machines - 1, q, s]

        def tardy_job(m: Any, j: int, q: int, s: int) -> Any:
            return m.t[j, q, s] <= latest(j, q, s) * m.x[j, q]

        m.after_previous_job = pyo.Constraint(m.I, m.J, m.S, rule=after_previous_job)  # (6), (8), (9), (11)
        m.after_previous_machine = pyo.Constraint(m.I, m.J, m.S, rule=after_previous_machine)  # (7), (10)
        m.tardiness = pyo.Constraint(m.J, m.S, rule=tardiness)  # (18)
        m.tardiness_is_the_jobs = pyo.Constraint(m.J, m.J, m.S, rule=tardy_job)  # (19)-(22)

    def load(self, schedule: Schedule) -> None:
        m, (order, masks) = self.model, to_arrays(self.instance, schedule)
        for state in m.state.values():
            state.value = None  # they follow from the rest
        for (i, q), mask in np.ndenumerate(masks):
            m.x[int(order[q]), q].value = m.phi[i, q, int(mask)].value = 1
            for k in m.K:
                m.y[i, q, k].value = int(mask >> k & 1)

    def schedule(self) -> Schedule:
        m = self.model
        order = [max(m.J, key=lambda j: m.x[j, q].value) for q in m.J]
        masks = [max(m.R, key=lambda r: m.phi[i, q, r].value) for i in m.I for q in m.J]
        return to_schedule(self.instance, np.array(order), np.array(masks))

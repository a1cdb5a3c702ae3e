"""The two-stage stochastic MILP of Seif, Dehghanimohammadabadi and Yu (2019), equations (3) to (37), as a Pyomo model.

The first stage is the job order and the stops. The second is each scenario's health, times and tardiness. The big-M values come
from the data, and docs/flow-shop.md lists where the paper's equations are corrected.

The indices are the paper's, counted from 0: machine i, job j, position q, activity k, set of activities r (as a bit mask),
state of health h and scenario s.

    x[j, q]           1 if the job stands at the position
    y[i, q, k]        1 if the activity is done before the position
    phi[i, q, r]      1 if just that set of activities is
    state[i, q, h, s] 1 if the machine is in the state as the job at the position starts (the paper's Λ)
    u[i, j, q, h, s]  x[j, q] × state[i, q, h, s]
    rho[i, q, s]      the duration of the job at the position
    used[i, q, k, s]  the hours run since the activity, as that job starts (the interval less the paper's residual r)
    finish[i, q, s]   when that job ends (the paper's FT)
    t[j, q, s]        the job's tardiness if it stands at the position, and else 0
"""

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import NumericExpression
from pyomo.core.expr.relational_expr import RelationalExpression

from maintopt.instances.array_types import FloatArray
from maintopt.instances.flow_shop import FlowShop, Schedule
from maintopt.instances.flow_shop.arrays import NO_INTERVAL, NO_STOP, Plan, make_problem_data, to_plan, to_schedule
from maintopt.models.formulation import Formulation

HEALTH_SCALE = 1000  # keeps the margin of 1e-6 at a state's edge far above the solver's tolerance
BOUND_SLACK = 1.01  # keeps rounding from making a variable's upper bound cut off a plan


class Model(Formulation[FlowShop, Schedule]):
    """By indices from 0: x[job, position], y[machine, position, activity] and phi[machine, position, set as a bit mask]."""

    @staticmethod
    def size(instance: FlowShop) -> int:
        num_jobs = len(instance.jobs)
        num_activities = len(instance.activities)
        num_states = len(instance.health_factors)
        num_operations = len(instance.machines) * num_jobs * len(instance.scenarios)
        size_per_operation = num_jobs * (num_states + 3) + 5 * num_activities + 3 * num_states + 2**num_activities
        return num_operations * size_per_operation

    def build(self) -> None:
        self.data = make_problem_data(self.instance, bounding=self.bounding)
        self._add_index_sets()
        self._add_order_and_stops()
        self._add_durations()
        self._add_intervals()
        self._add_health_states()
        self._add_timing()
        self._add_tardiness()
        self._add_objective()

    def _add_index_sets(self) -> None:
        m = self.model
        m.I = pyo.RangeSet(0, self.data.num_machines - 1)
        m.J = pyo.RangeSet(0, self.data.num_jobs - 1)  # the positions too
        m.K = pyo.RangeSet(0, self.data.num_activities - 1)
        m.R = pyo.RangeSet(0, self.data.num_sets - 1)
        m.H = pyo.RangeSet(0, self.data.num_states - 1)
        m.S = pyo.RangeSet(0, len(self.instance.scenarios) - 1)

    def _add_order_and_stops(self) -> None:
        m = self.model
        m.x = pyo.Var(m.J, m.J, within=pyo.Binary)
        m.y = pyo.Var(m.I, m.J, m.K, within=pyo.Binary)
        m.phi = pyo.Var(m.I, m.J, m.R, within=pyo.Binary)

        @m.Constraint(m.J)
        def one_position_per_job(m: pyo.Model, j: int) -> RelationalExpression:  # (4)
            return sum(m.x[j, q] for q in m.J) == 1

        @m.Constraint(m.J)
        def one_job_per_position(m: pyo.Model, q: int) -> RelationalExpression:  # (5)
            return sum(m.x[j, q] for j in m.J) == 1

        @m.Constraint(m.I, m.J)
        def one_set_per_stop(m: pyo.Model, i: int, q: int) -> RelationalExpression:  # (35)
            return sum(m.phi[i, q, r] for r in m.R) == 1

        @m.Constraint(m.I, m.J, m.K)
        def set_holds_activity(m: pyo.Model, i: int, q: int, k: int) -> RelationalExpression:  # (35)
            return m.y[i, q, k] == sum(m.phi[i, q, r] for r in m.R if r >> k & 1)

        @m.Constraint(m.I)
        def no_stop_before_first(m: pyo.Model, i: int) -> RelationalExpression:
            return m.phi[i, 0, NO_STOP] == 1

    def _add_durations(self) -> None:
        """Sums over u take the place of the paper's big-M products (24) to (26) and (32) to (34)."""
        m = self.model
        factor = self.data.health_factor
        processing_time = self.data.processing_time_table()
        longest_duration = BOUND_SLACK * factor[-1] * processing_time.max(axis=1)  # [machine, scenario]
        m.state = pyo.Var(m.I, m.J, m.H, m.S, within=pyo.Binary)
        m.u = pyo.Var(m.I, m.J, m.J, m.H, m.S, bounds=(0, 1))
        m.rho = pyo.Var(m.I, m.J, m.S, bounds=lambda _, i, q, s: (0, longest_duration[i, s]))

        @m.Constraint(m.I, m.J, m.J, m.S)
        def placed_job_has_one_state(
            m: pyo.Model, i: int, j: int, q: int, s: int
        ) -> RelationalExpression:  # (25), (27)
            return sum(m.u[i, j, q, h, s] for h in m.H) == m.x[j, q]

        @m.Constraint(m.I, m.J, m.H, m.S)
        def job_meets_machines_state(
            m: pyo.Model, i: int, q: int, h: int, s: int
        ) -> RelationalExpression:  # (24), (26)
            return sum(m.u[i, j, q, h, s] for j in m.J) == m.state[i, q, h, s]

        @m.Constraint(m.I, m.J, m.S)
        def health_prolongs_job(m: pyo.Model, i: int, q: int, s: int) -> RelationalExpression:  # (23)
            duration = sum(factor[h] * processing_time[i, j, s] * m.u[i, j, q, h, s] for j in m.J for h in m.H)
            return m.rho[i, q, s] == duration

    def _add_intervals(self) -> None:
        m = self.model
        interval = self.data.interval_table()
        most_work = self.data.processing_time_table().sum(axis=1).max(axis=1, keepdims=True)
        most_hours_run = BOUND_SLACK * self.data.health_factor[-1] * most_work
        most_used = np.minimum(
            interval + self.data.allowed_overrun, most_hours_run
        )  # [machine, activity]; the big-M too
        with_interval = [(i, q, k, s) for i, q, s in m.rho for k in m.K if interval[i, k] < NO_INTERVAL]
        after_first_job = [(i, q, k, s) for i, q, k, s in with_interval if q > 0]
        m.used = pyo.Var(with_interval, bounds=lambda _, i, q, k, s: (0, most_used[i, k] if q > 0 else 0))  # (12)

        def hours_renewed(i: int, q: int, k: int, s: int) -> NumericExpression:
            return m.used[i, q - 1, k, s] + m.rho[i, q - 1, s] - m.used[i, q, k, s]

        @m.Constraint(with_interval)
        def job_fits_interval(m: pyo.Model, i: int, q: int, k: int, s: int) -> RelationalExpression:  # (13)
            return m.used[i, q, k, s] + m.rho[i, q, s] <= most_used[i, k]

        @m.Constraint(after_first_job)
        def only_jobs_use_hours(m: pyo.Model, i: int, q: int, k: int, s: int) -> RelationalExpression:  # (14)
            return hours_renewed(i, q, k, s) >= 0

        @m.Constraint(after_first_job)
        def only_maintenance_renews(m: pyo.Model, i: int, q: int, k: int, s: int) -> RelationalExpression:  # (15)
            return hours_renewed(i, q, k, s) <= most_used[i, k] * m.y[i, q, k]

        @m.Constraint(after_first_job)
        def maintenance_renews_fully(
            m: pyo.Model, i: int, q: int, k: int, s: int
        ) -> RelationalExpression:  # (16), (17)
            return m.used[i, q, k, s] <= most_used[i, k] * (1 - m.y[i, q, k])

    def _add_health_states(self) -> None:
        """The used shares of a machine's intervals sum to between the two edges of its state."""
        m = self.model
        interval = self.data.interval_table()
        beyond_any_wear = 2 * max(self.data.num_activities, 1)
        lower_edge = self.data.state_threshold.clip(0)
        upper_edge = np.append(self.data.state_threshold[1:], beyond_any_wear)

        def wear_beyond(edge: FloatArray, i: int, q: int, s: int) -> NumericExpression:
            used_share = sum(m.used[i, q, k, s] / interval[i, k] for k in m.K if interval[i, k] < NO_INTERVAL)
            return HEALTH_SCALE * (used_share - sum(edge[h] * m.state[i, q, h, s] for h in m.H))

        @m.Constraint(m.I, m.J, m.S)
        def worn_enough_for_state(m: pyo.Model, i: int, q: int, s: int) -> RelationalExpression:  # (29), (31)
            if self.data.num_states == 1:
                return pyo.Constraint.Skip
            return wear_beyond(lower_edge, i, q, s) >= 0

        @m.Constraint(m.I, m.J, m.S)
        def healthy_enough_for_state(m: pyo.Model, i: int, q: int, s: int) -> RelationalExpression:  # (28), (30)
            return wear_beyond(upper_edge, i, q, s) <= 0

    def _longest_operation(self) -> FloatArray:
        """[scenario]: the longest that a job and its stop can take.

        A job's end is the length of a path that moves on by one machine or one position at each step. So this, times the
        number of steps, bounds it.
        """
        longest_job = self.data.processing_time_table().max(axis=(0, 1)) * self.data.health_factor[-1]
        return longest_job + self.data.stop_time_table().max(axis=(0, 1))

    def _add_timing(self) -> None:
        m = self.model
        stop_time = self.data.stop_time_table()
        longest_operation = self._longest_operation()
        m.finish = pyo.Var(m.I, m.J, m.S, bounds=lambda _, i, q, s: (0, (q + i + 2) * longest_operation[s]))

        def start(i: int, q: int, s: int) -> NumericExpression:  # (11)
            return m.finish[i, q, s] - m.rho[i, q, s]

        @m.Constraint(m.I, m.J, m.S)
        def after_previous_job(m: pyo.Model, i: int, q: int, s: int) -> RelationalExpression:  # (6), (8), (9)
            if q == 0:
                return start(i, q, s) >= 0
            return start(i, q, s) >= m.finish[i, q - 1, s] + sum(stop_time[i, r, s] * m.phi[i, q, r] for r in m.R)

        @m.Constraint(m.I, m.J, m.S)
        def after_previous_machine(m: pyo.Model, i: int, q: int, s: int) -> RelationalExpression:  # (7), (10)
            if i == 0:
                return pyo.Constraint.Skip
            return start(i, q, s) >= m.finish[i - 1, q, s]

    def _add_tardiness(self) -> None:
        m = self.model
        num_machines = self.data.num_machines
        longest_operation = self._longest_operation()
        latest_end = (self.data.num_jobs + num_machines) * longest_operation.max()
        due = np.minimum(self.data.due, latest_end)  # a later one would only be a needlessly large coefficient

        def most_tardiness(j: int, q: int, s: int) -> float:
            return max(0, (q + num_machines + 1) * longest_operation[s] - due[j])

        m.t = pyo.Var(m.J, m.J, m.S, bounds=lambda _, j, q, s: (0, most_tardiness(j, q, s)))

        @m.Constraint(m.J, m.S)
        def tardiness_covers_finish(m: pyo.Model, q: int, s: int) -> RelationalExpression:  # (18)
            return sum(m.t[j, q, s] + due[j] * m.x[j, q] for j in m.J) >= m.finish[num_machines - 1, q, s]

        @m.Constraint(m.J, m.J, m.S)
        def only_placed_job_is_tardy(m: pyo.Model, j: int, q: int, s: int) -> RelationalExpression:  # (19) to (22)
            return m.t[j, q, s] <= most_tardiness(j, q, s) * m.x[j, q]

    def _add_objective(self) -> None:
        m = self.model
        stop_cost = self.data.stop_cost_table()
        tardiness_cost = sum(self.data.probability[s] * self.data.penalty[j] * m.t[j, q, s] for j, q, s in m.t)
        maintenance_cost = sum(stop_cost[i, r] * m.phi[i, q, r] for i, q, r in m.phi)
        m.cost = pyo.Objective(expr=tardiness_cost + maintenance_cost)  # (3)

    def load(self, schedule: Schedule) -> None:
        m = self.model
        plan = to_plan(self.instance, schedule)
        for state in m.state.values():
            state.value = None  # the solver works these out from the rest
        for q, j in enumerate(plan.order.tolist()):
            m.x[j, q].value = 1
        for i, stops in enumerate(plan.stops.reshape(self.data.num_machines, self.data.num_jobs).tolist()):
            for q, stop in enumerate(stops):
                m.phi[i, q, stop].value = 1
                for k in m.K:
                    m.y[i, q, k].value = stop >> k & 1

    def schedule(self) -> Schedule:
        m = self.model
        order = [max(m.J, key=lambda j: m.x[j, q].value) for q in m.J]
        stops = [max(m.R, key=lambda r: m.phi[i, q, r].value) for i in m.I for q in m.J]
        return to_schedule(self.instance, Plan(order=np.array(order), stops=np.array(stops)))

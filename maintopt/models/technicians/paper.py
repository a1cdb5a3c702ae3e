"""The integer program of Touat, Benbouzid and Benhamou, their equations (6) to (25), as a Pyomo model.

Their linearisations (12), (20) and (22) are wrong, and are replaced by sums over x. Their one big-M is replaced by each
activity's own horizon. docs/technicians.md cites the paper.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import NumericValue

from maintopt.instances.array_types import FloatArray
from maintopt.instances.base import TOLERANCE
from maintopt.instances.technicians import JobStart, Schedule, Technicians, Visit
from maintopt.instances.technicians.arrays import (
    ProblemData,
    bounding_problem_data,
    job_order_of,
    last_needed_time,
    maintenance_plan_of,
    make_problem_data,
    to_schedule,
)
from maintopt.instances.technicians.staffing import first_staffing
from maintopt.kernels.technicians import make_graph, shortest_path, split_slots
from maintopt.models.formulation import Formulation
from maintopt.models.technicians.sequences import best_schedule

HORIZON_MARGIN = 1e-3  # so that no schedule lies on a horizon, where rounding could cut it off
MAX_JOBS_FOR_WORK_CUTS = 60  # each of these rows has a term for every job
GRAPH_STEPS = 6e6  # for the shortest path of the maintenance alone: some milliseconds


class Model(Formulation[Technicians, Schedule]):
    """Activities count from 0: the jobs, then the occurrences.

    - t[a] and c[a] are the start and the completion of activity a.
    - tardy[a] is a job's tardiness or an occurrence's lateness, and early[a] an occurrence's earliness.
    - x[a, slot] is 1 if occurrence a is done in that slot.
    - y[a, b] is 1 if job a precedes activity b, where a < b.
    """

    @staticmethod
    def size(instance: Technicians) -> int:
        num_occurrences = instance.maintenance.occurrences
        num_intervals = sum(len(technician.available) for technician in instance.technicians)
        return 2 * (len(instance.jobs) + num_occurrences) ** 2 + num_occurrences * num_intervals

    def build(self) -> None:
        self.data = self._problem_data()
        self._jobs = range(self.data.num_jobs)
        self._occurrences = range(self.data.num_jobs, self.data.num_jobs + self.data.num_occurrences)
        self._activities = range(self._occurrences.stop)
        self._slots = range(self.data.num_slots)
        never_overlap = self._jobs if self.data.has_instant_maintenance() else self._activities
        self._pairs = [(a, b) for a, b in itertools.combinations(never_overlap, 2) if a in self._jobs]

        self._add_horizons()
        self._add_variables()
        self._add_objective()
        self._add_completion_and_tardiness()
        self._add_tolerance_windows()
        self._add_staffing()
        self._add_machine_capacity()

    def _problem_data(self) -> ProblemData:
        if self.bounding:
            return bounding_problem_data(self.instance)
        staffing = first_staffing(self.instance)
        return make_problem_data(self.instance) if staffing is None else staffing.data

    def _add_horizons(self) -> None:
        """No job need end later than all the work after the last slot. `cut_at` moves these parameters for a user."""
        m = self.model
        data = self.data
        slot_ends = data.slots.latest + data.slots.length
        self._last_slot_end = float(slot_ends.max(initial=0)) if self._occurrences else 0.0
        m.extra_time = pyo.Param(initialize=0.0, mutable=True)
        m.latest_start = pyo.Param(self._slots, initialize=dict(enumerate(data.slots.latest.tolist())), mutable=True)
        m.hard_deadline = pyo.Param(initialize=data.hard_deadline, mutable=True)

        job_horizon = self._last_slot_end + data.jobs.duration.sum() + HORIZON_MARGIN + m.extra_time
        occurrence_horizon = self._last_slot_end + HORIZON_MARGIN + m.extra_time
        self._horizon = [job_horizon if a in self._jobs else occurrence_horizon for a in self._activities]
        # A due date beyond the horizon is never missed, and would only widen the range of the solver's numbers.
        self._due = data.jobs.due.clip(max=pyo.value(job_horizon)) if self.bounding else data.jobs.due

    def _add_variables(self) -> None:
        m = self.model
        data = self.data
        horizon = self._horizon

        def max_tardiness(a: int) -> NumericValue:
            earliest_due = self._due[a] if a in self._jobs else data.origin + data.soft_deadline
            return horizon[a] + max(0, -earliest_due)

        m.t = pyo.Var(self._activities, bounds=lambda _, a: (0, horizon[a]))  # (23), (24)
        m.tardy = pyo.Var(self._activities, bounds=lambda _, a: (0, max_tardiness(a)))
        m.early = pyo.Var(self._occurrences, bounds=lambda _, a: (0, horizon[a] + data.period + max(0, data.origin)))
        m.x = pyo.Var(self._occurrences, self._slots, within=pyo.Binary)  # (25)
        m.y = pyo.Var(self._pairs, within=pyo.Binary)  # (25)
        m.c = pyo.Var(self._activities, bounds=lambda _, a: (-2 * data.slack, horizon[a]))

    def _add_objective(self) -> None:
        m = self.model
        tardiness = sum(m.tardy[j] for j in self._jobs)
        deviation = sum(m.early[a] + m.tardy[a] for a in self._occurrences)
        m.cost = pyo.Objective(expr=self.data.alpha * tardiness + (1 - self.data.alpha) * deviation)  # (6)

    def _of_chosen_slot(self, occurrence: int, by_slot: FloatArray | Sequence[NumericValue]) -> NumericValue:
        return sum(by_slot[slot] * self.model.x[occurrence, slot] for slot in self._slots)

    def _add_completion_and_tardiness(self) -> None:
        m = self.model

        def duration(a: int) -> NumericValue:
            return self.data.jobs.duration[a] if a in self._jobs else self._of_chosen_slot(a, self.data.slots.length)

        # Equations (10), (12) and (13).
        m.completion = pyo.Constraint(self._activities, rule=lambda m, a: m.c[a] == m.t[a] + duration(a))
        # Equation (7).
        m.job_tardiness = pyo.Constraint(self._jobs, rule=lambda m, j: m.tardy[j] >= m.c[j] - self._due[j])

    def _add_tolerance_windows(self) -> None:
        m = self.model
        data = self.data
        occurrences = self._occurrences

        def previous_end(a: int) -> NumericValue:
            """The window counts from here: (14) and (15)."""
            return data.origin if a == occurrences.start else m.c[a - 1]

        # Equations (8) and (9).
        m.earliness = pyo.Constraint(
            occurrences, rule=lambda m, a: m.early[a] >= previous_end(a) + data.period - m.t[a]
        )
        m.lateness = pyo.Constraint(
            occurrences, rule=lambda m, a: m.tardy[a] >= m.c[a] - previous_end(a) - data.soft_deadline
        )
        # Not in the paper.
        m.max_lateness = pyo.Constraint(occurrences, rule=lambda m, a: m.c[a] <= previous_end(a) + m.hard_deadline)
        m.in_order = pyo.Constraint(occurrences[1:], rule=lambda m, a: m.t[a] >= m.c[a - 1])

    def _add_staffing(self) -> None:
        m = self.model
        occurrences = self._occurrences
        # Equation (16). With no slot at all, the term in t keeps this a row that Pyomo accepts.
        m.one_interval = pyo.Constraint(
            occurrences, rule=lambda m, a: sum(m.x[a, slot] for slot in self._slots) + 0 * m.t[a] == 1
        )
        # Equations (20) and (22).
        m.starts_in_interval = pyo.Constraint(
            occurrences, rule=lambda m, a: m.t[a] >= self._of_chosen_slot(a, self.data.slots.earliest)
        )
        m.ends_in_interval = pyo.Constraint(
            occurrences, rule=lambda m, a: m.t[a] <= self._of_chosen_slot(a, m.latest_start)
        )

    def _may_lie_inside_another(self, a: int) -> bool:
        """A job of no duration may. An optimum has no need of that, but a user's own constraints can have."""
        return not self.bounding and a in self._jobs and self.data.jobs.duration[a] <= TOLERANCE

    def _add_machine_capacity(self) -> None:
        m = self.model

        def precedes(first: int, second: int, unless: NumericValue) -> NumericValue:
            machine_is_free = m.t[first] if self._may_lie_inside_another(second) else m.c[first]
            return machine_is_free <= m.t[second] + self._horizon[first] * unless

        def starts_after_earlier_work(m: pyo.ConcreteModel, job: int) -> object:
            if self._may_lie_inside_another(job):
                return pyo.Constraint.Skip
            comes_before = {other: m.y[other, job] for other in self._jobs[:job]}
            comes_before |= {other: 1 - m.y[job, other] for other in self._jobs[job + 1 :]}
            return m.t[job] >= sum(self.data.jobs.duration[other] * comes_before[other] for other in comes_before)

        # Equations (17) and (18).
        m.first_precedes_second = pyo.Constraint(self._pairs, rule=lambda m, a, b: precedes(a, b, unless=1 - m.y[a, b]))
        m.second_precedes_first = pyo.Constraint(self._pairs, rule=lambda m, a, b: precedes(b, a, unless=m.y[a, b]))
        # Not in the paper, and far tighter than the rows above.
        if len(self._jobs) <= MAX_JOBS_FOR_WORK_CUTS:
            m.starts_after_earlier_work = pyo.Constraint(self._jobs, rule=starts_after_earlier_work)

    def needed_horizon(self) -> float:
        return last_needed_time(self.instance)

    def whole_horizon(self) -> float:
        """A job may be put off for ever, so the model needs some horizon. This one lies past every date given."""
        return max(self.needed_horizon(), self._last_closing(), float(self.data.jobs.due.max()))

    def time_step(self) -> float:
        return self.data.time_step()

    def _last_closing(self) -> float:
        closings = (closes for technician in self.instance.technicians for _, closes in technician.available)
        return max(closings, default=0.0)

    def cut_at(self, horizon: float) -> None:
        m = self.model
        cut = make_problem_data(self.instance, self.data.slack, horizon)
        slot_in_cut = cut.slot_of_interval()
        m.extra_time.set_value(max(horizon + 1 - self._last_slot_end, 0))
        m.hard_deadline.set_value(cut.hard_deadline)
        for slot, interval in enumerate(self.data.slots.interval.tolist()):
            m.latest_start[slot] = float(cut.slots.latest[slot_in_cut[interval]])

    def least_cost_beyond(self, horizon: float) -> float:
        """Either a job ends after the horizon, or the occurrences are late by enough for one of them to."""
        data = self.data
        tardiness = max(horizon - float(data.jobs.due.max()), 0.0)
        least = data.alpha * tardiness + self._least_maintenance_cost
        if data.num_occurrences > 0 and self._last_closing() > horizon:
            total_lateness = horizon - data.origin - data.num_occurrences * data.soft_deadline
            least = min(least, (1 - data.alpha) * total_lateness)
        return max(least, self._least_maintenance_cost)

    @cached_property
    def _least_maintenance_cost(self) -> float:
        """A lower bound on what the occurrences cost even with no job in their way.

        Where alpha is 0, or nearly so, putting a job off costs nothing, and this is all that holds beyond a horizon.
        """
        data = self.data
        if data.alpha == 1 or data.num_occurrences == 0 or data.num_slots == 0 or data.has_instant_maintenance():
            return 0.0
        graph = make_graph(data, split_slots(data, GRAPH_STEPS))
        if graph is None:
            return 0.0
        no_prices = np.zeros(len(graph.nodes.slot))
        cost = shortest_path(data, graph, no_prices)
        return cost if math.isfinite(cost) else 0.0  # with no path, the solver is left to find that nothing is valid

    def load(self, schedule: Schedule) -> None:
        """Activities are ordered by their midpoints, which an overlap within the tolerance cannot confuse."""
        data = self.data
        order = job_order_of(self.instance, data, schedule)
        plan = maintenance_plan_of(self.instance, data, schedule)
        job_starts = np.array([entry.start for entry in to_schedule(self.instance, data, order, plan).jobs])
        midpoint = np.zeros(len(self._activities))
        midpoint[order] = job_starts + data.jobs.duration[order] / 2
        midpoint[data.num_jobs :] = plan.start + data.slots.length[plan.slot] / 2
        for a, b in self._pairs:
            self.model.y[a, b].value = 1 if midpoint[a] <= midpoint[b] else 0
        for occurrence, slot in zip(self._occurrences, plan.slot.tolist(), strict=True):
            self.model.x[occurrence, slot].value = 1

    def schedule(self) -> Schedule:
        """A bounding model bends the rules, so its sequence is timed anew. A user's starts are read as they are."""
        slots = [self._chosen_slot(occurrence) for occurrence in self._occurrences]
        if self.bounding:
            retimed = best_schedule(self.instance, self.data, self._sequence(slots))
            if retimed is not None:
                return retimed
        jobs = (JobStart(job=job.id, start=self._start(j)) for j, job in enumerate(self.instance.jobs))
        visits = (
            Visit(technician=self.instance.technicians[self.data.slots.technician[slot]].id, start=self._start(a))
            for a, slot in zip(self._occurrences, slots, strict=True)
        )
        return Schedule(jobs=tuple(jobs), maintenance=tuple(visits))

    def _chosen_slot(self, occurrence: int) -> int:
        return max(self._slots, key=lambda slot: self.model.x[occurrence, slot].value)

    def _start(self, activity: int) -> float:
        return round(self.model.t[activity].value - self.data.slack, 9) + 0.0  # adding 0.0 turns -0.0 into 0.0

    def _sequence(self, slots: list[int]) -> list[int]:
        """The solution's order, as `best_schedule` takes it: an occurrence is the number of jobs plus its slot."""
        m = self.model
        by_midpoint = sorted(self._activities, key=lambda a: m.t[a].value + m.c[a].value)
        slots_in_order = iter(slots)
        return [a if a in self._jobs else self.data.num_jobs + next(slots_in_order) for a in by_midpoint]

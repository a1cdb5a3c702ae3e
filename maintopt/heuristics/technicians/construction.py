"""Whole solutions for the annealing to start from: first the maintenance, then the jobs around it.

Maintenance plans are shortest paths, in which an occurrence pays a price for the machine time that it takes. The price
should be what a delay costs at that time: alpha for each tardy job that is still to come. That depends on the plan in
turn, so plans and prices are adjusted to each other for some rounds. Each plan is judged by a quick dispatching rule.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.heuristics.technicians.sequencing import dispatch_resumable, fill_gaps
from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians.arrays import Hint, MaintenancePlan, ProblemData, StartRanges
from maintopt.kernels.technicians import MaintenanceGraph, make_graph, shortest_path, split_slots

GRAPH_STEPS = 3e6  # a shortest path then takes a few milliseconds
MAX_PRICE_ROUNDS = 40
MAX_DISPATCH_STEPS = 10**9  # over all rounds; one takes up to the square of the number of jobs
MAX_POSTPONED = 12  # occurrences, each of which takes one more shortest path
REUSE_PENALTY = 0.1  # estimates are rough, so a plan counts this share dearer for each time that it has been used
MANY_JOBS = 130  # beyond so many, some job fits almost any gap, and idle time vanishes
# Starts at the hard deadline multiply with each further occurrence, so they are followed only so far.
MAX_DEADLINE_DEPTH = 5
MAX_SLOTS_FOR_DEADLINES = 2000


class Candidate(NamedTuple):
    """A maintenance plan, with what the dispatching rule makes of it."""

    estimated_cost: float
    plan: MaintenancePlan
    order: IntArray  # by position: the job
    ends: FloatArray  # by position: when the job is estimated to end


def starts_at_hard_deadlines(data: ProblemData) -> Iterator[tuple[IntArray, FloatArray]]:
    """Slots and starts that are reached from a slot's latest start, by putting off each next occurrence as far as it may."""
    if data.num_slots > MAX_SLOTS_FOR_DEADLINES:
        return
    slots = data.slots
    ends = slots.latest + slots.length
    for _ in range(MAX_DEADLINE_DEPTH):
        starts = (np.unique(ends)[:, None] + data.hard_deadline) - slots.length  # [previous end, slot]
        previous, slot = np.nonzero((slots.earliest < starts) & (starts < slots.latest))
        if len(slot) > 2 * data.num_slots:
            return
        yield slot, starts[previous, slot]
        ends = starts[previous, slot] + slots.length[slot]


def make_graph_of_starts(data: ProblemData, greedy_plan: MaintenancePlan) -> MaintenanceGraph | None:
    """A graph whose nodes are single starts, so that each path is a valid plan. The greedy plan is one of them."""
    if data.num_occurrences == 0:
        return None
    ranges = split_slots(data, GRAPH_STEPS)
    slots_and_starts = [
        (ranges.slot, ranges.earliest),
        (ranges.slot, ranges.latest),
        (greedy_plan.slot, greedy_plan.start),
        *starts_at_hard_deadlines(data),
    ]
    slot, start = np.unique(np.hstack(slots_and_starts), axis=1)
    return make_graph(data, StartRanges(slot=slot.astype(np.int64), earliest=start, latest=start))


def valid_suggestions(data: ProblemData, hint: Hint) -> Iterator[MaintenancePlan]:
    """The bound's plans come from a relaxation. These are the ones that keep every rule."""
    slot_of_interval = data.slot_of_interval()
    for suggestion in hint.plans:
        intervals = suggestion.interval.tolist()
        if any(interval not in slot_of_interval for interval in intervals):
            continue
        slot = np.array([slot_of_interval[interval] for interval in intervals])
        start = suggestion.start
        end = start + data.slots.length[slot]
        is_in_slots = ((data.slots.earliest[slot] <= start) & (start <= data.slots.latest[slot])).all()
        keeps_deadlines = (np.diff(end, prepend=data.origin) <= data.hard_deadline).all()
        is_in_order = (end[:-1] <= start[1:]).all()
        if is_in_slots and keeps_deadlines and is_in_order:
            yield MaintenancePlan(slot=slot, start=start)


class Constructor:
    """Builds one worker's starting solutions. It avoids the plans that it has used before."""

    def __init__(
        self, data: ProblemData, greedy_plan: MaintenancePlan, graph: MaintenanceGraph | None, rng: np.random.Generator
    ) -> None:
        self._data = data
        self._greedy_plan = greedy_plan
        self._shared_graph = graph
        self._rng = rng
        self._jobs_by_due_date = data.jobs_by_due_date()
        self._times_used: Counter[bytes] = Counter()  # by a plan's slots

    def construct(self, hint: Hint | None) -> tuple[IntArray, MaintenancePlan]:
        """A job order and a maintenance plan. With a hint, the bound's plans compete, and its prices are the first."""
        idle_time = self._draw_idle_time()
        plans = [self._greedy_plan]
        if hint is not None:
            plans += valid_suggestions(self._data, hint)
        candidates = [self._dispatch(plan, idle_time) for plan in plans]
        if self._shared_graph is not None:
            graph = self._shared_graph.private_copy()
            candidates += self._adjust_prices(graph, hint, idle_time)
            cheapest = min(candidates, key=lambda candidate: candidate.estimated_cost)
            candidates += self._postpone_occurrences(graph, cheapest, idle_time)
        chosen = min(candidates, key=self._penalised_cost)
        self._times_used[chosen.plan.slot.tobytes()] += 1
        fill_gaps(self._data, chosen.plan, chosen.order)
        return chosen.order, chosen.plan

    def _penalised_cost(self, candidate: Candidate) -> float:
        return candidate.estimated_cost * (1 + REUSE_PENALTY * self._times_used[candidate.plan.slot.tobytes()])

    def _draw_idle_time(self) -> float:
        """A guess at the time that is lost before each occurrence: up to a tenth of a job, and mostly far less."""
        data = self._data
        return 0.1 * data.jobs.duration.mean() * self._rng.random() ** 3 * min(1, MANY_JOBS / data.num_jobs) ** 2

    def _dispatch(self, plan: MaintenancePlan, idle_time: float) -> Candidate:
        order = self._jobs_by_due_date.copy()
        ends = np.zeros(self._data.num_jobs)
        cost = dispatch_resumable(self._data, plan, idle_time, order, ends)
        return Candidate(estimated_cost=cost, plan=plan, order=order, ends=ends)

    def _cheapest_plan(self, graph: MaintenanceGraph, node_price: FloatArray) -> MaintenancePlan | None:
        if shortest_path(self._data, graph, node_price) == np.inf:
            return None
        return MaintenancePlan(slot=graph.nodes.slot[graph.path], start=graph.nodes.earliest[graph.path])

    def _adjust_prices(self, graph: MaintenanceGraph, hint: Hint | None, idle_time: float) -> Iterator[Candidate]:
        """One candidate a round, after which the prices take a shrinking step towards its cost of delay."""
        data = self._data
        nodes = graph.nodes
        time_taken = data.slots.length[nodes.slot] + idle_time
        if hint is None:
            price = np.zeros(graph.num_nodes)
            first_step_size = 1.0
        else:
            price = hint.price[np.searchsorted(hint.breakpoints, nodes.earliest, "right") - 1]
            first_step_size = 0.1  # the bound's prices are nearly right

        num_rounds = max(2, min(data.num_jobs // 3, MAX_PRICE_ROUNDS, MAX_DISPATCH_STEPS // data.num_jobs**2))
        for round_number in range(num_rounds):
            common_noise = self._rng.uniform(0.9, 1.1)
            slot_noise = self._rng.uniform(0.97, 1.03, data.num_slots)
            plan = self._cheapest_plan(graph, price * time_taken * (common_noise * slot_noise[nodes.slot]))
            if plan is None:
                return
            candidate = self._dispatch(plan, idle_time)
            yield candidate

            tardy_ends = candidate.ends[candidate.ends > data.jobs.due[candidate.order]]
            num_tardy_to_come = len(tardy_ends) - np.searchsorted(tardy_ends, nodes.earliest)
            # A price changes by at most half of itself, plus a little that lets it leave 0.
            change = np.clip(data.alpha * num_tardy_to_come - price, -price / 2, price / 2 + 0.2 * data.alpha)
            step_size = first_step_size / (1 + round_number / 3)
            price = price + step_size * change

    def _postpone_occurrences(self, graph: MaintenanceGraph, best: Candidate, idle_time: float) -> Iterator[Candidate]:
        """Prices tend to put off all occurrences or none. This moves them past the last job one by one, while that pays."""
        node_ends = graph.nodes.earliest_end(self._data)
        prefer_later = 1e-3 * np.linspace(1, 0, graph.num_nodes)  # only to break ties
        for _ in range(MAX_POSTPONED):
            makespan = best.ends[-1]
            last_among_jobs = max(0, int(np.searchsorted(best.plan.start, makespan)) - 1)
            graph.allowed.first[last_among_jobs] = np.searchsorted(node_ends, makespan)
            plan = self._cheapest_plan(graph, prefer_later)
            if plan is None:
                return
            candidate = self._dispatch(plan, idle_time)
            yield candidate
            if candidate.estimated_cost >= best.estimated_cost:
                return
            best = candidate

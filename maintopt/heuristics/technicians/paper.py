"""The integrated guided local search (IGLS) of Touat, Benbouzid and Benhamou: their Algorithms 1 to 7.

A feature of a solution is an activity that is late or early. Each step penalises the feature of highest utility, and
tries the moves that could remove it. Solutions are compared by an objective that is augmented by the penalties, so the
search turns away from what it cannot mend. Each better schedule goes to the run's ledger.

docs/technicians.md cites the paper, and lists where we depart from it.
"""

from functools import partial
from typing import Literal, NamedTuple, Protocol

import numpy as np

from maintopt.instances.array_types import FloatArray, IntArray
from maintopt.instances.technicians import Schedule, Technicians
from maintopt.instances.technicians.arrays import EPSILON, MaintenancePlan, ProblemData, to_schedule
from maintopt.instances.technicians.staffing import Staffing, Strategy, first_staffing, preference_rank
from maintopt.runtime.jit import kernel, move_item
from maintopt.runtime.run import Run

# The two kinds of feature.
LATE = 0
EARLY = 1
MAX_FEATURES_PER_STEP = 20  # the paper tries one, with which the search soon stalls


class GuidedSearch(Protocol):
    """The method's parameters. The problem's module gives their meanings and defaults."""

    strategy: Strategy
    start: Literal["edd", "random"]
    regulation: Literal["static", "ratio", "distance", "variation"]
    weight: float
    steps: int | None
    restart_after: int


class Solution(NamedTuple):
    """The jobs fill the gaps between the occurrences in their order. Activities are the jobs, then the occurrences."""

    order: IntArray  # by position: the job
    plan: MaintenancePlan
    end: FloatArray  # by activity
    features: FloatArray  # [LATE or EARLY, activity]: by how much time

    def copy(self) -> "Solution":
        plan = MaintenancePlan(slot=self.plan.slot.copy(), start=self.plan.start.copy())
        return Solution(order=self.order.copy(), plan=plan, end=self.end.copy(), features=self.features.copy())


def make_solution(data: ProblemData, order: IntArray, plan: MaintenancePlan) -> Solution:
    """Its ends and features are unset until it is evaluated."""
    num_activities = data.num_jobs + data.num_occurrences
    return Solution(order=order, plan=plan, end=np.zeros(num_activities), features=np.zeros((2, num_activities)))


@kernel
def evaluate(data: ProblemData, solution: Solution) -> float:
    """Fill `end` and `features`. Returns the objective, or infinity if the maintenance breaks a rule."""
    start = solution.plan.start
    cost = 0.0
    previous_end = data.origin
    for k in range(data.num_occurrences):
        activity = data.num_jobs + k
        end = start[k] + data.slots.length[solution.plan.slot[k]]
        solution.end[activity] = end
        if end > previous_end + data.hard_deadline + 4 * EPSILON:
            return np.inf
        if k > 0 and start[k] < previous_end - 4 * EPSILON:
            return np.inf
        lateness = max(0.0, end - previous_end - data.soft_deadline)
        earliness = max(0.0, previous_end + data.period - start[k])
        solution.features[LATE, activity] = lateness
        solution.features[EARLY, activity] = earliness
        cost += (1 - data.alpha) * (lateness + earliness)
        previous_end = end

    time = 0.0
    k = 0  # the next occurrence
    for job in solution.order:
        duration = data.jobs.duration[job]
        while k < data.num_occurrences and time + duration > start[k] + EPSILON:
            time = solution.end[data.num_jobs + k]
            k += 1
        time += duration
        tardiness = max(0.0, time - data.jobs.due[job])
        solution.end[job] = time
        solution.features[LATE, job] = tardiness
        solution.features[EARLY, job] = max(0.0, data.jobs.due[job] - time)  # (29)
        cost += data.alpha * tardiness
    return cost


@kernel
def move_job(data: ProblemData, solution: Solution, job: int, feature: int) -> None:
    """LS1 (Algorithm 3) moves a tardy job forward, to end by its due date. LS2 (Algorithm 4) puts an early job last."""
    position = 0
    while solution.order[position] != job:
        position += 1
    target = data.num_jobs - 1
    if feature == LATE:
        due = data.jobs.due[job]
        duration = data.jobs.duration[job]
        wanted_start = due - duration
        for k in range(data.num_occurrences):
            is_in_the_way = solution.plan.start[k] < due and solution.end[data.num_jobs + k] > wanted_start
            if is_in_the_way:
                wanted_start = min(wanted_start, solution.plan.start[k] - duration)
        target = 0
        while target < position and solution.end[solution.order[target]] <= wanted_start:
            target += 1
    move_item(solution.order, position, target)


@kernel
def move_occurrence(data: ProblemData, solution: Solution, k: int, feature: int, slot_rank: FloatArray) -> None:
    """LS3 and LS4 (Algorithms 5 and 6) move a late or an early occurrence towards its window.

    It stays in its slot if it can move there. Otherwise it takes the nearest slot in that direction, and of two that are
    equally near, the one of lower rank.
    """
    plan = solution.plan
    activity = data.num_jobs + k
    own_slot = plan.slot[k]
    own_start = plan.start[k]
    direction = -1 if feature == LATE else 1
    wanted_start = own_start + direction * solution.features[feature, activity]

    # It must stay between its neighbours, and neither it nor the next may pass the hard deadline.
    min_start = 0.0
    min_end = 0.0
    max_end = data.origin + data.hard_deadline
    if k > 0:
        min_start = solution.end[activity - 1]
        max_end = solution.end[activity - 1] + data.hard_deadline
    if k + 1 < data.num_occurrences:
        min_end = solution.end[activity + 1] - data.hard_deadline
        max_end = min(max_end, plan.start[k + 1])

    best_distance = np.inf
    best_rank = np.inf
    for slot in range(data.num_slots):
        length = data.slots.length[slot]
        earliest = max(min_start, min_end - length, data.slots.earliest[slot])
        latest = min(max_end - length, data.slots.latest[slot])
        start = min(max(wanted_start, earliest), latest)
        if earliest > latest or direction * (start - own_start) <= EPSILON:
            continue
        distance = -1.0 if slot == own_slot else abs(start - own_start)
        if distance < best_distance or (distance == best_distance and slot_rank[slot] < best_rank):
            best_distance = distance
            best_rank = slot_rank[slot]
            plan.slot[k] = slot
            plan.start[k] = start


@kernel
def post_optimise(data: ProblemData, solution: Solution, may_delay: bool) -> None:
    """Algorithm 7 fills the idle time before each occurrence with later jobs.

    With `may_delay`, the occurrence waits within its slot for one more job.
    """
    plan = solution.plan
    num_placed = 0
    time = 0.0
    for k in range(data.num_occurrences):
        length = data.slots.length[plan.slot[k]]
        latest_start = data.slots.latest[plan.slot[k]] if may_delay else plan.start[k]
        if k + 1 < data.num_occurrences:
            latest_start = min(latest_start, plan.start[k + 1] - length)
        for position in range(num_placed, data.num_jobs):
            end = time + data.jobs.duration[solution.order[position]]
            fits = end <= plan.start[k] + EPSILON
            is_idle = time < plan.start[k] - EPSILON
            if fits or (is_idle and end <= latest_start):
                move_item(solution.order, position, num_placed)
                num_placed += 1
                time = end
                plan.start[k] = max(plan.start[k], min(end, latest_start))
        time = plan.start[k] + length


def _paper_steps(num_jobs: int) -> int:
    """How many steps the paper takes on an instance of this size."""
    for jobs_below, steps in ((20, 300), (100, 500), (500, 1000)):
        if num_jobs < jobs_below:
            return steps
    return 2000


class _GuidedLocalSearch:
    """The state of Algorithm 1. A solution never changes once it is the current one."""

    def __init__(self, staffing: Staffing, parameters: GuidedSearch, seed: int) -> None:
        data = staffing.data
        self.data = data
        self.parameters = parameters
        self.rng = np.random.default_rng(seed)
        self.num_activities = data.num_jobs + data.num_occurrences
        order = data.jobs_by_due_date() if parameters.start == "edd" else self.rng.permutation(data.num_jobs)
        self.current = make_solution(data, order, staffing.plan)
        self.incumbent = self.current
        self.incumbent_cost = evaluate(data, self.current)
        self.costs = [self.incumbent_cost]  # of the first solution, and after each step
        self.penalties = np.zeros((2, self.num_activities))  # indexed as the features are
        self.steps_without_gain = 0

    def step(self) -> bool:
        """Returns whether it has found a new incumbent."""
        self._penalise_and_move()
        cost = evaluate(self.data, self.current)
        self.costs.append(cost)
        if cost < self.incumbent_cost - 1e-9:
            self.incumbent = self.current
            self.incumbent_cost = cost
            self.steps_without_gain = 0
            return True
        self.steps_without_gain += 1
        if self.steps_without_gain % self.parameters.restart_after == 0:
            self._restart()
        return False

    def _penalty_weight(self) -> float:
        """The paper's λ."""
        regulation = self.parameters.regulation
        current_cost = self.costs[-1]
        if regulation == "ratio":  # (30)
            return min(self.costs) / current_cost if current_cost else 1.0
        if regulation == "distance":  # (31)
            is_in_same_position = np.argsort(self.current.end) == np.argsort(self.incumbent.end)
            return float(is_in_same_position.mean())
        if regulation == "variation":  # (32)
            mean_cost = sum(self.costs) / len(self.costs)
            return float(np.std([mean_cost, current_cost])) / max(mean_cost, 1e-9)
        return self.parameters.weight

    def _augmented_cost(self, solution: Solution, weight: float) -> float:
        """Equation (28)."""
        cost = evaluate(self.data, solution)
        return cost + weight * float(self.penalties[solution.features > 0].sum())

    def _penalise_and_move(self) -> None:
        """Go through the features by falling utility, until the move for one lowers the augmented cost."""
        weight = self._penalty_weight()
        utility = self.current.features / (1 + self.penalties)  # (27)
        self.penalties.flat[utility.argmax()] += 1
        cost_to_beat = self._augmented_cost(self.current, weight)
        by_utility = np.argsort(-utility, axis=None, kind="stable")
        num_tried = min(int(np.count_nonzero(utility)), MAX_FEATURES_PER_STEP)
        for flat_index in by_utility[:num_tried].tolist():
            feature, activity = divmod(flat_index, self.num_activities)
            moved = self._neighbour(feature, activity)
            filled = moved.copy()
            post_optimise(self.data, filled, may_delay=False)
            delayed = moved.copy()
            post_optimise(self.data, delayed, may_delay=True)
            trials = (moved, filled, delayed)
            costs = [self._augmented_cost(trial, weight) for trial in trials]
            if min(costs) < cost_to_beat:
                self.current = trials[costs.index(min(costs))]
                return

    def _neighbour(self, feature: int, activity: int) -> Solution:
        """The current solution after the local search for one feature."""
        data = self.data
        neighbour = self.current.copy()
        if activity < data.num_jobs:
            move_job(data, neighbour, activity, feature)
            return neighbour
        used_slots = neighbour.plan.slot
        hours_worked = np.zeros(data.slots.technician.max() + 1)
        np.add.at(hours_worked, data.slots.technician[used_slots], data.slots.length[used_slots])
        slot_rank = preference_rank(data, self.parameters.strategy, hours_worked)
        move_occurrence(data, neighbour, activity - data.num_jobs, feature, slot_rank)
        return neighbour

    def _restart(self) -> None:
        """Make random moves: the more, the longer nothing has been gained."""
        num_moves = 1 + self.rng.integers(min(self.steps_without_gain, self.num_activities))
        for _ in range(num_moves):
            feature = int(self.rng.integers(2))
            activity = int(self.rng.integers(self.num_activities))
            neighbour = self._neighbour(feature, activity)
            if evaluate(self.data, neighbour) < np.inf:
                self.current = neighbour


def gls(instance: Technicians, run: Run[Schedule], parameters: GuidedSearch) -> None:
    staffing = first_staffing(instance, parameters.strategy)
    if staffing is None:
        return
    search = _GuidedLocalSearch(staffing, parameters, run.seed)

    def offer_incumbent() -> None:
        build = partial(to_schedule, instance, staffing.data, search.incumbent.order, search.incumbent.plan)
        run.ledger.offer(search.incumbent_cost, build)

    offer_incumbent()
    for _ in range(run.iterations or parameters.steps or _paper_steps(len(instance.jobs))):
        if run.over() or search.incumbent_cost == 0:
            return
        if search.step():
            offer_incumbent()

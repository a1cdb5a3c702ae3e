"""The paper's integrated guided local search, IGLS (its Algorithms 1 to 7)."""

from functools import partial
from typing import Literal, NamedTuple, Protocol

import numpy as np

from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import EPSILON, Workshop, to_schedule
from maintopt.instances.technicians.staffing import first_staffing, preference
from maintopt.runtime.jit import Array, kernel, move_item
from maintopt.runtime.run import Run

LATE, EARLY = 0, 1
MOST_FEATURES_A_STEP = 20


class GuidedSearch(Protocol):
    """The method's parameters. The problem's module gives their meanings and defaults."""

    strategy: Literal["efficiency", "training", "equity", "first-available"]
    start: Literal["edd", "random"]
    regulation: Literal["static", "ratio", "distance", "variation"]
    weight: float
    steps: int | None
    restart_after: int


class Plan(NamedTuple):
    """Jobs fill the gaps between the occurrences in their order. Activities are the jobs, then the occurrences."""

    order: Array
    slot: Array
    start: Array
    end: Array  # of each activity
    features: Array  # [late or early, activity]: by how much

    def copy(self) -> "Plan":
        return Plan(*(values.copy() for values in self))


@kernel
def _evaluate(shop: Workshop, plan: Plan) -> float:
    """Fills `end` and `features`. Returns the objective, or inf if the maintenance breaks a rule."""
    n, previous, cost = shop.jobs, shop.origin, 0.0
    for k in range(shop.occurrences):
        end = plan.end[n + k] = plan.start[k] + shop.length[plan.slot[k]]
        if end > previous + shop.reach + 4 * EPSILON or (k > 0 and plan.start[k] < previous - 4 * EPSILON):
            return np.inf
        plan.features[LATE, n + k] = max(0.0, end - previous - shop.close)
        plan.features[EARLY, n + k] = max(0.0, previous + shop.period - plan.start[k])
        cost, previous = cost + (1 - shop.alpha) * (plan.features[LATE, n + k] + plan.features[EARLY, n + k]), end
    time, k = 0.0, 0
    for job in plan.order:
        while k < shop.occurrences and time + shop.duration[job] > plan.start[k] + EPSILON:
            time, k = plan.end[n + k], k + 1
        time = plan.end[job] = time + shop.duration[job]
        plan.features[LATE, job], plan.features[EARLY, job] = (
            max(0.0, time - shop.due[job]),
            max(0.0, shop.due[job] - time),
        )
        cost += shop.alpha * plan.features[LATE, job]
    return cost


@kernel
def _move_job(shop: Workshop, plan: Plan, job: int, feature: int) -> None:
    """LS1 moves a tardy job to end by its due date. LS2 moves an early one to the end."""
    origin, target = 0, shop.jobs - 1
    while plan.order[origin] != job:
        origin += 1
    if feature == LATE:
        wanted, target = shop.due[job] - shop.duration[job], 0
        for k in range(shop.occurrences):  # where a maintenance is in the way, just before that
            if plan.start[k] < shop.due[job] and plan.end[shop.jobs + k] > wanted:
                wanted = min(wanted, plan.start[k] - shop.duration[job])
        while target < origin and plan.end[plan.order[target]] <= wanted:
            target += 1
    move_item(plan.order, origin, target)


@kernel
def _move_occurrence(shop: Workshop, plan: Plan, k: int, feature: int, preference: Array) -> None:
    """LS3 and LS4: towards the window within its interval if there is room, or else to the nearest interval that way."""
    way, now = -1 if feature == LATE else 1, plan.start[k]
    low = plan.end[shop.jobs + k - 1] if k else 0.0
    high = plan.start[k + 1] if k + 1 < shop.occurrences else np.inf
    wanted, best = now + way * plan.features[feature, shop.jobs + k], (np.inf, np.inf)
    own, last_end = plan.slot[k], (low if k else shop.origin) + shop.reach
    first_end = plan.end[shop.jobs + k + 1] - shop.reach if k + 1 < shop.occurrences else 0.0
    for slot in range(shop.slots):  # within the limits on lateness, of this occurrence and the next
        earliest = max(low, first_end - shop.length[slot], shop.earliest[slot])
        latest = min(min(high, last_end) - shop.length[slot], shop.latest[slot])
        start = min(max(wanted, earliest), latest)
        rank = (-1.0 if slot == own else abs(start - now), preference[slot])
        if earliest <= latest and way * (start - now) > EPSILON and rank < best:
            best, plan.slot[k], plan.start[k] = rank, slot, start


@kernel
def _post_optimise(shop: Workshop, plan: Plan, may_delay: bool) -> None:
    """Close the idle time before each occurrence with later jobs. With `may_delay`, it waits for them within its interval."""
    q, time = 0, 0.0
    for k in range(shop.occurrences):
        latest = shop.latest[plan.slot[k]] if may_delay else plan.start[k]
        if k + 1 < shop.occurrences:
            latest = min(latest, plan.start[k + 1] - shop.length[plan.slot[k]])
        for later in range(q, shop.jobs):
            end = time + shop.duration[plan.order[later]]
            if end <= plan.start[k] + EPSILON or (time < plan.start[k] - EPSILON and end <= latest):
                move_item(plan.order, later, q)
                q, time, plan.start[k] = q + 1, end, max(plan.start[k], min(end, latest))
        time = plan.start[k] + shop.length[plan.slot[k]]


def _weight(parameters: GuidedSearch, plan: Plan, best: Plan, costs: list[float]) -> float:
    """λ: static, or by (30), (31) or (32)."""
    if parameters.regulation == "ratio":
        return min(costs) / costs[-1] if costs[-1] else 1.0
    if parameters.regulation == "distance":
        return float(np.mean(np.argsort(plan.end) == np.argsort(best.end)))
    if parameters.regulation == "variation":
        mean = sum(costs) / len(costs)
        return float(np.std([mean, costs[-1]])) / max(mean, 1e-9)
    return parameters.weight


def _paper_steps(jobs: int) -> int:
    return next((steps for below, steps in ((20, 300), (100, 500), (500, 1000)) if jobs < below), 2000)


def gls(instance: Technicians, run: Run, parameters: GuidedSearch) -> None:
    if (staffing := first_staffing(instance, parameters.strategy)) is None:
        return
    (shop, slot, start), rng = staffing, np.random.default_rng(run.seed)
    n, activities = shop.jobs, shop.jobs + shop.occurrences
    order = np.argsort(shop.due, kind="stable") if parameters.start == "edd" else rng.permutation(n)
    plan = best = Plan(order, slot, start, np.zeros(activities), np.zeros((2, activities)))
    costs, penalty, stalled = [_evaluate(shop, plan)], np.zeros((2, activities)), 0
    lowest = costs[0]

    def augmented(trial: Plan) -> float:  # (28)
        return _evaluate(shop, trial) + weight * float(penalty[trial.features > 0].sum())

    def local_search(feature: int, activity: int) -> Plan:
        trial = plan.copy()
        if activity < n:
            _move_job(shop, trial, activity, feature)
        else:
            hours = np.bincount(shop.technician[plan.slot], shop.length[plan.slot], len(instance.technicians))
            _move_occurrence(shop, trial, activity - n, feature, preference(shop, parameters.strategy, hours))
        return trial

    def improved(trial: Plan) -> Plan:
        """The best of the current plan, the trial, and the trial with its idle time closed."""
        filled, delayed = trial.copy(), trial.copy()
        _post_optimise(shop, filled, False)
        _post_optimise(shop, delayed, True)
        return min(plan, trial, filled, delayed, key=augmented)

    run.ledger.offer(lowest, partial(to_schedule, instance, shop, *best[:3]))
    for _ in range(run.iterations or parameters.steps or _paper_steps(n)):
        if run.over() or lowest == 0:
            return
        weight, utility = _weight(parameters, plan, best, costs), plan.features / (1 + penalty)  # (27)
        by_utility = np.argsort(-utility, axis=None, kind="stable")[
            : min(np.count_nonzero(utility), MOST_FEATURES_A_STEP)
        ]
        penalty.flat[utility.argmax()] += 1
        for choice in by_utility.tolist():
            if (moved := improved(local_search(*divmod(choice, activities)))) is not plan:
                plan = moved
                break
        costs.append(_evaluate(shop, plan))
        stalled += 1
        if costs[-1] < lowest - 1e-9:
            best, lowest, stalled = plan, costs[-1], 0
            run.ledger.offer(lowest, partial(to_schedule, instance, shop, *best[:3]))
        elif stalled % parameters.restart_after == 0:
            for _ in range(1 + rng.integers(min(stalled, activities))):
                trial = local_search(int(rng.integers(2)), int(rng.integers(activities)))
                plan = trial if _evaluate(shop, trial) < np.inf else plan

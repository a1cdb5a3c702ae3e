"""Instances of the two parallel-machine problems to hunt in, and their best schedules."""

import functools
import itertools
from collections.abc import Callable, Iterator

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.deterioration import Deterioration
from maintopt.instances.weibull import Weibull

Steps = list[tuple[int, bool]]  # each job's number, and whether a maintenance precedes it


def draw_deterioration(draws: Draws) -> Deterioration:
    numbers, machines = Numbers(draws), range(draws.one_of(1, 2, 2, 3))
    jobs = [
        {
            "id": j,
            "durations": [numbers.length(draws.one_of(4, 1, 4, 7, 20, 0)) for _ in machines],
            "factors": [draws.one_of(1, 1.05, 1.17, 1.3, 2, 4 / 3, 1 + 1e-6, 1, 1.1, 1e3) for _ in machines],
        }
        for j in range(draws.one_of(1, 2, 3, 3, 4) * draws.growth)
    ]
    times = [{"id": k, "maintenance_time": numbers.length(draws.one_of(2, 0.5, 9, 0))} for k in machines]
    return Deterioration.model_validate({"machines": times, "jobs": jobs})


def draw_weibull(draws: Draws) -> Weibull:
    numbers = Numbers(draws)
    machines = [
        {
            "id": k,
            "shape": draws.one_of(2, 2, 1, 0.5, 3.5, 1.000001, 0.05),
            "scale": max(numbers.length(draws.one_of(20, 8, 40)), 1e-9),
            "maintenance_time": numbers.length(draws.one_of(1, 3, 0)),
            "repair_time": numbers.length(draws.one_of(4, 10, 0)),
            "age": numbers.length(draws.one_of(0, 5, 30)),
        }
        for k in range(draws.one_of(1, 2, 2))
    ]
    machines += [machine | {"id": "twin"} for machine in machines[: draws.rarely(3)]]
    jobs = [
        {
            "id": j,
            "duration": numbers.length(draws.one_of(3, 3, 7, 12, 0)),
            "release": numbers.moment(draws.one_of(0, 0, 6, 15) * draws.growth),
        }
        for j in range(draws.one_of(1, 2, 3, 4, 4) * draws.growth)
    ]
    return Weibull.model_validate({"machines": machines, "jobs": jobs})


def _best_split(instance: Deterioration | Weibull, end: Callable[[int, Steps], float]) -> dict[str, object]:
    @functools.cache
    def best(k: int, jobs: tuple[int, ...]) -> tuple[float, Steps]:
        orders = itertools.permutations(jobs)
        choices = itertools.product(orders, itertools.product([False, True], repeat=len(jobs)))
        plans = (list(zip(order, maintained, strict=True)) for order, maintained in choices)
        return min(((end(k, steps), steps) for steps in plans), key=lambda found: found[0])

    machines = range(len(instance.machines))
    splits = (
        [best(k, tuple(j for j, on in enumerate(choice) if on == k)) for k in machines]
        for choice in itertools.product(machines, repeat=len(instance.jobs))
    )
    plans = []
    for machine, (_, steps) in zip(instance.machines, min(splits, key=lambda s: max(t for t, _ in s)), strict=True):
        blocks: list[list[str]] = [[]]
        for j, maintained in steps:
            if maintained:
                blocks.append([])
            blocks[-1].append(instance.jobs[j].id)
        plans.append({"machine": machine.id, "blocks": blocks})
    return {"machines": plans}


def deterioration_candidates(shop: Deterioration, give: float) -> Iterator[dict[str, object]]:
    def end(k: int, steps: Steps) -> float:
        time = 0.0
        wear = 1.0
        for j, maintained in steps:
            if maintained:
                time += shop.machines[k].maintenance_time
                wear = 1.0
            time += shop.jobs[j].durations[k] * wear
            wear *= shop.jobs[j].factors[k]
        return time

    if not give:  # no rule here has a tolerance
        yield _best_split(shop, end)


def weibull_candidates(park: Weibull, give: float) -> Iterator[dict[str, object]]:
    def end(k: int, steps: Steps) -> float:
        machine = park.machines[k]
        time = 0.0
        age = machine.age
        for j, maintained in steps:
            job = park.jobs[j]
            time = max(time, job.release)
            if maintained:
                time += machine.maintenance_time
                age = 0.0
            failures = ((age + job.duration) / machine.scale) ** machine.shape - (age / machine.scale) ** machine.shape
            time = time + job.duration + machine.mean_repair_time * failures
            age += job.duration
        return time

    if not give:
        yield _best_split(park, end)

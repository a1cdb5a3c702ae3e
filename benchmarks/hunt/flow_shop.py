"""Flow shops to hunt in, and all their schedules."""

import itertools
from collections.abc import Iterator
from typing import Any

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.flow_shop import FlowShop


def draw(draws: Draws) -> FlowShop:
    numbers = Numbers(draws)
    jobs, machines, count = draws.one_of((1, 1, 1), (2, 2, 2), (3, 1, 2), (3, 2, 1), (3, 1, 1), (2, 3, 1), (3, 2, 0))
    jobs, activities = jobs * draws.growth, list("AB"[:count])

    def interval() -> float | None:
        steps = draws.one_of(12, 12, 8, 18, 24, None, "far")
        if steps == "far":
            return 1e9
        return None if steps is None else max(numbers.length(float(steps)), 1e-9)

    def times(width: int, *steps: float) -> list[list[float]]:
        return [[numbers.length(draws.one_of(*steps)) for _ in range(width)] for _ in range(machines)]

    data = {
        "labour_rate": draws.one_of(0, 2),
        "health_factors": sorted(draws.one_of(1, 1, 1.25, 1.5, 2) for _ in range(1 + draws.below(4))),
        "activities": activities,
        "combinations": [{"activities": ["A", "B"], "time_factor": 0.4, "parts_factor": 0.7}] * (count == 2),
        "machines": [
            {
                "id": i,
                "intervals": [interval() for _ in activities],
                "parts_costs": [numbers.cost(3, 10, 0) for _ in activities],
            }
            for i in range(machines)
        ],
        "jobs": [
            {
                "id": j,
                "due": numbers.closing(draws.one_of(10, 0, 15, 25) * draws.growth),
                "penalty": numbers.cost(1, 1, 2.5, 0),
            }
            for j in range(jobs)
        ],
        "scenarios": [
            {"probability": chance, "processing": times(jobs, 4, 3, 4, 6, 6, 0), "maintenance": times(count, 1, 2, 0)}
            for chance in draws.one_of([1], [1], [0.5, 0.5], [1 - 1e-6, 1e-6])
        ],
    }
    return FlowShop.model_validate(data)


def candidates(line: FlowShop, give: float) -> Iterator[dict[str, Any]]:
    """The checker itself tells which are valid, so there is nothing further to try with `give`."""
    sets = [s for size in range(len(line.activities) + 1) for s in itertools.combinations(line.activities, size)]
    for order in () if give else itertools.permutations(job.id for job in line.jobs):
        places = list(itertools.product(line.machines, order[1:]))
        for choice in itertools.product(sets, repeat=len(places)):
            stops = [{"machine": m.id, "before": j, "activities": s} for (m, j), s in zip(places, choice, strict=True)]
            yield {"sequence": order, "maintenance": stops}

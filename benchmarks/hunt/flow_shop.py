"""Small flow shops with awkward numbers to hunt in, and all their schedules.

A seed's instance depends on the order of the draws, and of each draw's options.
"""

import itertools
from collections.abc import Iterator

from benchmarks.hunt.draws import Draws, Numbers
from maintopt.instances.flow_shop import FlowShop

# Jobs, machines and activities: few enough for every schedule to be tried.
SIZES = ((1, 1, 1), (2, 2, 2), (3, 1, 2), (3, 2, 1), (3, 1, 1), (2, 3, 1), (3, 2, 0))


def draw(draws: Draws) -> FlowShop:
    numbers = Numbers(draws)
    num_jobs, num_machines, num_activities = draws.one_of(*SIZES)
    num_jobs *= draws.growth
    activities = ["A", "B"][:num_activities]

    def draw_interval() -> float | None:
        steps = draws.one_of(12, 12, 8, 18, 24, None, "far")
        if steps is None:
            return None
        if steps == "far":
            return 1e9
        return max(numbers.length(float(steps)), 1e-9)

    def draw_machine(machine: int) -> dict[str, object]:
        intervals = [draw_interval() for _ in activities]
        parts_costs = [numbers.cost(3, 10, 0) for _ in activities]
        return {"id": machine, "intervals": intervals, "parts_costs": parts_costs}

    def draw_job(job: int) -> dict[str, object]:
        due = numbers.closing(draws.one_of(10, 0, 15, 25) * draws.growth)
        penalty = numbers.cost(1, 1, 2.5, 0)
        return {"id": job, "due": due, "penalty": penalty}

    def draw_times(num_columns: int, options: tuple[float, ...]) -> list[list[float]]:
        return [[numbers.length(draws.one_of(*options)) for _ in range(num_columns)] for _ in range(num_machines)]

    def draw_scenario(probability: float) -> dict[str, object]:
        processing = draw_times(num_jobs, options=(4, 3, 4, 6, 6, 0))
        maintenance = draw_times(num_activities, options=(1, 2, 0))
        return {"probability": probability, "processing": processing, "maintenance": maintenance}

    labour_rate = draws.one_of(0, 2)
    num_states = 1 + draws.below(4)
    health_factors = sorted(draws.one_of(1, 1, 1.25, 1.5, 2) for _ in range(num_states))
    machines = [draw_machine(machine) for machine in range(num_machines)]
    jobs = [draw_job(job) for job in range(num_jobs)]
    probabilities = draws.one_of([1], [1], [0.5, 0.5], [1 - 1e-6, 1e-6])
    combination = {"activities": ["A", "B"], "time_factor": 0.4, "parts_factor": 0.7}
    return FlowShop.model_validate(
        {
            "labour_rate": labour_rate,
            "health_factors": health_factors,
            "activities": activities,
            "combinations": [combination] if num_activities == 2 else [],
            "machines": machines,
            "jobs": jobs,
            "scenarios": [draw_scenario(probability) for probability in probabilities],
        }
    )


def candidates(instance: FlowShop, give: float) -> Iterator[dict[str, object]]:
    """Every order with every choice of stops. A schedule has no times, so `give`, a slack in times, adds none."""
    if give:
        return
    sizes = range(len(instance.activities) + 1)
    activity_sets = [chosen for size in sizes for chosen in itertools.combinations(instance.activities, size)]
    for order in itertools.permutations(job.id for job in instance.jobs):
        places = list(itertools.product(instance.machines, order[1:]))
        for choice in itertools.product(activity_sets, repeat=len(places)):
            stops = [
                {"machine": machine.id, "before": job, "activities": activities}
                for (machine, job), activities in zip(places, choice, strict=True)
            ]
            yield {"sequence": order, "maintenance": stops}

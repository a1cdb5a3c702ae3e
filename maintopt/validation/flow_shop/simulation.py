"""Monte Carlo simulation of a schedule on scenarios that it was not fitted to: its cost, and its risk of an overrun."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence

from maintopt.instances.flow_shop import FlowShop, Scenario, Schedule
from maintopt.validation.flow_shop.checker import OverrunPlace
from maintopt.validation.flow_shop.timeline import costs, timeline
from maintopt.validation.sample import Simulation

_Times = tuple[tuple[float, ...], ...]  # [machine][job or activity]


def simulate(instance: FlowShop, schedule: Schedule, planned: float, samples: int, seed: int) -> Simulation:
    """A draw in which an interval is overrun is costed as if the machine ran on."""
    rng = random.Random(f"fresh {seed}")  # seeded with text, so that no instance's seed gives the same draws
    if instance.distributions is None:
        source = "each time from a scenario of its own; the instance has no distributions"
        scenarios = _resampled_scenarios(instance, samples, rng)
    else:
        source = "from the instance's distributions"
        scenarios = instance.distributions.draw(samples, rng)

    objectives = []
    num_draws_with_overrun = 0
    overrun_counts: Counter[OverrunPlace] = Counter()
    for scenario in scenarios:
        operations = timeline(instance, schedule, scenario)
        objectives.append(costs(instance, operations).total)
        places = [
            OverrunPlace(operation.machine, operation.job, activity)
            for operation in operations
            for activity in operation.overruns
        ]
        if places:
            num_draws_with_overrun += 1
        overrun_counts.update(places)

    overruns = [place._asdict() | {"chance": count / samples} for place, count in overrun_counts.most_common()]
    details = {"draws": source, "overrun_chance": num_draws_with_overrun / samples, "overruns": overruns}
    return Simulation.of(planned, objectives, details)


def _resampled_scenarios(instance: FlowShop, count: int, rng: random.Random) -> Iterator[Scenario]:
    """New scenarios, in which each single time comes from one of the instance's scenarios, picked by its probability."""
    probabilities = [scenario.probability for scenario in instance.scenarios]
    processing_tables = [scenario.processing for scenario in instance.scenarios]
    maintenance_tables = [scenario.maintenance for scenario in instance.scenarios]

    def resample(tables: Sequence[_Times]) -> _Times:
        rows = []
        for machine, row in enumerate(tables[0]):
            picked = rng.choices(tables, probabilities, k=len(row))
            rows.append(tuple(table[machine][column] for column, table in enumerate(picked)))
        return tuple(rows)

    for _ in range(count):
        processing = resample(processing_tables)
        maintenance = resample(maintenance_tables)
        yield Scenario(probability=1 / count, processing=processing, maintenance=maintenance)

"""A plan on scenarios that it was not fitted to."""

import random
from collections import Counter
from collections.abc import Iterator

from maintopt.instances.flow_shop import FlowShop, Scenario, Schedule
from maintopt.validation.flow_shop.checker import costs, steps
from maintopt.validation.sample import Simulation


def _remixed(instance: FlowShop, count: int, rng: random.Random) -> Iterator[Scenario]:
    weights = [scenario.probability for scenario in instance.scenarios]

    def table(field: str) -> tuple[tuple[float, ...], ...]:
        shape = enumerate(map(len, getattr(instance.scenarios[0], field)))
        picks = ((i, rng.choices(instance.scenarios, weights, k=width)) for i, width in shape)
        return tuple(tuple(getattr(source, field)[i][j] for j, source in enumerate(sources)) for i, sources in picks)

    for _ in range(count):
        yield Scenario(probability=1 / count, processing=table("processing"), maintenance=table("maintenance"))


def simulate(instance: FlowShop, schedule: Schedule, planned: float, samples: int, seed: int) -> Simulation:
    """A draw in which an interval is overrun is costed as if the machine ran on."""
    rng = random.Random(f"fresh {seed}")  # no whole number, as an instance's seed is, gives this stream
    if instance.distributions is None:
        source, draws = (
            "each time from a scenario of its own; the instance has no distributions",
            _remixed(instance, samples, rng),
        )
    else:
        source, draws = "from the instance's distributions", instance.distributions.draw(samples, rng)
    values, overrun_draws = [], 0
    places: Counter[tuple[str, str, str]] = Counter()
    for scenario in draws:
        timeline = list(steps(instance, schedule, scenario))
        values.append(sum(costs(instance, timeline)))
        overruns = [(step.machine, step.job, activity) for step in timeline for activity in step.overruns]
        overrun_draws += bool(overruns)
        places.update(overruns)
    worst = [{"machine": m, "job": j, "activity": a, "chance": n / samples} for (m, j, a), n in places.most_common()]
    return Simulation.of(
        planned, values, {"draws": source, "overrun_chance": overrun_draws / samples, "overruns": worst}
    )

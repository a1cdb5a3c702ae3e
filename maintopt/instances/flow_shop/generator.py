"""Generated shops, after the paper's section 4.1."""

import itertools
import random
from typing import Literal, Protocol

from maintopt.errors import InputError
from maintopt.instances.flow_shop.data import Combination, Distributions, FlowShop, Job, Machine, size_fault
from maintopt.instances.flow_shop.distribution import Distribution


def triangular(low: float, mode: float, high: float) -> Distribution:
    return Distribution(distribution="triangular", low=low, mode=mode, high=high)


def combinations_of(activities: tuple[str, ...]) -> tuple[Combination, ...]:
    """Two activities take 75 % of their time together, and more take 60 %."""
    sets = (chosen for size in range(2, len(activities) + 1) for chosen in itertools.combinations(activities, size))
    return tuple(Combination(activities=chosen, time_factor=0.75 if len(chosen) == 2 else 0.6) for chosen in sets)


class Shape(Protocol):
    """The generator's parameters. The problem's module gives their meanings and defaults."""

    ddtf: float
    mif: float
    machines: int
    activities: int
    states: int
    scenarios: int
    recipe: Literal["rounded", "paper"]


def generate(jobs: int, seed: int, shape: Shape) -> FlowShop:
    if fault := size_fault(jobs, shape.machines, shape.activities, shape.scenarios):
        raise InputError(f"the generated instance: {fault}")
    rng, activities = random.Random(seed), tuple("ABCDEFGH"[: shape.activities])
    intervals = tuple((4 + k) * shape.mif for k in range(len(activities)))
    last_due = int(240 * jobs / shape.ddtf)
    is_paper = shape.recipe == "paper"

    def amount(low: int, high: int) -> float:
        return round(rng.uniform(low, high), 6) if is_paper else rng.randint(low, high)

    def due_date() -> float:
        return round(rng.uniform(240, last_due), 6 if is_paper else None)

    return FlowShop(
        name=f"flow-shop-{jobs}-{seed}",
        labour_rate=20,
        health_factors=tuple(1 + h / max(shape.states - 1, 1) for h in range(shape.states)),
        activities=activities,
        combinations=() if is_paper else combinations_of(activities),
        machines=tuple(
            Machine(id=f"M{i + 1}", intervals=intervals, parts_costs=tuple(amount(150, 450) for _ in activities))
            for i in range(shape.machines)
        ),
        jobs=tuple(Job(id=f"J{j + 1}", due=due_date(), penalty=amount(10, 20)) for j in range(jobs)),
        distributions=Distributions(
            count=shape.scenarios,
            seed=rng.randrange(10**9),
            processing=((triangular(20, 35, 70),) * jobs,) * shape.machines,
            maintenance=((triangular(5, 15, 25),) * len(activities),) * shape.machines,
        ),
    )

"""The paper's generator (its section 4.1) and its case study (section 5)."""

import itertools
import random

from maintopt.errors import InputError
from maintopt.instances.flow_shop.data import Combination, Distributions, FlowShop, Job, Machine, size_fault
from maintopt.instances.flow_shop.distribution import Distribution
from maintopt.parameters import FlowShopShape

# Seif et al. (2019), Table 15: days of work for each machine (least, likeliest, most), due day, penalty a day.
_SITES = {
    "L1": (((20, 22, 25), (25, 28, 30), (5, 7, 9)), 90, 211),
    "L2": (((15, 20, 25), (20, 25, 30), (7, 10, 14)), 100, 118),
    "L3": (((10, 15, 20), (15, 20, 25), (3, 9, 14)), 80, 118),
    "L4": (((18, 23, 28), (15, 20, 25), (9, 11, 13)), 70, 346),
}
_HOURS_A_DAY = {"excavator": 8, "loader": 8, "truck": 16}
_SHIFT = 10  # hours in a day of the due dates and penalties


def _triangular(low: float, mode: float, high: float) -> Distribution:
    return Distribution(distribution="triangular", low=low, mode=mode, high=high)


def _combinations(activities: tuple[str, ...]) -> tuple[Combination, ...]:
    """Two activities take 75 % of their time together, and more take 60 %."""
    sets = (chosen for size in range(2, len(activities) + 1) for chosen in itertools.combinations(activities, size))
    return tuple(Combination(activities=chosen, time_factor=0.75 if len(chosen) == 2 else 0.6) for chosen in sets)


def generate(jobs: int, seed: int, shape: FlowShopShape) -> FlowShop:
    if fault := size_fault(jobs, shape.machines, shape.activities, shape.scenarios):
        raise InputError(f"the generated instance: {fault}")
    rng, activities = random.Random(seed), tuple("ABCDEFGH"[: shape.activities])
    intervals = tuple((4 + k) * shape.mif for k in range(len(activities)))
    last_due = int(240 * jobs / shape.ddtf)
    return FlowShop(
        name=f"flow-shop-{jobs}-{seed}",
        labour_rate=20,
        health_factors=tuple(1 + h / max(shape.states - 1, 1) for h in range(shape.states)),
        activities=activities,
        combinations=_combinations(activities),
        machines=tuple(
            Machine(id=f"M{i + 1}", intervals=intervals, parts_costs=tuple(rng.randint(150, 450) for _ in activities))
            for i in range(shape.machines)
        ),
        jobs=tuple(
            Job(id=f"J{j + 1}", due=round(rng.uniform(240, last_due)), penalty=rng.randint(10, 20)) for j in range(jobs)
        ),
        distributions=Distributions(
            count=shape.scenarios,
            seed=rng.randrange(10**9),
            processing=((_triangular(20, 35, 70),) * jobs,) * shape.machines,
            maintenance=((_triangular(5, 15, 25),) * len(activities),) * shape.machines,
        ),
    )


def earthmoving() -> FlowShop:
    """The paper does not publish its parts costs or draws, which come from its distributions, or its health factors."""
    rng, activities = random.Random(0), ("250h", "500h", "1000h")
    return FlowShop(
        name="earthmoving",
        labour_rate=25,
        health_factors=(1, 1.5, 2),
        activities=activities,
        combinations=_combinations(activities),
        machines=tuple(
            Machine(
                id=name,
                intervals=(None if name == "truck" else 250, 500, 1000),
                parts_costs=tuple(round(200 + 100 * rng.random()) for _ in activities),
            )
            for name in _HOURS_A_DAY
        ),
        jobs=tuple(
            Job(id=name, due=_SHIFT * due, penalty=penalty / _SHIFT) for name, (_, due, penalty) in _SITES.items()
        ),
        distributions=Distributions(
            processing=tuple(
                tuple(_triangular(*(hours * days for days in work[i])) for work, _, _ in _SITES.values())
                for i, hours in enumerate(_HOURS_A_DAY.values())
            ),
            maintenance=((_triangular(1, 2, 5),) * len(activities),) * len(_HOURS_A_DAY),
        ),
    )

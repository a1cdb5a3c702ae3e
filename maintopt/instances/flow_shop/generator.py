"""Generated shops, drawn from the ranges in section 4.1 of Seif, Dehghanimohammadabadi and Yu (2019)."""

import itertools
import random
import string
from typing import Literal, Protocol

from maintopt.errors import InputError
from maintopt.instances.flow_shop.data import (
    DRAWN_DIGITS,
    Combination,
    Distributions,
    FlowShop,
    Job,
    Machine,
    size_fault,
)
from maintopt.instances.flow_shop.distribution import Distribution

LABOUR_RATE = 20
PARTS_COSTS = (150, 450)  # the lowest and the highest
PENALTIES = (10, 20)  # likewise
EARLIEST_DUE = 240
PROCESSING_TIME = (20, 35, 70)  # the low, mode and high of a triangular distribution
MAINTENANCE_TIME = (5, 15, 25)  # likewise
SHORTEST_INTERVAL = 4  # in units of `mif`. Each further activity's interval is one unit longer.
# The share of their time that activities take together, as in the paper's case study.
TIME_FACTOR_OF_TWO = 0.75
TIME_FACTOR_OF_MORE = 0.6


def triangular(low: float, mode: float, high: float) -> Distribution:
    return Distribution(distribution="triangular", low=low, mode=mode, high=high)


def combinations_of(activities: tuple[str, ...]) -> tuple[Combination, ...]:
    """Every set of two or more activities, with the time that it saves."""
    combinations = []
    for size in range(2, len(activities) + 1):
        time_factor = TIME_FACTOR_OF_TWO if size == 2 else TIME_FACTOR_OF_MORE
        for chosen in itertools.combinations(activities, size):
            combinations.append(Combination(activities=chosen, time_factor=time_factor))
    return tuple(combinations)


class Shape(Protocol):
    """The generator's parameters. The problem's module gives their meanings and defaults."""

    ddtf: float
    mif: float
    machines: int
    activities: int
    states: int
    scenarios: int
    recipe: Literal["rounded", "paper"]


def generate(num_jobs: int, seed: int, shape: Shape) -> FlowShop:
    if fault := size_fault(num_jobs, shape.machines, shape.activities, shape.scenarios):
        raise InputError(f"the generated instance: {fault}")
    rng = random.Random(seed)
    is_rounded = shape.recipe == "rounded"
    activities = tuple(string.ascii_uppercase[: shape.activities])
    intervals = tuple((SHORTEST_INTERVAL + activity) * shape.mif for activity in range(shape.activities))
    latest_due = int(EARLIEST_DUE * num_jobs / shape.ddtf)

    def draw_cost(low: int, high: int) -> float:
        return rng.randint(low, high) if is_rounded else round(rng.uniform(low, high), DRAWN_DIGITS)

    def draw_machine(number: int) -> Machine:
        parts_costs = tuple(draw_cost(*PARTS_COSTS) for _ in activities)
        return Machine(id=f"M{number}", intervals=intervals, parts_costs=parts_costs)

    def draw_job(number: int) -> Job:
        due = rng.uniform(EARLIEST_DUE, latest_due)
        due = round(due) if is_rounded else round(due, DRAWN_DIGITS)
        return Job(id=f"J{number}", due=due, penalty=draw_cost(*PENALTIES))

    machines = tuple(draw_machine(number) for number in range(1, shape.machines + 1))
    jobs = tuple(draw_job(number) for number in range(1, num_jobs + 1))
    processing_row = (triangular(*PROCESSING_TIME),) * num_jobs
    maintenance_row = (triangular(*MAINTENANCE_TIME),) * shape.activities
    return FlowShop(
        name=f"flow-shop-{num_jobs}-{seed}",
        labour_rate=LABOUR_RATE,
        health_factors=tuple(1 + state / max(shape.states - 1, 1) for state in range(shape.states)),  # from 1 to 2
        activities=activities,
        combinations=combinations_of(activities) if is_rounded else (),
        machines=machines,
        jobs=jobs,
        distributions=Distributions(
            count=shape.scenarios,
            seed=rng.randrange(10**9),
            processing=(processing_row,) * shape.machines,
            maintenance=(maintenance_row,) * shape.machines,
        ),
    )

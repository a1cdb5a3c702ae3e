"""The case study of Seif, Dehghanimohammadabadi and Yu (2019): three earthmoving machines work at four sites in turn."""

import random
from typing import NamedTuple

from maintopt.instances.flow_shop.data import Distributions, FlowShop, Job, Machine
from maintopt.instances.flow_shop.distribution import Distribution
from maintopt.instances.flow_shop.generator import combinations_of, triangular


class _Equipment(NamedTuple):
    name: str
    hours_per_day: int
    intervals: tuple[int | None, ...]  # running hours, by activity


class _Site(NamedTuple):
    """A row of the paper's Table 15."""

    name: str
    days_of_work: tuple[tuple[int, int, int], ...]  # by machine: the least, the likeliest and the most
    due_day: int
    penalty_per_day: int


_ACTIVITIES = ("250h", "500h", "1000h")
_EQUIPMENT = (
    _Equipment("excavator", hours_per_day=8, intervals=(250, 500, 1000)),
    _Equipment("loader", hours_per_day=8, intervals=(250, 500, 1000)),
    _Equipment("truck", hours_per_day=16, intervals=(None, 500, 1000)),
)
_SITES = (
    _Site("L1", days_of_work=((20, 22, 25), (25, 28, 30), (5, 7, 9)), due_day=90, penalty_per_day=211),
    _Site("L2", days_of_work=((15, 20, 25), (20, 25, 30), (7, 10, 14)), due_day=100, penalty_per_day=118),
    _Site("L3", days_of_work=((10, 15, 20), (15, 20, 25), (3, 9, 14)), due_day=80, penalty_per_day=118),
    _Site("L4", days_of_work=((18, 23, 28), (15, 20, 25), (9, 11, 13)), due_day=70, penalty_per_day=346),
)
_HOURS_PER_DUE_DAY = 10  # in a day of the due dates and penalties


def earthmoving() -> FlowShop:
    """The paper does not publish its parts costs, draws or health factors. The first two come from its distributions."""
    rng = random.Random(0)
    machines = []
    for equipment in _EQUIPMENT:
        parts_costs = tuple(round(200 + 100 * rng.random()) for _ in _ACTIVITIES)
        machines.append(Machine(id=equipment.name, intervals=equipment.intervals, parts_costs=parts_costs))
    jobs = [
        Job(id=site.name, due=_HOURS_PER_DUE_DAY * site.due_day, penalty=site.penalty_per_day / _HOURS_PER_DUE_DAY)
        for site in _SITES
    ]
    processing = tuple(tuple(_hours_of_work(machine, site) for site in _SITES) for machine in range(len(_EQUIPMENT)))
    maintenance_row = (triangular(low=1, mode=2, high=5),) * len(_ACTIVITIES)
    return FlowShop(
        name="earthmoving",
        labour_rate=25,
        health_factors=(1, 1.5, 2),
        activities=_ACTIVITIES,
        combinations=combinations_of(_ACTIVITIES),
        machines=tuple(machines),
        jobs=tuple(jobs),
        distributions=Distributions(processing=processing, maintenance=(maintenance_row,) * len(_EQUIPMENT)),
    )


def _hours_of_work(machine: int, site: _Site) -> Distribution:
    low, mode, high = (_EQUIPMENT[machine].hours_per_day * days for days in site.days_of_work[machine])
    return triangular(low, mode, high)

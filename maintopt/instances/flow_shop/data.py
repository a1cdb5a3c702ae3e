"""The typed classes of the flow shop and its schedule."""

import random
from collections.abc import Iterable, Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.base import Amount, FieldFault, Id, Path, Positive, require_length, require_unique
from maintopt.instances.flow_shop.distribution import Distribution, Uncertain

PROBABILITY_TOLERANCE = 2e-3  # lets probabilities be written with few digits, such as 0.333 three times
DRAWN_DIGITS = 6  # a drawn time is rounded, so that a file holds it exactly
OPERATIONS_PER_UNIT_OF_SIZE = 3  # checking so many operations takes about as long as one job of another problem


class Combination(base.Record):
    """Activities that, done in one stop, take a factor of the sum of their times and of their parts costs."""

    activities: Annotated[tuple[Id, ...], Field(min_length=1)]
    time_factor: Amount = 1
    parts_factor: Amount = 1


class Machine(base.Item):
    """One interval and one parts cost for each activity. An interval of None never runs out."""

    intervals: tuple[Positive | None, ...]
    parts_costs: tuple[Amount, ...]


class Job(base.Item):
    """`penalty` is the cost of each unit of time by which the job leaves the last machine after `due`."""

    due: base.Number
    penalty: Amount


class Scenario(base.Record):
    """One possible set of all the times: `processing[machine][job]` and `maintenance[machine][activity]`."""

    probability: Annotated[float, Field(strict=True, ge=0, le=1)]
    processing: tuple[tuple[Amount, ...], ...]
    maintenance: tuple[tuple[Amount, ...], ...]


class Distributions(base.Record):
    """Laid out like a scenario. Where the instance lists no scenarios, `count` are drawn with `seed`."""

    count: Annotated[int, Field(strict=True, ge=1, le=limits.SCENARIOS)] = 30
    seed: Annotated[int, Field(strict=True, ge=0, lt=10**15)] = 0
    processing: tuple[tuple[Uncertain, ...], ...]
    maintenance: tuple[tuple[Uncertain, ...], ...]

    def draw(self, count: int, rng: random.Random) -> Iterator[Scenario]:
        """`count` scenarios, all equally likely."""
        for _ in range(count):
            processing = _draw_table(self.processing, rng)
            maintenance = _draw_table(self.maintenance, rng)
            yield Scenario(probability=1 / count, processing=processing, maintenance=maintenance)


def _draw_table(table: Iterable[Iterable[Uncertain]], rng: random.Random) -> tuple[tuple[float, ...], ...]:
    def draw(time: Uncertain) -> float:
        if isinstance(time, Distribution):
            return round(time.quantile(rng.random()), DRAWN_DIGITS)
        return time

    return tuple(tuple(map(draw, row)) for row in table)


class FlowShop(base.Instance):
    """Jobs pass all machines in one order. Each machine needs each activity again after so many running hours."""

    problem: Literal["flow-shop"] = "flow-shop"
    labour_rate: Amount
    health_factors: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=limits.HEALTH_STATES)]
    activities: Annotated[tuple[Id, ...], Field(max_length=limits.ACTIVITIES)]
    combinations: tuple[Combination, ...] = ()
    machines: Annotated[tuple[Machine, ...], Field(min_length=1, max_length=limits.RESOURCES)]
    jobs: Annotated[tuple[Job, ...], Field(min_length=1, max_length=limits.SEQUENCED_JOBS)]
    distributions: Distributions | None = None
    scenarios: Annotated[tuple[Scenario, ...], Field(max_length=limits.SCENARIOS)] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_unique("machines", (machine.id for machine in self.machines))
        require_unique("jobs", (job.id for job in self.jobs))
        if len(set(self.activities)) < len(self.activities):
            raise FieldFault(("activities",), "names an activity twice")
        if list(self.health_factors) != sorted(self.health_factors):
            raise FieldFault(("health_factors",), "should not fall: they run from the best health to the worst")
        for index, machine in enumerate(self.machines):
            require_length(("machines", index, "intervals"), machine.intervals, len(self.activities), "activity")
            require_length(("machines", index, "parts_costs"), machine.parts_costs, len(self.activities), "activity")
        self._require_distinct_combinations()
        if self.distributions is not None:
            self._require_shape(("distributions",), self.distributions)
        if self.scenarios:
            self._require_within_size_limit(len(self.scenarios))
        else:
            self.__dict__["scenarios"] = self._draw_scenarios()  # the model is frozen
        for index, scenario in enumerate(self.scenarios):
            self._require_shape(("scenarios", index), scenario)
        total = sum(scenario.probability for scenario in self.scenarios)
        if abs(total - 1) > PROBABILITY_TOLERANCE:
            raise FieldFault(("scenarios",), f"their probabilities sum to {total:g}, not to 1")
        return self

    def _size(self) -> int:
        num_operations = len(self.jobs) * len(self.machines) * len(self.scenarios)
        return num_operations // OPERATIONS_PER_UNIT_OF_SIZE

    def _draw_scenarios(self) -> tuple[Scenario, ...]:
        if self.distributions is None:
            raise FieldFault(("scenarios",), "is missing or empty; give scenarios or distributions")
        self._require_within_size_limit(self.distributions.count)
        rng = random.Random(self.distributions.seed)
        return tuple(self.distributions.draw(self.distributions.count, rng))

    def _require_within_size_limit(self, num_scenarios: int) -> None:
        if fault := size_fault(len(self.jobs), len(self.machines), len(self.activities), num_scenarios):
            raise FieldFault(("scenarios",), fault)

    def _require_shape(self, path: Path, times: Scenario | Distributions) -> None:
        require_length((*path, "processing"), times.processing, len(self.machines), "machine")
        for machine, row in enumerate(times.processing):
            require_length((*path, "processing", machine), row, len(self.jobs), "job")
        require_length((*path, "maintenance"), times.maintenance, len(self.machines), "machine")
        for machine, row in enumerate(times.maintenance):
            require_length((*path, "maintenance", machine), row, len(self.activities), "activity")

    def _require_distinct_combinations(self) -> None:
        seen = set()
        for index, combination in enumerate(self.combinations):
            path = ("combinations", index, "activities")
            members = frozenset(combination.activities)
            if unknown := members.difference(self.activities):
                raise FieldFault(path, f"there is no activity {min(unknown)!r}")
            if members in seen or len(members) < len(combination.activities):
                raise FieldFault(path, "repeats an activity or an earlier combination")
            seen.add(members)


def size_fault(num_jobs: int, num_machines: int, num_activities: int, num_scenarios: int) -> str | None:
    """Why the arrays of such an instance would be too large, if they would."""
    size = num_scenarios * num_machines * (num_jobs + 2**num_activities)
    if size <= limits.SCENARIO_VALUES:
        return None
    return f"scenarios × machines × (jobs + activity sets) is {size:,}, past the limit of {limits.SCENARIO_VALUES:,}"


class Stop(base.Entry):
    """The activities done on a machine before a job."""

    machine: Id
    before: Id
    activities: tuple[Id, ...]


class Schedule(base.Schedule):
    """The job order and the stops. They hold in every scenario, and all times follow from them."""

    sequence: tuple[Id, ...]
    maintenance: tuple[Stop, ...] = ()

"""The typed classes of the flow shop and its schedule."""

import random
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from maintopt import limits
from maintopt.instances import base
from maintopt.instances.base import Amount, FieldFault, Id, Path, Positive, require_length, require_unique
from maintopt.instances.flow_shop.distribution import Distribution, Uncertain


class Combination(base.Record):
    activities: Annotated[tuple[Id, ...], Field(min_length=1)]
    time_factor: Amount = 1
    parts_factor: Amount = 1


class Machine(base.Item):
    """One interval and one parts cost for each activity. An interval of None never runs out."""

    intervals: tuple[Positive | None, ...]
    parts_costs: tuple[Amount, ...]


class Job(base.Item):
    due: base.Number
    penalty: Amount


class Scenario(base.Record):
    """`processing[machine][job]` and `maintenance[machine][activity]`."""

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
        def sample(table: Iterable[Iterable[Any]]) -> tuple[tuple[float, ...], ...]:
            return tuple(
                tuple(round(time.quantile(rng.random()), 6) if isinstance(time, Distribution) else time for time in row)
                for row in table
            )

        for _ in range(count):
            yield Scenario(
                probability=1 / count, processing=sample(self.processing), maintenance=sample(self.maintenance)
            )


class FlowShop(base.Instance):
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
            for field in ("intervals", "parts_costs"):
                require_length(("machines", index, field), getattr(machine, field), len(self.activities), "activity")
        self._require_distinct_combinations()
        if self.distributions is not None:
            self._require_shape(("distributions",), self.distributions)
        if not self.scenarios and self.distributions is None:
            raise FieldFault(("scenarios",), "is missing or empty; give scenarios or distributions")
        count = len(self.scenarios) or self.distributions.count  # type: ignore[union-attr]
        if fault := size_fault(len(self.jobs), len(self.machines), len(self.activities), count):
            raise FieldFault(("scenarios",), fault)
        if not self.scenarios and self.distributions is not None:
            self.__dict__["scenarios"] = tuple(self.distributions.draw(count, random.Random(self.distributions.seed)))
        for index, scenario in enumerate(self.scenarios):
            self._require_shape(("scenarios", index), scenario)
        if abs((total := sum(scenario.probability for scenario in self.scenarios)) - 1) > 2e-3:
            raise FieldFault(("scenarios",), f"their probabilities sum to {total:g}, not to 1")
        return self

    def _size(self) -> int:
        return len(self.jobs) * len(self.machines) * len(self.scenarios) // 3

    def _require_shape(self, path: Path, times: Scenario | Distributions) -> None:
        for field, width, each in (
            ("processing", len(self.jobs), "job"),
            ("maintenance", len(self.activities), "activity"),
        ):
            require_length((*path, field), getattr(times, field), len(self.machines), "machine")
            for index, row in enumerate(getattr(times, field)):
                require_length((*path, field, index), row, width, each)

    def _require_distinct_combinations(self) -> None:
        seen = set()
        for index, combination in enumerate(self.combinations):
            path, members = ("combinations", index, "activities"), frozenset(combination.activities)
            if unknown := members.difference(self.activities):
                raise FieldFault(path, f"there is no activity {min(unknown)!r}")
            if members in seen or len(members) < len(combination.activities):
                raise FieldFault(path, "repeats an activity or an earlier combination")
            seen.add(members)


def size_fault(jobs: int, machines: int, activities: int, scenarios: int) -> str | None:
    if (values := scenarios * machines * (jobs + 2**activities)) > limits.SCENARIO_VALUES:
        return (
            f"scenarios × machines × (jobs + activity sets) is {values:,}, past the limit of {limits.SCENARIO_VALUES:,}"
        )
    return None


class Stop(base.Entry):
    """The activities done on a machine before a job."""

    machine: Id
    before: Id
    activities: tuple[Id, ...]


class Schedule(base.Schedule):
    sequence: tuple[Id, ...]
    maintenance: tuple[Stop, ...] = ()

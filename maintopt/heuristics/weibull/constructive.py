"""The paper's constructive heuristic (its phase 1) and its four baselines."""

import copy

import numpy as np

from maintopt.instances.blocks import split_at
from maintopt.instances.weibull import Schedule, Weibull
from maintopt.instances.weibull.arrays import Array, make_park, to_schedule
from maintopt.runtime.run import Run


class Floor:
    """The machines as jobs are handed to them. `first_free` picks the machine that is free first, not the one that ends first."""

    def __init__(self, instance: Weibull, *, first_free: bool, maintain: bool = True, renews: bool = False) -> None:
        self.instance, self.park = instance, make_park(instance)
        self.first_free, self.maintain, self.renews = first_free, maintain, renews
        self.time, self.age = np.zeros(len(instance.machines)), self.park.age.copy()
        self.log: list[tuple[int, int, bool]] = []

    def trial(self) -> "Floor":
        twin = copy.copy(self)
        twin.time, twin.age, twin.log = self.time.copy(), self.age.copy(), []
        return twin

    def _repairs(self, age: Array | float, duration: float) -> Array:
        park = self.park
        with np.errstate(all="ignore"):
            repairs = park.repair * (((age + duration) / park.scale) ** park.shape - (age / park.scale) ** park.shape)
        return np.nan_to_num(repairs, nan=1e200, posinf=1e200)

    def choose(self, job: int) -> tuple[int, float, bool]:
        """The machine, the job's end there (1), and whether a maintenance comes first (2)."""
        duration = self.park.duration[job]
        worn, renewed = self._repairs(self.age, duration), self.park.maintenance + self._repairs(0.0, duration)
        maintained = (renewed < worn) & self.maintain
        end = np.maximum(self.time, self.park.release[job]) + duration + np.where(maintained, renewed, worn)
        k = int(np.lexsort((self.time,) if self.first_free else (self.age * ~maintained, end))[0])
        return k, float(end[k]), bool(maintained[k])

    def assign(self, job: int) -> None:
        """Unless `renews`, later choices see an age that no maintenance lowers. Only that gives the paper's schedule."""
        k, self.time[k], maintained = self.choose(job)
        self.age[k] = self.age[k] * (not (maintained and self.renews)) + self.park.duration[job]
        self.log.append((k, job, maintained))

    def assign_released_first(self, jobs: Array) -> None:
        """The rule rj-LPT: of the jobs that are released when a machine comes free, the longest. `jobs` are longest first."""
        release = self.park.release[jobs]
        for _ in jobs:
            i = int(np.argmax(release <= max(release.min(), self.time.min())))
            self.assign(int(jobs[i]))
            release[i] = np.inf

    def schedule(self) -> Schedule:
        rows: list[tuple[list[int], list[bool]]] = [([], []) for _ in self.time]
        for k, job, maintained in self.log:
            rows[k][0].append(job)
            rows[k][1].append(maintained)
        return to_schedule(self.instance, (split_at(*row) for row in rows))


def _longest_first(floor: Floor) -> Array:
    return np.argsort(-floor.park.duration, kind="stable")


def build(instance: Weibull, omega: float, *, first_free: bool = False) -> Floor:
    """Longest job first. While it is not released, (7) and ω decide which earlier releases go ahead of it."""
    floor = Floor(instance, first_free=first_free)
    duration, release = floor.park.duration, floor.park.release
    waiting = _longest_first(floor)
    while len(waiting):
        longest, now = waiting[0], max(release[waiting].min(), floor.time.min())
        ahead = []
        if release[longest] > now:
            earlier = waiting[release[waiting] < release[longest]]
            weight = duration[longest] / max(duration[earlier].mean(), 1e-12) / (release[longest] - now)  # (7), (8)
            trial = floor.trial()
            for job in earlier[np.argsort(release[earlier], kind="stable")].tolist():
                if release[longest] <= trial.time.min():
                    break
                if weight < omega or trial.choose(job)[1] <= release[longest]:
                    trial.assign(job)
                    ahead.append(job)
        goes_ahead = np.isin(waiting, ahead)
        floor.assign_released_first(waiting[goes_ahead])
        floor.assign(int(longest))
        waiting = waiting[~goes_ahead][1:]
    return floor


def constructive(instance: Weibull, run: Run, omega: float) -> None:
    run.ledger.submit(build(instance, omega).schedule())


def first_free(instance: Weibull, run: Run, omega: float) -> None:
    run.ledger.submit(build(instance, omega, first_free=True).schedule())


def by_release_lpt(floor: Floor) -> Floor:
    """An empty floor, filled with all jobs by the rule rj-LPT."""
    floor.assign_released_first(_longest_first(floor))
    return floor


def release_lpt(instance: Weibull, run: Run) -> None:
    run.ledger.submit(by_release_lpt(Floor(instance, first_free=True)).schedule())


def _in_release_order(instance: Weibull) -> Floor:
    """All jobs that wait when a machine comes free count as tied. That reading gives the paper's 1291.4."""
    return by_release_lpt(Floor(instance, first_free=True, maintain=False))


def fifo(instance: Weibull, run: Run) -> None:
    run.ledger.submit(_in_release_order(instance).schedule())


def periodic(instance: Weibull, run: Run) -> None:
    """The plan of `fifo`, with a maintenance before each job that would take its machine past its optimal interval."""
    floor = _in_release_order(instance)
    age = floor.park.age.copy()
    for turn, (k, job, _maintained) in enumerate(floor.log):
        interval = instance.machines[k].optimal_interval
        due = interval is not None and age[k] > 0 and age[k] + floor.park.duration[job] > interval
        age[k] = age[k] * (not due) + floor.park.duration[job]
        floor.log[turn] = (k, job, bool(due))
    run.ledger.submit(floor.schedule())

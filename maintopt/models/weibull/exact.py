"""Set partitioning over machine schedules: can every machine end by a given time?

A machine's set must nearly fill it, or the others could not do the rest, so all such sets can be listed. An LP gives
each job a prize. The machines' best prizes exceed the jobs' total by some budget: if that is negative the time is too
short, and otherwise the sets of a schedule fall short of their machines' best by exactly the budget in all.
"""

import math

import numpy as np

from maintopt.instances.weibull import Weibull
from maintopt.instances.weibull.arrays import make_park, to_schedule
from maintopt.models import highs
from maintopt.models.program import Array, Builder
from maintopt.models.weibull import cover
from maintopt.models.weibull.free_split import capacities
from maintopt.models.weibull.subsets import MOST_JOBS, best_blocks, make_tables, release_order
from maintopt.runtime.ledger import optimality_tolerance
from maintopt.runtime.run import Run

MOST_SETS = 12_000_000
METHOD = "set partitioning over machine schedules"


class _Partitioning:
    def __init__(self, instance: Weibull, run: Run) -> None:
        self.instance, self.run, self.park = instance, run, make_park(instance)
        self.by_release, self.tables = release_order(self.park), make_tables()
        machines = list(zip(*self.park[2:], strict=True))
        self.twin = np.array(
            [max((h for h in range(k) if machines[h] == own), default=-1) for k, own in enumerate(machines)]
        )
        self.members, self.work, self.listed_for = np.zeros(0, np.int64), np.zeros(0), -math.inf
        self.ends: list[Array] = []
        self.columns: list[set[int]] = [set() for _ in machines]
        self.prize = self.park.duration / max(self.park.duration.sum(), 1e-300)

    def _windows(self, limit: float) -> tuple[Array, Array]:
        """The least and the most work of each machine."""
        most = np.zeros(len(self.twin))
        spare = capacities(self.park, limit - self.park.release.min(), 0.0, most) - self.park.duration.sum()
        return most - spare - 1e-9 * limit, most

    def list_sets(self, limit: float) -> bool:
        least, most = self._windows(limit)
        members, work = np.empty(MOST_SETS, np.int64), np.empty(MOST_SETS)
        count = cover.list_sets(
            self.park.duration, np.argsort(self.park.duration), least.min(), most.max(), members, work
        )
        if count < 0 or count * len(most) > 10 * MOST_SETS:
            return False
        order = np.argsort(work[:count])
        self.members, self.work, self.listed_for = members[order], work[order], limit
        self.ends = [np.full(count, -1.0) for _ in most]
        self.columns = [set() for _ in most]
        return True

    def _in_time(self, k: int, picks: Array, limit: float, enough: int) -> Array:
        kept = cover.keep_in_time(
            self.park, self.by_release, k, self.members, self.ends[k], picks, limit, enough, self.tables
        )
        return picks[:kept]

    def _best_sets(self, k: int, span: slice, prize: Array, limit: float) -> tuple[float, Array]:
        """The highest prize of a set that ends in time, and a few such sets. Sets are timed only when they lead."""
        sums = cover.prizes_of(self.members[span], prize)
        sums[self.ends[k][span] > limit] = -math.inf
        for size in (50, 2000, len(sums)):
            top = np.argpartition(-sums, size - 1)[:size] if size < len(sums) else np.arange(len(sums))
            if len(picks := self._in_time(k, span.start + top[np.argsort(-sums[top])], limit, 5)):
                return float(sums[picks[0] - span.start]), picks
        return -math.inf, picks

    def _master_prizes(self, limit: float) -> tuple[Array, float]:
        """Cover all jobs as many times over as one set a machine allows. Returns the duals and that multiple."""
        builder = Builder()
        multiple = builder.variable(-1, 0, 2)
        covering = [[(multiple, -1.0)] for _ in self.prize]
        choices: list[list[tuple[int, float]]] = []
        for k, picks in enumerate(self.columns):
            choices.append([])
            for pick in sorted(pick for pick in picks if not self.ends[k][pick] > limit):
                choices[-1].append((variable := builder.variable(upper=math.inf), 1.0))
                for job, terms in enumerate(covering):
                    if self.members[pick] >> job & 1:
                        terms.append((variable, 1.0))
        for terms in covering:
            builder.row(terms, lower=0)
        for terms in choices:
            builder.row(terms, upper=1)
        outcome = highs.solve(builder.program(), self.run.left())
        return (
            (self.prize, math.inf)
            if outcome.duals is None
            else (outcome.duals[: len(covering)].clip(0), -outcome.objective)
        )

    def decide(self, limit: float, effort: int) -> int:
        least, most = self._windows(limit)
        edges = np.searchsorted(self.work, least), np.searchsorted(self.work, most, "right")
        spans = [slice(low, max(low, high)) for low, high in zip(*edges, strict=True)]
        budget, tops, point, covered = math.inf, np.zeros(0), self.prize, 0.0
        for _ in range(200):
            found = [self._best_sets(k, span, point, limit) for k, span in enumerate(spans)]
            if (excess := sum(top for top, _ in found) - point.sum()) < budget:
                budget, self.prize, tops = excess, point, np.array([top for top, _ in found])
            if budget < -1e-10:
                return cover.NONE
            if self.run.over():
                return cover.UNDECIDED
            if budget <= 1.05 * (covered - 1) + 1e-9 or len(self.members) <= 2**12:
                break
            for columns, (_, picks) in zip(self.columns, found, strict=True):
                columns.update(picks.tolist())
            duals, covered = self._master_prizes(limit)
            point = 0.75 * self.prize + 0.25 * duals if duals.any() else self.prize
        return self._search(spans, tops, budget + 1e-10, limit, effort)

    def _search(self, spans: list[slice], tops: Array, budget: float, limit: float, effort: int) -> int:
        losses = [top - cover.prizes_of(self.members[span], self.prize) for span, top in zip(spans, tops, strict=True)]
        near = [np.flatnonzero(loss <= budget) + span.start for loss, span in zip(losses, spans, strict=True)]
        if sum(map(len, near)) > effort / 2000:
            return cover.UNDECIDED
        picks = [self._in_time(k, own, limit, -1) for k, own in enumerate(near)]
        loss = np.concatenate([loss[own - span.start] for loss, own, span in zip(losses, picks, spans, strict=True)])
        order = np.argsort(loss, kind="stable")
        members = self.members[np.concatenate(picks)][order]
        machine = np.repeat(np.arange(len(picks)), [len(own) for own in picks])[order]
        chosen = np.zeros(len(picks), np.int64)
        verdict = cover.find_partition(
            members, machine, loss[order], self.twin, len(self.prize), budget, effort, chosen
        )
        if verdict == cover.FOUND:
            sets = [int(members[pick]) if pick >= 0 else 0 for pick in chosen]
            if max(own.bit_count() for own in sets) > MOST_JOBS:
                return cover.UNDECIDED
            self.run.submit(to_schedule(self.instance, (best_blocks(self.park, k, own) for k, own in enumerate(sets))))
        return verdict


def close_gap(instance: Weibull, low: float, run: Run) -> None:
    """Try the best known makespan first. Where that is too hard, work up to it from the bound."""
    state, ledger = _Partitioning(instance, run), run.ledger
    high, step, effort = math.inf, 1.0, 200_000_000
    while not run.over() and step > 1e-3 and ledger.target() < math.inf:
        ceiling = min(high, ledger.target())
        if ceiling - low <= 0.6 * optimality_tolerance(ceiling):
            return
        limit = low + step * (ceiling - 0.5 * optimality_tolerance(ceiling) - low)
        if limit > state.listed_for and not state.list_sets(limit):
            step /= 4
            continue
        verdict = state.decide(limit, effort)
        if verdict == cover.NONE:
            ledger.raise_bound(low := limit, METHOD)
            step = min(1.0, 1.5 * step)
        elif verdict == cover.FOUND:
            high, step = limit + 0.5 * optimality_tolerance(limit) * run.takes_schedules, 0.5 if step == 1 else 1.0
        else:
            step, effort = step / 2, int(1.5 * effort)

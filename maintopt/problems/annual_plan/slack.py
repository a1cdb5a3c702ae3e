"""`auto` with a deviation: a plan with slack where it pays under the policy `execute`.

The search plans with padded durations, so that slack follows each job. The padding then shrinks in steps, with the
plan kept as it is wherever it can be, so that only the jobs that did not fit are packed tighter. Every step is a
candidate, and simulation chooses among them.
"""

import copy
import math
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np

from maintopt.heuristics.annual_plan.rounds import Search
from maintopt.heuristics.annual_plan.rules import search as rules
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.arrays import Array, Ticks
from maintopt.instances.annual_plan.rule_ticks import RuleTicks
from maintopt.instances.annual_plan.uncertainty import FRESH, TRAINING
from maintopt.kernels import retiming
from maintopt.models.annual_plan.timing import retimed
from maintopt.runtime.run import Run
from maintopt.validation.annual_plan.checker import check
from maintopt.validation.annual_plan.execution import execute

# Padding in standard deviations. Each ladder starts afresh.
LADDERS = ((1.5, 0.75, 0.0), (3.0, 1.5, 0.75, 0.3, 0.0), (0.0,))
SAMPLES = 200
MOVES_PER_JOB = 200
AnyTicks = TypeVar("AnyTicks", Ticks, RuleTicks)


class _Planner(Protocol):
    def plan(self, share: float, earlier: Schedule | None, run: Run) -> tuple[Schedule, Schedule]:
        """A plan for durations longer by `share`, as near to `earlier` as can be. Then the same with the slack behind
        each job, where it serves best, since jobs never start early. The jobs of the run's earlier plan stay."""


def _padded(ticks: AnyTicks, share: float, teams_in_use: Array) -> AnyTicks:
    """Durations longer by `share`, as far as their windows allow. Teams that the earlier step opened stay open."""
    padded = copy.copy(ticks)
    room = np.maximum(ticks.latest - ticks.earliest, ticks.duration)
    padded.duration = np.minimum(np.ceil(ticks.duration * (1 + share)).astype(np.int64), room)
    padded.cost = np.where(np.isin(np.arange(len(ticks.cost)), teams_in_use), 0.0, ticks.cost)
    return padded


class _ByPapersRules:
    def __init__(self, instance: AnnualPlan, home: Schedule | None) -> None:
        self.ticks = Ticks(instance, finest_needed=100, earlier=home)
        self.home = self.ticks.placement(home.jobs if home else ())

    def plan(self, share: float, earlier: Schedule | None, run: Run) -> tuple[Schedule, Schedule]:
        ticks, (home_team, home_start) = self.ticks, self.home
        search = Search(_padded(ticks, share, ticks.placement(earlier.jobs if earlier else ())[0]), run, earlier)
        search.construct()
        with run.halt_flag() as halt:
            for _ in search.rounds(run, halt):
                pass
        board = search.board
        placed, at_home = np.flatnonzero(board.team >= 0), (board.team == home_team) & (board.start == home_start)
        chosen = zip(board.start[placed].tolist(), placed.tolist(), board.team[placed].tolist(), strict=True)
        return ticks.schedule(board.team, board.start), retimed(ticks, chosen, np.where(at_home, home_start, 0))


class _ByPlantsRules:
    def __init__(self, instance: AnnualPlan, home: Schedule | None) -> None:
        self.ticks = RuleTicks(instance, finest_needed=10, plans=[home])
        self.home = self.ticks.placement(home)

    def plan(self, share: float, earlier: Schedule | None, run: Run) -> tuple[Schedule, Schedule]:
        ticks = self.ticks
        search = rules.Search(_padded(ticks, share, ticks.placement(earlier).crew), run, earlier, offers=False)
        with run.halt_flag() as halt:
            search.improve(run, halt)
        found = search.shop.slots.to_fine(search.best.placement, search.best.end)
        return ticks.schedule(found), retiming.retimed(ticks, found, found.start * (found.start == self.home.start))


def plan_with_slack(instance: AnnualPlan, run: Run, deviation: float) -> None:
    planner: _Planner = (
        _ByPlantsRules(instance, run.initial) if instance.plant_rules() else _ByPapersRules(instance, run.initial)
    )
    ledger = run.ledger

    def expected(schedule: Schedule, stream: int) -> float:
        added = execute(instance, schedule, deviation, SAMPLES, run.seed, stream)[0]
        return (check(instance, schedule).objective or 0.0) + float(added.mean())

    best, steps_left, judging_seconds = math.inf, sum(map(len, LADDERS)), 0.0

    def consider(candidate: Schedule) -> None:
        nonlocal best
        if (cost := expected(candidate, TRAINING)) < best - 1e-9 and ledger.submit(candidate, force=True):
            best = cost
            ledger.details = {"expected_cost": expected(candidate, FRESH), "deviation": deviation, "policy": "execute"}

    if run.initial is not None and check(instance, run.initial).feasible:
        consider(run.initial)
    for ladder in LADDERS:
        earlier = run.initial
        for padding in ladder:
            if best < math.inf and (run.over() or run.left() < 2 * judging_seconds):
                return
            moves = run.iterations or MOVES_PER_JOB * len(instance.jobs)
            step = replace(run.within(run.left() / steps_left - judging_seconds), iterations=moves)
            earlier, candidate = planner.plan(padding * deviation / 3, earlier, step)
            began, steps_left = ledger.now(), steps_left - 1
            consider(candidate)
            judging_seconds = max(judging_seconds, ledger.now() - began)

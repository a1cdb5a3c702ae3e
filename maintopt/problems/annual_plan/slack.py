"""`auto` with a deviation: a plan with slack where it pays under the policy `execute`.

The search plans with padded durations, so that slack follows each job. The padding then shrinks in steps, with the
plan kept as it is wherever it can be, so that only the jobs that did not fit are packed tighter. Every step is a
candidate, and simulation chooses among them.
"""

import copy
import math
from dataclasses import replace

import numpy as np

from maintopt.heuristics.annual_plan.search import Search
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.arrays import Ticks
from maintopt.instances.annual_plan.uncertainty import FRESH, TRAINING
from maintopt.models.annual_plan.timing import retimed
from maintopt.runtime.run import Run
from maintopt.validation.annual_plan.checker import check
from maintopt.validation.annual_plan.execution import execute

# Padding in standard deviations. Each ladder starts afresh.
LADDERS = ((1.5, 0.75, 0.0), (3.0, 1.5, 0.75, 0.3, 0.0), (0.0,))
SAMPLES = 200
MOVES_PER_JOB = 200


def _padded(ticks: Ticks, share: float, earlier: Schedule | None) -> Ticks:
    """Durations longer by `share`, as far as their windows allow. Teams that the earlier step opened stay open."""
    padded = copy.copy(ticks)
    room = np.maximum(ticks.latest - ticks.earliest, ticks.duration)
    padded.duration = np.minimum(np.ceil(ticks.duration * (1 + share)).astype(np.int64), room)
    if earlier is not None:
        team = ticks.placement(earlier.jobs)[0]
        padded.cost = np.where(np.isin(np.arange(len(ticks.cost)), team), 0.0, ticks.cost)
    return padded


def plan_with_slack(instance: AnnualPlan, run: Run, deviation: float) -> None:
    ticks, ledger = Ticks(instance, finest_needed=100, earlier=run.initial), run.ledger

    def expected(schedule: Schedule, stream: int) -> float:
        added = execute(instance, schedule, deviation, SAMPLES, run.seed, stream)[0]
        return (check(instance, schedule).objective or 0.0) + float(added.mean())

    best, steps_left, judging_seconds = math.inf, sum(map(len, LADDERS)), 0.0

    def consider(candidate: Schedule) -> None:
        nonlocal best
        if (cost := expected(candidate, TRAINING)) < best - 1e-9 and ledger.submit(candidate, force=True):
            best = cost
            ledger.details = {"expected_cost": expected(candidate, FRESH), "deviation": deviation, "policy": "execute"}

    home_team, home_start = ticks.placement(run.initial.jobs if run.initial else ())
    if run.initial is not None and check(instance, run.initial).feasible:
        consider(run.initial)
    for ladder in LADDERS:
        earlier = run.initial
        for padding in ladder:
            if best < math.inf and (run.over() or run.left() < 2 * judging_seconds):
                return
            search = Search(_padded(ticks, padding * deviation / 3, earlier), run, earlier)
            search.construct()
            moves = run.iterations or MOVES_PER_JOB * len(instance.jobs)
            step = replace(run.within(run.left() / steps_left - judging_seconds), iterations=moves)
            with step.halt_flag() as halt:
                for _ in search.rounds(step, halt):
                    pass
            began, board, steps_left = ledger.now(), search.board, steps_left - 1
            earlier = ticks.schedule(board.team, board.start)
            # Jobs never start early, so the slack serves best behind them; but those of the earlier plan stay.
            placed, at_home = np.flatnonzero(board.team >= 0), (board.team == home_team) & (board.start == home_start)
            chosen = zip(board.start[placed].tolist(), placed.tolist(), board.team[placed].tolist(), strict=True)
            consider(retimed(ticks, chosen, np.where(at_home, home_start, 0)))
            judging_seconds = max(judging_seconds, ledger.now() - began)

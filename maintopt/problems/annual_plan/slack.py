"""`auto` with a deviation: a plan with slack where it pays under the policy `execute`.

The search plans with padded durations, so that slack follows each job. The padding then shrinks in steps, with the
plan kept as it is wherever it can be, so that only the jobs that did not fit are packed tighter. Every step is a
candidate, and simulation chooses among them.
"""

import math
from dataclasses import replace

import numpy as np

from maintopt.heuristics.annual_plan.search import searched
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.instances.annual_plan.arrays import ProblemData
from maintopt.instances.annual_plan.conversion import problem_data
from maintopt.instances.annual_plan.placement import jobs_by_team, placement_of, schedule_of
from maintopt.instances.annual_plan.uncertainty import FRESH, TRAINING
from maintopt.kernels.annual_plan.retiming import retimed
from maintopt.runtime.run import Run
from maintopt.validation.annual_plan.checker import check
from maintopt.validation.annual_plan.execution import execute

# Each sequence of paddings, in standard deviations, starts afresh.
PADDINGS = ((1.5, 0.75, 0.0), (3.0, 1.5, 0.75, 0.3, 0.0), (0.0,))
SAMPLES = 200
MOVES_FOR_A_JOB = 200
LEAST_SCALE = 10  # ticks in an hour, so that a small padding is not rounded up to a whole hour


def _padded(data: ProblemData, share: float, earlier: Schedule | None) -> ProblemData:
    """Durations longer by `share`, as far as their windows allow. The teams of the earlier plan cost nothing."""
    jobs = data.jobs
    longest = np.maximum(jobs.latest - jobs.earliest, jobs.duration)
    duration = np.minimum(np.ceil(jobs.duration * (1 + share)).astype(np.int64), longest)
    is_used = jobs_by_team(data, placement_of(data, earlier)) > 0
    return replace(
        data,
        jobs=jobs._replace(duration=duration),
        teams=data.teams._replace(cost=np.where(is_used, 0.0, data.teams.cost)),
        last_needed_hour=data.instance.end(),
    )


class _Judge:
    """Hands the ledger each candidate that simulates better than those before."""

    def __init__(self, instance: AnnualPlan, run: Run[Schedule], deviation: float) -> None:
        self._instance = instance
        self._run = run
        self._deviation = deviation
        self.best_cost = math.inf
        self.seconds = 0.0  # the longest that a candidate has taken

    def _expected_cost(self, schedule: Schedule, stream: int) -> float:
        added, _ = execute(self._instance, schedule, self._deviation, SAMPLES, self._run.seed, stream)
        return (check(self._instance, schedule).objective or 0.0) + float(added.mean())

    def consider(self, candidate: Schedule) -> None:
        ledger = self._run.ledger
        began = ledger.now()
        cost = self._expected_cost(candidate, TRAINING)
        if cost < self.best_cost - 1e-9 and ledger.submit(candidate, force=True):
            self.best_cost = cost
            expected_cost = self._expected_cost(candidate, FRESH)
            ledger.details = {"expected_cost": expected_cost, "deviation": self._deviation, "policy": "execute"}
        self.seconds = max(self.seconds, ledger.now() - began)


def plan_with_slack(instance: AnnualPlan, run: Run[Schedule], deviation: float) -> None:
    data = problem_data(instance, least_scale=LEAST_SCALE, plans=[run.initial])
    initial = placement_of(data, run.initial)
    judge = _Judge(instance, run, deviation)
    if run.initial is not None and check(instance, run.initial).feasible:
        judge.consider(run.initial)
    steps_left = sum(map(len, PADDINGS))
    for paddings in PADDINGS:
        earlier = run.initial
        for padding in paddings:
            if judge.best_cost < math.inf and (run.over() or run.left() < 2 * judge.seconds):
                return
            moves = run.iterations or MOVES_FOR_A_JOB * len(instance.jobs)
            step = replace(run.within(run.left() / steps_left - judge.seconds), iterations=moves)
            steps_left -= 1
            found = searched(_padded(data, padding * deviation / 3, earlier), earlier, step)
            earlier = schedule_of(data, found)
            # Jobs never start early, so slack serves best behind them. Those of the initial plan stay where they are.
            judge.consider(retimed(data, found, not_before=np.where(found.start == initial.start, found.start, 0)))

"""What our own methods do last: choose among plans of equal cost. This goes on after a plan is proven."""

import math

from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.runtime.run import Run
from maintopt.validation.annual_plan.checker import check

SHARE_TO_TIDY = 0.15  # of the time, for bringing jobs back to where an earlier plan had them
SECONDS_TO_POLISH_A_JOB = 3e-5
SECONDS_TO_EXPLAIN_A_JOB = 9e-5  # with calendars: to check a plan, and find why jobs are late or out


def seconds_needed(instance: AnnualPlan, run: Run[Schedule]) -> float:
    """What the method must leave of the run's time."""
    if run.left() == math.inf:
        return 0.0
    for_a_job = SECONDS_TO_POLISH_A_JOB
    if any(instance.absences().values()):
        for_a_job += SECONDS_TO_EXPLAIN_A_JOB
    to_tidy = 0.0 if run.initial is None else SHARE_TO_TIDY * run.left()
    return min(for_a_job * len(instance.jobs), run.left() / 3) + to_tidy


def apply_preferences(instance: AnnualPlan, run: Run[Schedule]) -> None:
    """Bring jobs back to where an earlier plan had them. Then start the others early, and spread them over like teams."""
    from maintopt.heuristics.annual_plan.polish import polished
    from maintopt.heuristics.annual_plan.search import tidied

    ledger = run.ledger
    objective, schedule = ledger.best()
    if schedule is None or schedule is run.initial or ledger.stopped:
        return
    if run.initial is not None:
        tidying = run.within(run.left() - SECONDS_TO_POLISH_A_JOB * len(instance.jobs))
        cost, tidy = tidied(instance, tidying, schedule)
        if cost <= objective + 1e-9 and ledger.submit(tidy, force=True):
            objective = ledger.objective
            schedule = tidy
    preferred = polished(instance, schedule, run.initial)
    verdict = check(instance, preferred)
    if verdict.objective is not None and verdict.objective <= objective:
        ledger.accept(preferred, verdict, force=True)

"""What our own methods do last: choose among plans of equal cost. This goes on after a plan is proven."""

from maintopt.instances.annual_plan import AnnualPlan
from maintopt.runtime.run import Run
from maintopt.validation.annual_plan.checker import check

SHARE_TO_TIDY = 0.15
SECONDS_TO_POLISH_A_JOB = 3e-5
SECONDS_TO_EXPLAIN_A_JOB = 9e-5  # with a plant's rules: to check a plan, and find why jobs are late or out


def seconds_needed(instance: AnnualPlan, run: Run) -> float:
    if run.left() == float("inf"):
        return 0.0
    for_a_job = SECONDS_TO_POLISH_A_JOB + (SECONDS_TO_EXPLAIN_A_JOB if instance.plant_rules() else 0.0)
    tidying = 0.0 if run.initial is None else SHARE_TO_TIDY * run.left()
    return min(for_a_job * len(instance.jobs), run.left() / 3) + tidying


def apply_preferences(instance: AnnualPlan, run: Run) -> None:
    """Bring jobs back to where an earlier plan had them. Then start the others early, and spread them over like teams."""
    from maintopt.heuristics.annual_plan.polish import polished

    if instance.plant_rules():
        from maintopt.heuristics.annual_plan.rules.search import tidied
    else:
        from maintopt.heuristics.annual_plan.search import tidied

    ledger = run.ledger
    objective, schedule = ledger.best()
    if schedule is None or schedule is run.initial or ledger.stopped:
        return
    if run.initial is not None:
        tidying = run.within(run.left() - SECONDS_TO_POLISH_A_JOB * len(instance.jobs))
        cost, tidy = tidied(instance, tidying, schedule)
        if cost <= objective + 1e-9 and ledger.submit(tidy, force=True):
            objective, schedule = ledger.best()
    preferred = polished(instance, schedule, run.initial)
    verdict = check(instance, preferred)
    if verdict.objective is not None and verdict.objective <= objective:
        ledger.accept(preferred, verdict, force=True)

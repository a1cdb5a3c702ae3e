"""The papers' own methods, which know only the papers' rules."""

from maintopt.errors import InputError
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.problems.annual_plan.parameters import IteratedSearch, Positioning, SimulatedSearch
from maintopt.runtime.run import Run


def require_papers_rules(instance: AnnualPlan, what: str, instead: str) -> None:
    if rules := instance.plant_rules():
        raise InputError(
            f"{instance.name or 'the instance'}: {what} is the paper's, which does not have {', '.join(rules)}; use {instead}"
        )


def run_jpa(instance: AnnualPlan, run: Run, parameters: Positioning) -> None:
    from maintopt.heuristics.annual_plan.positioning import jpa

    jpa(instance, run, parameters.jpa)


def run_dispatch(instance: AnnualPlan, run: Run, parameters: Positioning) -> None:
    from maintopt.heuristics.annual_plan.positioning import dispatch

    dispatch(instance, run, parameters.jpa)


def run_ils(instance: AnnualPlan, run: Run, parameters: IteratedSearch) -> None:
    from maintopt.heuristics.annual_plan.ils import ils

    ils(instance, run, parameters)


def run_sim_ils(instance: AnnualPlan, run: Run, parameters: SimulatedSearch) -> None:
    from maintopt.heuristics.annual_plan.ils import sim_ils

    sim_ils(instance, run, parameters)

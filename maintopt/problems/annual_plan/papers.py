"""The paper's own methods, which know only the paper's rules."""

from maintopt.errors import InputError
from maintopt.instances.annual_plan import AnnualPlan, Schedule
from maintopt.problems.annual_plan.parameters import IteratedSearch, Positioning, SimulatedSearch
from maintopt.runtime.run import Run


def require_papers_rules(instance: AnnualPlan, what: str, instead: str) -> None:
    rules = instance.plant_rules()
    if rules:
        name = instance.name or "the instance"
        raise InputError(f"{name}: {what} is the paper's, which does not have {', '.join(rules)}; use {instead}")


def run_jpa(instance: AnnualPlan, run: Run[Schedule], parameters: Positioning) -> None:
    from maintopt.heuristics.annual_plan.paper.jpa import jpa

    jpa(instance, run, inverted=parameters.jpa == "inverted")


def run_dispatch(instance: AnnualPlan, run: Run[Schedule], parameters: Positioning) -> None:
    from maintopt.heuristics.annual_plan.paper.dispatch import dispatch

    dispatch(instance, run, inverted=parameters.jpa == "inverted")


def run_ils(instance: AnnualPlan, run: Run[Schedule], parameters: IteratedSearch) -> None:
    from maintopt.heuristics.annual_plan.paper.ils import ils

    ils(instance, run, parameters)


def run_sim_ils(instance: AnnualPlan, run: Run[Schedule], parameters: SimulatedSearch) -> None:
    from maintopt.heuristics.annual_plan.paper.sim_ils import sim_ils

    sim_ils(instance, run, parameters)

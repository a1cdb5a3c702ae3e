"""The words that all views of an annual plan share."""

from datetime import date, datetime

from maintopt.formats.annual_plan.tables import as_limit
from maintopt.instances.annual_plan import AnnualPlan
from maintopt.instances.annual_plan.calendar import to_moment
from maintopt.validation.verdict import show


def left_out_word(instance: AnnualPlan) -> str:
    """Where no penalties were given, nobody has said that work goes to a contractor."""
    return "not planned" if instance.points else "outsourced"


def cost_word(instance: AnnualPlan) -> str:
    return "points" if instance.points else "cost"


def change_word(instance: AnnualPlan, change: str) -> str:
    return left_out_word(instance) if change == "outsourced" else change


def time_text(instance: AnnualPlan, hours: float) -> str:
    """A date and a time, or the hours if the plan has no dates."""
    if instance.origin is None:
        return show(hours)
    return to_moment(hours, instance.origin).isoformat(sep=" ", timespec="seconds").removesuffix(":00")


def deadline_text(instance: AnnualPlan, hours: float) -> str:
    """The same, but a deadline at midnight is written as the day that it closes."""
    deadline = as_limit(instance, hours, "due")
    if isinstance(deadline, date) and not isinstance(deadline, datetime):
        return str(deadline)
    return time_text(instance, hours)

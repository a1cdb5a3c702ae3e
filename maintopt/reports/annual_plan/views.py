"""The views of an annual plan."""

from maintopt.reports.annual_plan.details import plan_details
from maintopt.reports.annual_plan.front import front_sections
from maintopt.reports.annual_plan.sheets import further_sheets, schedule_rows
from maintopt.reports.annual_plan.summary import summary_rows
from maintopt.reports.annual_plan.week_board import gantt_sections
from maintopt.reports.views import Views

VIEWS = Views(
    details=plan_details,
    rows=summary_rows,
    table=schedule_rows,
    sections=gantt_sections,
    front=front_sections,
    sheets=further_sheets,
)

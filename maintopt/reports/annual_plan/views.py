"""The views of an annual plan."""

from maintopt.reports.annual_plan.board import front
from maintopt.reports.annual_plan.charts import sections
from maintopt.reports.annual_plan.sheets import further_sheets, table
from maintopt.reports.annual_plan.summary import details, rows
from maintopt.reports.views import Views

VIEWS = Views(details, rows, table, sections, front, further_sheets)

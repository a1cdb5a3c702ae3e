"""The views of an annual plan."""

from maintopt.reports.annual_plan.charts import sections
from maintopt.reports.annual_plan.summary import details, rows, table
from maintopt.reports.views import Views

VIEWS = Views(details, rows, table, sections)

"""A plant's long-term maintenance plan: jobs with windows, teams with skills, and outsourcing at a penalty."""

from maintopt.instances.annual_plan.data import AnnualPlan, Assignment, Job, Machine, Pin, Schedule, Team

__all__ = ["AnnualPlan", "Assignment", "Job", "Machine", "Pin", "Schedule", "Team"]

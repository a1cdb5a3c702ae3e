"""Unrelated parallel machines that wear job by job, and that a maintenance makes new."""

from maintopt.instances.blocks import MachinePlan, Schedule
from maintopt.instances.deterioration.data import Deterioration, Job, Machine

__all__ = ["Deterioration", "Job", "Machine", "MachinePlan", "Schedule"]

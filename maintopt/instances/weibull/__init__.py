"""Parallel machines that fail at random as they age, and that a maintenance makes new."""

from maintopt.instances.blocks import MachinePlan, Schedule
from maintopt.instances.weibull.data import Job, Machine, RepairTime, Weibull

__all__ = ["Job", "Machine", "MachinePlan", "RepairTime", "Schedule", "Weibull"]

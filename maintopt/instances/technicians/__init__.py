"""One machine whose periodic maintenance must fit the hours of the technicians who can do it."""

from maintopt.instances.technicians.data import Job, JobStart, Maintenance, Schedule, Technician, Technicians, Visit

__all__ = ["Job", "JobStart", "Maintenance", "Schedule", "Technician", "Technicians", "Visit"]

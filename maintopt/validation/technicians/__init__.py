"""Judging schedules of the technicians problem."""

"""Judging schedules of the deterioration problem."""

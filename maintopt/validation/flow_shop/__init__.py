"""Judging schedules of the flow-shop problem."""

"""Judging schedules of the weibull problem."""

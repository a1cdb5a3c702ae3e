"""How schedules of the weibull problem are shown."""

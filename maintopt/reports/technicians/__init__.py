"""How schedules of the technicians problem are shown."""

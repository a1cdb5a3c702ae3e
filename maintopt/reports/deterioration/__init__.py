"""How schedules of the deterioration problem are shown."""

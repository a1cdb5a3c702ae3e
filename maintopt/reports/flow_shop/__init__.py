"""How schedules of the flow-shop problem are shown."""

"""The annual plan's methods, parameters and examples, with replanning and uncertain durations."""

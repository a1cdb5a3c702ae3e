"""Planning under uncertain durations, and replanning."""

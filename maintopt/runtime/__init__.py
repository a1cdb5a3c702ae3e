"""What every method runs on: the clock, the best schedule and bound so far, threads, processes and numba."""

"""What every method runs on: the clock, the best schedule and bound so far, threads, processes and numba.

Start with `run`, which every method is given, and `ledger`, where it puts what it finds.
"""

"""The annual plan's search: simulated annealing with ruin-and-recreate moves, on slots. `search.py` drives it.

`moves/` has its kernels, and `paper/` the paper's own methods.
"""

"""Heuristics for the technicians problem.

`search` is our simulated annealing. It starts from `construction`, and its kernels are in `annealing`,
`moves` and `solution`.
`paper` is the guided local search of Touat et al.
"""

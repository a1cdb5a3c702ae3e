"""The exact side: Pyomo formulations, lower bounds, exact searches and the solver back end.

Each problem has a subpackage. The modules beside them take a model to a solver, in this order:

- `formulation` is the base of the Pyomo models, and `from_pyomo` turns one into a `program.Program` of plain arrays.
- `backend` solves a program. `conditioning` and `scaling` first make its numbers safe for a solver.
- `attempts` has it solved twice, by `highs`, `cbc` or `other_solvers`, since one attempt proves nothing.

`parts` splits a program into independent ones. `user_model`, `edits` and `supervised` solve a model that a user has changed.
`export` writes a model for a solver of the user's own, and `mps` writes a program for CBC.
"""

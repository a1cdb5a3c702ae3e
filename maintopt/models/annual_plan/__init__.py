"""The annual plan's bounds and Pyomo models. `prover.py` is the way in, and `chain.py` lists the bounds in order."""

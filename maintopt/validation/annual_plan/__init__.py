"""The checker and the simulation of annual plans."""

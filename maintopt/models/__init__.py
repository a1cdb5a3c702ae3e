"""The exact side: Pyomo formulations, lower bounds, exact searches and the solver back end."""

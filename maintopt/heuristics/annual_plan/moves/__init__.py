"""The kernels of the search. One move takes some jobs out of the solution (ruin), and puts them back (recreate)."""

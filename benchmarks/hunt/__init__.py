"""A hunt for false claims: each prover and MILP against brute force, on small instances with awkward numbers."""

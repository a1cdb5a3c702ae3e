"""The heuristics and baselines of Diaz Cazanias et al. (2019), as their paper describes them."""

"""The rule for when a lower bound proves an objective optimal, and the gap that is left where it does not."""

import math

# Solution files and stored studies carry these words, and such a bound is known by them. Never reword them.
ONE_ATTEMPT = "; rests on one attempt of the solver"

RELATIVE_GAP_OF_OPTIMAL = 1e-6
LARGEST_GAP_OF_OPTIMAL = 1e-3
RELATIVE_ROUNDING_ERROR = 1e-13  # of a sum of floats; no smaller gap can be asked for


def optimality_tolerance(objective: float, leeway: float = 0.0) -> float:
    """How near the bound must come for `optimal`: a millionth of the objective, from 1e-6 up to 1e-3.

    `leeway` is what a schedule can gain by leaning on the checker's tolerance. A bound has to allow for that.
    """
    size = abs(objective)
    tolerance = RELATIVE_GAP_OF_OPTIMAL * max(1.0, size) + leeway
    tolerance = min(tolerance, LARGEST_GAP_OF_OPTIMAL)
    return max(tolerance, RELATIVE_ROUNDING_ERROR * size)


def meets(bound: float, objective: float, leeway: float = 0.0) -> bool:
    """Whether a lower bound comes within the optimality tolerance of an objective."""
    return math.isfinite(objective) and objective - bound <= optimality_tolerance(objective, leeway)


def rests_on_one_attempt(bound_method: str | None) -> bool:
    return bound_method is not None and bound_method.endswith(ONE_ATTEMPT)


def proves(bound: float | None, bound_method: str | None, objective: float, leeway: float = 0.0) -> bool:
    """Whether a result's bound shows an objective to be optimal. One that rests on one attempt of a solver never does."""
    if bound is None or rests_on_one_attempt(bound_method):
        return False
    return meets(bound, objective, leeway)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """The share of the objective that the bound leaves open."""
    if objective is None or bound is None:
        return None
    if objective == 0:
        return 0.0
    return (objective - bound) / objective

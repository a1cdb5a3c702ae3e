"""What all checkers and simulations share."""

import pytest

from maintopt.validation.sample import Simulation
from maintopt.validation.verdict import MOST_OVERLAPS_EACH, naming_faults, overlaps


def test_spans_overlap_by_the_time_that_they_share():
    # `long` holds both the others, which only touch.
    spans = [(3, 5, "second"), (0, 10, "long"), (2, 3, "first")]
    assert list(overlaps(spans)) == [("long", "first", 1), ("long", "second", 2)]


def test_a_pile_up_names_every_span_but_not_every_pair():
    pairs = list(overlaps((0, 1, str(number)) for number in range(100)))
    assert len({name for first, second, _ in pairs for name in (first, second)}) == 100
    assert len(pairs) <= 100 * MOST_OVERLAPS_EACH


def test_ids_are_unknown_or_listed_twice_or_missing():
    violations = naming_faults("job", ["a", "x", "a"], known=["a", "b"], all_needed=True)
    assert [(violation.rule, violation.jobs) for violation in violations] == [
        ("duplicate-job", ("a",)),
        ("unknown-job", ("x",)),
        ("missing-job", ("b",)),
    ]


def test_a_simulation_has_students_interval_around_its_mean():
    # 1, 2 and 3 have the mean 2 and the standard deviation 1. With 2 degrees of freedom, t is 4.303 at 97.5 %.
    simulation = Simulation.of(planned=1, values=[1, 2, 3], details={"policy": "execute"})
    half_width = 4.303 / 3**0.5
    assert simulation.interval == pytest.approx((2 - half_width, 2 + half_width), abs=1e-3)
    assert simulation.quantiles["0.25"] == 1.5
    assert simulation.to_dict()["policy"] == "execute"

"""Solving a program one independent part at a time."""

import itertools

import pytest

from maintopt.api.solve import new_run
from maintopt.models import backend
from maintopt.models.parts import PartSolver, split
from maintopt.models.program import Builder
from tests.support import SMALL


def vertex_covers(*lengths):
    """Separate cycles, in each of which every edge needs one of its two ends. A vertex costs 1.

    A cycle of n vertices has n columns and n rows. For an odd n its LP takes half of each vertex, and its optimum is
    (n + 1) / 2.
    """
    builder = Builder()
    for length in lengths:
        vertices = [builder.variable(cost=1, integer=True) for _ in range(length)]
        for one, other in itertools.pairwise([*vertices, vertices[0]]):
            builder.row([(one, 1), (other, 1)], lower=1)
    return builder.program()


def test_parts_come_smallest_first_and_the_tiny_ones_as_one():
    parts = split(vertex_covers(9, 3, 7, 3))
    assert [part.columns.tolist() for part in parts] == [[9, 10, 11, 19, 20, 21], list(range(12, 19)), list(range(9))]
    assert [part.program.num_rows for part in parts] == [6, 7, 9]


def test_each_parts_bound_is_rounded_up_on_its_own_and_a_repeated_part_is_solved_once(monkeypatch):
    program = vertex_covers(7, 7)
    run = new_run(SMALL["annual-plan"](), 60)
    lp = backend.solve_relaxed(program, run)
    assert lp.bound == pytest.approx(3.5 + 3.5)

    honest = backend.solve
    solved_parts = []

    def solve_and_note(part, *arguments, **keywords):
        solved_parts.append(part)
        return honest(part, *arguments, **keywords)

    monkeypatch.setattr(backend, "solve", solve_and_note)
    outcome = PartSolver(unit=1).solve(program, run, lp, run.bound_listener("parts"))
    assert run.ledger.history[0].bound == 4 + 4  # from the LP's duals alone
    assert (outcome.confirmed, outcome.objective, outcome.finished) == (8, 8, True)
    assert program.admits(outcome.solution, tolerance=0)
    assert len(solved_parts) == 1

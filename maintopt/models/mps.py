"""Writes a program in the free MPS format, for CBC, with every digit of its numbers.

Column j is named xj, and row i is named ri. The objective's offset is left out.
"""

import math
from collections.abc import Iterator

import numpy as np

from maintopt.models.program import Program

INFINITY = 1e30  # as MPS writes it


def as_mps(program: Program) -> str:
    row_sides = list(zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True))
    lines = [
        "NAME maintopt FREE",
        *_rows_section(row_sides),
        *_columns_section(program),
        *_rhs_section(row_sides),
        *_ranges_section(row_sides),
        *_bounds_section(program),
        "ENDATA\n",
    ]
    return "\n".join(lines)


def _rows_section(row_sides: list[tuple[float, float]]) -> Iterator[str]:
    """A row with two different sides is written as ≥ its lower one, with a range above that."""
    yield "ROWS"
    yield " N cost"
    for row, (lower, upper) in enumerate(row_sides):
        if lower == upper:
            yield f" E r{row}"
        elif lower > -math.inf:
            yield f" G r{row}"
        else:
            yield f" L r{row}"


def _columns_section(program: Program) -> Iterator[str]:
    by_column = np.argsort(program.columns, kind="stable")
    rows = program.rows()[by_column].tolist()
    values = program.values[by_column].tolist()
    first_entry = np.searchsorted(program.columns[by_column], np.arange(program.num_columns + 1)).tolist()
    yield "COLUMNS"
    for column, cost in enumerate(program.cost.tolist()):
        if program.integer[column]:
            yield " M 'MARKER' 'INTORG'"
        yield f" x{column} cost {cost!r}"
        for entry in range(first_entry[column], first_entry[column + 1]):
            yield f" x{column} r{rows[entry]} {values[entry]!r}"
        if program.integer[column]:
            yield " M 'MARKER' 'INTEND'"


def _rhs_section(row_sides: list[tuple[float, float]]) -> Iterator[str]:
    yield "RHS"
    for row, (lower, upper) in enumerate(row_sides):
        side = lower if lower > -math.inf else min(upper, INFINITY)
        yield f" B r{row} {side!r}"


def _ranges_section(row_sides: list[tuple[float, float]]) -> Iterator[str]:
    yield "RANGES"
    for row, (lower, upper) in enumerate(row_sides):
        if -math.inf < lower < upper < math.inf:
            yield f" R r{row} {upper - lower!r}"


def _bounds_section(program: Program) -> Iterator[str]:
    yield "BOUNDS"
    for column, (lower, upper) in enumerate(zip(program.lower.tolist(), program.upper.tolist(), strict=True)):
        yield f" LO B x{column} {max(lower, -INFINITY)!r}"
        yield f" UP B x{column} {min(upper, INFINITY)!r}"

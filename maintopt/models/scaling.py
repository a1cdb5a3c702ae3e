"""Scales a program's columns and rows to moderate sizes, and drops the terms that vanish beside the others in their row.

A solver's tolerances are absolute, so they mean little where numbers are huge or tiny. The scaled program is a relaxation of
the given one: a dropped term widens its row by the most that it could have added.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintopt.instances.array_types import BoolArray, FloatArray
from maintopt.models.program import Program
from maintopt.models.tolerances import SOLVER_FEASIBILITY

# Sizes between these two are left as they are.
SMALLEST_MODERATE = 1.0
LARGEST_MODERATE = 2.0**12

NEGLIGIBLE_SHARE = 1e-6  # of a row's largest term
HUGE_TERM = 1e8  # beside such a term, solvers lose sight of far larger shares
NEGLIGIBLE_SHARE_OF_HUGE_TERM = 100 * NEGLIGIBLE_SHARE

# Scaling a row down can leave less room in it than the solver's tolerance, and presolve then calls it infeasible.
ROOM_IN_SCALED_ROW = 2 * SOLVER_FEASIBILITY


class ScaledProgram(NamedTuple):
    program: Program
    column_scale: FloatArray  # [column]: a value in `program`, times this, is the value in the given one


def scale_factors(sizes: FloatArray) -> FloatArray:
    """What to divide each size by to make it moderate. These are powers of two, so the division is exact."""
    sizes = np.where(np.isfinite(sizes) & (sizes > 0), sizes, SMALLEST_MODERATE)
    excess = sizes / sizes.clip(SMALLEST_MODERATE, LARGEST_MODERATE)
    return 2.0 ** np.round(np.log2(excess))


def scaled(program: Program) -> ScaledProgram:
    """A term's size is its coefficient times the largest value that its variable can take. Integer columns keep their scale."""
    rows = program.rows()
    largest_value = np.maximum(np.abs(program.lower), np.abs(program.upper))
    is_bounded = np.isfinite(largest_value)
    term_size = np.abs(program.values) * np.where(is_bounded, largest_value, 1.0)[program.columns]
    largest_term = np.zeros(program.num_rows)
    np.maximum.at(largest_term, rows, term_size)

    column_scale = np.where(program.integer, 1.0, scale_factors(largest_value))
    row_scale = scale_factors(largest_term)
    needs_room = _has_continuous_term(program) & (row_scale > 1) & program.integer.any()
    room = np.where(needs_room, ROOM_IN_SCALED_ROW, 0.0)

    negligible_share = np.where(largest_term > HUGE_TERM, NEGLIGIBLE_SHARE_OF_HUGE_TERM, NEGLIGIBLE_SHARE)
    is_negligible = (term_size <= (negligible_share * largest_term)[rows]) & is_bounded[program.columns]
    sparser = _without_entries(program, is_negligible)

    rescaled = replace(
        sparser,
        cost=sparser.cost * column_scale,
        lower=sparser.lower / column_scale,
        upper=sparser.upper / column_scale,
        row_lower=sparser.row_lower / row_scale - room,
        row_upper=sparser.row_upper / row_scale + room,
        values=sparser.values * column_scale[sparser.columns] / row_scale[sparser.rows()],
    )
    return ScaledProgram(rescaled, column_scale)


def _has_continuous_term(program: Program) -> BoolArray:
    """For each row."""
    is_continuous = ~program.integer[program.columns]
    return np.bincount(program.rows()[is_continuous], minlength=program.num_rows) > 0


def _without_entries(program: Program, is_dropped: BoolArray) -> Program:
    """The relaxation in which each dropped term may take any value that its variable's bounds allow."""
    rows = program.rows()
    dropped_columns = program.columns[is_dropped]
    at_lower = program.values[is_dropped] * program.lower[dropped_columns]
    at_upper = program.values[is_dropped] * program.upper[dropped_columns]
    most_dropped = np.bincount(rows[is_dropped], weights=np.maximum(at_lower, at_upper), minlength=program.num_rows)
    least_dropped = np.bincount(rows[is_dropped], weights=np.minimum(at_lower, at_upper), minlength=program.num_rows)
    is_kept = ~is_dropped
    return replace(
        program,
        row_lower=program.row_lower - most_dropped,
        row_upper=program.row_upper - least_dropped,
        row_first=np.searchsorted(rows[is_kept], np.arange(program.num_rows + 1)),
        columns=program.columns[is_kept],
        values=program.values[is_kept],
    )

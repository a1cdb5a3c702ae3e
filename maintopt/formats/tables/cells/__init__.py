"""What one cell means, as people type it and spreadsheets save it.

Each `as_...` function reads a cell. If it cannot, it raises a ValueError whose text follows the cell's place in a message.
"""

from maintopt.formats.tables.cells.cell import Cell
from maintopt.formats.tables.cells.dates import (
    as_date,
    date_orders,
    from_compact,
    from_serial,
    is_serial,
    means_no_date,
    split_utc_offset,
)
from maintopt.formats.tables.cells.numbers import as_number, decimal_marks
from maintopt.formats.tables.cells.texts import (
    FORMULA_LIKE,
    as_name,
    as_names,
    as_text,
    as_truth,
    from_names,
    from_text,
    plain_word,
    quoted,
)

__all__ = [
    "FORMULA_LIKE",
    "Cell",
    "as_date",
    "as_name",
    "as_names",
    "as_number",
    "as_text",
    "as_truth",
    "date_orders",
    "decimal_marks",
    "from_compact",
    "from_names",
    "from_serial",
    "from_text",
    "is_serial",
    "means_no_date",
    "plain_word",
    "quoted",
    "split_utc_offset",
]

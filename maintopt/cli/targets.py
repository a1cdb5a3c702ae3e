"""Refuses a command's output before the work is done, if it could not be written or would spoil an input."""

import os
from collections.abc import Sequence
from pathlib import Path

from maintopt.api.read import all_layouts
from maintopt.errors import InputError
from maintopt.formats.atomic import require_writable
from maintopt.formats.names import CSV_SUFFIXES, Source, require_suffix

REPORT_SUFFIXES = (".html", ".htm")


def require_usable(target: Path | None, suffixes: tuple[str, ...], inputs: Sequence[Source | None] = ()) -> None:
    """A target or an input is None where the user has not given that option."""
    if target is None:
        return
    require_suffix(target, suffixes)
    require_writable(target, inputs, folder=not target.suffix)
    if _would_be_read_as_table(target, inputs):
        raise InputError(f"{target}: would be read as a table of this command's input, which is never overwritten")


def _would_be_read_as_table(target: Path, inputs: Sequence[Source | None]) -> bool:
    """A new machines.csv in an instance's folder would replace no file, and yet change the instance."""
    real_target = Path(os.path.realpath(target))
    real_inputs = {Path(os.path.realpath(source)) for source in inputs if source is not None}
    if real_target.suffix.lower() not in CSV_SUFFIXES or real_target.parent not in real_inputs:
        return False
    from maintopt.formats.tables.cells import plain_word
    from maintopt.formats.tables.table import SETTINGS
    from maintopt.formats.tables.vocabulary import names_for

    tables = [SETTINGS]
    for layout in all_layouts().values():
        tables += layout.tables
    return any(plain_word(real_target.stem) in names_for(table.name) for table in tables)

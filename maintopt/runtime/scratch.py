"""Scratch files in a folder of the user's.

`tempfile` will not do there. On Windows it takes a refusal for a clash of names and tries billions more, and what is made
in one of its folders keeps that folder's private rights when it is moved out.
"""

import secrets
from pathlib import Path


def new_scratch_file(folder: Path, suffix: str = "") -> Path:
    """An empty file with the rights of any new file in the folder. Raises OSError if the folder may not be written."""
    file = folder / f".maintopt-{secrets.token_hex(8)}{suffix}"
    file.touch(exist_ok=False)
    return file


def try_writing_in(folder: Path) -> None:
    """Raises OSError if no file can be made there."""
    new_scratch_file(folder).unlink()

"""Opens the zip archive that an .xlsx or .ods workbook is."""

import io
from pathlib import Path
from zipfile import ZipFile

from maintopt import limits
from maintopt.errors import InputError


def open_archive(path: Path, data: bytes) -> ZipFile:
    """A small file can unpack to more than memory holds, so its size is checked first."""
    archive = ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
        raise InputError(f"{path}: unpacks to more than the limit of {limits.WORKBOOK_UNPACKED_BYTES >> 20} MB")
    return archive

"""The versions that a certificate or a study rests on."""

import functools
import hashlib
import platform
from pathlib import Path

VERSION = "0.1.0"


def versions() -> dict[str, str]:
    from importlib import metadata

    libraries = {name: metadata.version(name) for name in ("highspy", "pulp", "pyomo", "numba", "numpy")}
    return {"maintopt": VERSION, "python": platform.python_version(), **libraries}


@functools.cache
def build() -> str:
    """The version, and a digest of the package's code."""
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(file.read_bytes())
    return f"{VERSION}+{digest.hexdigest()[:10]}"
